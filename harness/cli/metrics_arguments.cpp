#include "cli/metrics_arguments.h"

#include <fmt/core.h>

#include <cstdio>
#include <thread>

#include "run/interrupt.h"

namespace magpie::cli {

void MetricsArguments::declare(Command& command) {
  const auto read_endpoint = [this](const text::Value& value) {
    endpoint_ = cluster::Endpoint::parse(value);
  };
  const auto read_hold = [this](const text::Value& value) { hold_ = value.time({"0s", "30d"}); };
  command.option("--metrics", read_endpoint, "Serve Prometheus metrics here, at /metrics")
      .shown_as("HOST:PORT");
  command.option("--metrics-hold", read_hold, "Go on serving them this long after the end").shown_as("TIME");
  const auto read_wait = [this](const text::Value& value) { wait_ = value.time({"0s", "1d"}); };
  command.option("--metrics-wait", read_wait, "Begin at the first scrape, or else after this long")
      .shown_as("TIME");
}

metrics::Exporter* MetricsArguments::open() {
  if (endpoint_.host.empty()) {
    if (hold_ > Nanos{}) throw text::InputError({}, "--metrics-hold needs --metrics HOST:PORT");
    if (wait_ > Nanos{}) throw text::InputError({}, "--metrics-wait needs --metrics HOST:PORT");
    return nullptr;
  }
  exporter_ = std::make_unique<metrics::Exporter>(endpoint_);
  fmt::print(stderr, "metrics at http://{}/metrics\n", exporter_->endpoint().text());
  const auto until = cluster::WallClock::now() + wait_;
  while (!exporter_->was_scraped() && !run::interrupted() && cluster::WallClock::now() < until)
    std::this_thread::sleep_for(std::chrono::milliseconds{50});
  return exporter_.get();
}

void MetricsArguments::hold() const {
  if (hold_ == Nanos{} || run::interrupted()) return;
  run::catch_interrupts();
  std::fflush(stdout);
  fmt::print(stderr, "holding the metrics for {}; Ctrl-C ends that\n", text::format_time(hold_));
  const auto until = cluster::WallClock::now() + hold_;
  while (!run::interrupted() && cluster::WallClock::now() < until)
    std::this_thread::sleep_for(std::chrono::milliseconds{50});
}

}  // namespace magpie::cli
