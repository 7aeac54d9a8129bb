// What the report's collector, the metrics and a capture each add to the CPU time of an embedded run.
// usage: observer_cost REPORTERS DURATION ROUNDS
#include <arpa/inet.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <ctime>
#include <future>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "capture/capture.h"
#include "manifest/load.h"
#include "metrics/run_metrics.h"
#include "report/recorder.h"
#include "results/result_files.h"
#include "run/emulate.h"
#include "support/scratch_folder.h"

namespace magpie {
namespace {

void scrape(std::uint16_t port) {
  constexpr std::string_view kRequest = "GET /metrics HTTP/1.0\r\nAccept-Encoding: gzip\r\n\r\n";
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  const int connection = socket(AF_INET, SOCK_STREAM, 0);
  if (connect(connection, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      write(connection, kRequest.data(), kRequest.size()) < 0) {
    throw std::runtime_error("cannot scrape");
  }
  std::array<char, 4096> ignored{};
  while (read(connection, ignored.data(), ignored.size()) > 0) continue;
  close(connection);
}

/// Of all threads. Every run writes its result files, as on the command line.
double cpu_seconds(const manifest::Manifest& manifest, const std::filesystem::path& out, run::Hooks hooks) {
  run::ResultFiles files(out);
  hooks.observers.insert(hooks.observers.begin(), &files);
  const std::clock_t start = std::clock();
  const run::Result result = run::emulate(manifest, hooks);
  if (!result.complete()) throw std::runtime_error(result.error);
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

template <typename Observer>
double with(const manifest::Manifest& manifest, const std::filesystem::path& out) {
  Observer observer(out);
  return cpu_seconds(manifest, out, {.observers = {&observer}});
}

double with_metrics(const manifest::Manifest& manifest, const std::filesystem::path& out) {
  metrics::Exporter exporter({"127.0.0.1", 0});
  metrics::RunMetrics watcher(exporter, manifest, {});
  auto timed = std::async(std::launch::async, [&] {
    return cpu_seconds(manifest, out, {{&watcher}, {&watcher}});
  });
  while (timed.wait_for(std::chrono::seconds{1}) == std::future_status::timeout)
    scrape(exporter.endpoint().port);
  return timed.get();
}

double with_nothing(const manifest::Manifest& manifest, const std::filesystem::path& out) {
  return cpu_seconds(manifest, out, {});
}

}  // namespace
}  // namespace magpie

int main(int argc, char** argv) {
  using namespace magpie;
  if (argc != 4) {
    fmt::print(stderr, "usage: observer_cost REPORTERS DURATION ROUNDS\n");
    return 2;
  }
  const manifest::Manifest manifest = manifest::load_text(
      fmt::format("{{reporters: {}, duration: {}, harvest: {{power: 2mW}}, sink: {{always_ready: true}}}}",
                  argv[1], argv[2]));
  constexpr std::array kNames{"nothing", "report", "metrics", "capture"};
  constexpr std::array kVariants{with_nothing, with<report::Recorder>, with_metrics, with<capture::Capture>};
  std::array<std::vector<double>, kVariants.size()> times;
  // In turns, so that a change in the machine's load falls on all of them.
  for (int round = 0; round < std::max(1, std::stoi(argv[3])); ++round) {
    for (std::size_t i = 0; i < kVariants.size(); ++i)
      times[i].push_back(kVariants[i](manifest, test::ScratchFolder().path()));
  }
  const auto median = [](std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
  };
  for (std::size_t i = 0; i < kVariants.size(); ++i) {
    std::vector<double> ratios;
    for (std::size_t round = 0; round < times[i].size(); ++round)
      ratios.push_back(times[i][round] / times[0][round]);
    fmt::print("{:<8} median {:.3f} s, {:+.1f}% against the same round's plain run\n", kNames[i],
               median(times[i]), (median(ratios) - 1) * 100);
  }
}
