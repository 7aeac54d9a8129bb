#include "metrics/exporter.h"

#include <fmt/core.h>
#include <netdb.h>
#include <prometheus/exposer.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <ctime>
#include <fstream>
#include <mutex>

#include "metrics/sheet.h"

namespace magpie::metrics {
namespace {

[[noreturn]] void cannot_listen(const text::Endpoint& endpoint, std::string_view reason,
                                std::string suggestion = {}) {
  throw text::InputError({"--metrics"}, fmt::format("cannot listen on {}: {}", endpoint.text(), reason),
                         std::move(suggestion));
}

/// The HTTP server does not say why it could not bind, so this tries first. Returns the numeric address.
text::Endpoint try_binding(const text::Endpoint& endpoint) {
  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &wanted, &found)) {
    cannot_listen(endpoint, gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  // Every client that is given "localhost" tries IPv4, but not every one tries IPv6.
  const addrinfo* address = found;
  while (address->ai_family != AF_INET && address->ai_next != nullptr) address = address->ai_next;

  const int probe = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int yes = 1;
  const bool bound = probe >= 0 && setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
                     bind(probe, address->ai_addr, address->ai_addrlen) == 0;
  const int error = errno;
  if (probe >= 0) close(probe);
  if (!bound && error == EADDRINUSE)
    cannot_listen(endpoint, "the port is in use", "choose another, or 0 for any free one");
  if (!bound) cannot_listen(endpoint, std::strerror(error));

  std::array<char, NI_MAXHOST> host{};
  getnameinfo(address->ai_addr, address->ai_addrlen, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST);
  return {host.data(), endpoint.port};
}

void write_process(Sheet& sheet) {
  sheet.counter("process_cpu_seconds_total", "User and system CPU time of this process.")
      .add(static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  std::int64_t mapped_pages = 0;
  std::int64_t resident_pages = 0;
  sheet.gauge("process_resident_memory_bytes", "Resident memory of this process.");
  if (std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages)
    sheet.add(resident_pages * sysconf(_SC_PAGESIZE));
}

}  // namespace

class Published final : public prometheus::Collectable {
 public:
  void replace(std::function<void(Sheet&)> write) {
    auto fresh = std::make_shared<const std::function<void(Sheet&)>>(std::move(write));
    const std::lock_guard held(mutex_);
    write_.swap(fresh);
  }

  std::vector<prometheus::MetricFamily> Collect() const override {
    scraped_ = true;
    std::unique_lock held(mutex_);
    const auto write = write_;
    held.unlock();
    Sheet sheet;
    if (write) (*write)(sheet);
    write_process(sheet);
    return sheet.take();
  }

  [[nodiscard]] bool was_scraped() const { return scraped_; }

 private:
  mutable std::atomic<bool> scraped_ = false;
  mutable std::mutex mutex_;
  std::shared_ptr<const std::function<void(Sheet&)>> write_;
};

struct Exporter::Server {
  explicit Server(const text::Endpoint& address)
      : exposer(std::vector<std::string>{"listening_ports", address.text(), "num_threads", "4",
                                         "request_timeout_ms", "2000"}) {
    exposer.RegisterCollectable(published);
  }

  std::shared_ptr<Published> published = std::make_shared<Published>();
  prometheus::Exposer exposer;
};

Exporter::Exporter(text::Endpoint endpoint) : endpoint_(std::move(endpoint)) {
  const text::Endpoint address = try_binding(endpoint_);
  try {
    server_ = std::make_unique<Server>(address);
  } catch (const std::exception& error) {
    cannot_listen(endpoint_, error.what());
  }
  endpoint_.port = static_cast<std::uint16_t>(server_->exposer.GetListeningPorts().at(0));
}

Exporter::~Exporter() = default;

bool Exporter::was_scraped() const { return server_->published->was_scraped(); }

void Exporter::publish(std::function<void(Sheet&)> write) { server_->published->replace(std::move(write)); }

}  // namespace magpie::metrics
