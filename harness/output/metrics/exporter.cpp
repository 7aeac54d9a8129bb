#include "metrics/exporter.h"

#include <fmt/core.h>
#include <prometheus/exposer.h>
#include <unistd.h>

#include <atomic>
#include <ctime>
#include <fstream>
#include <mutex>

#include "metrics/sheet.h"

namespace magpie::metrics {
namespace {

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
  const text::Endpoint address = endpoint_.free_address("--metrics");
  try {
    server_ = std::make_unique<Server>(address);
  } catch (const std::exception& error) {
    throw text::InputError({"--metrics"},
                           fmt::format("cannot listen on {}: {}", endpoint_.text(), error.what()));
  }
  endpoint_.port = static_cast<std::uint16_t>(server_->exposer.GetListeningPorts().at(0));
}

Exporter::~Exporter() = default;

bool Exporter::was_scraped() const { return server_->published->was_scraped(); }

void Exporter::publish(std::function<void(Sheet&)> write) { server_->published->replace(std::move(write)); }

}  // namespace magpie::metrics
