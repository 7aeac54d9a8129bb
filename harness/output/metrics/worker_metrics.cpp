#include "metrics/worker_metrics.h"

#include <mutex>

#include "metrics/sheet.h"

namespace magpie::metrics {

struct WorkerMetrics::Tallies {
  std::mutex mutex;
  TrueTime time;
  std::uint64_t records = 0;
  Histogram windows{std::chrono::microseconds{1}, 6};
  Nanos waited{};
  std::optional<std::chrono::steady_clock::time_point> last_window_end;
};

void WorkerMetrics::on_assigned(const std::string& run, std::size_t shard, std::size_t devices) {
  tallies_ = std::make_shared<Tallies>();
  exporter_.publish([run, shard, devices, tallies = tallies_](Sheet& sheet) {
    sheet.label_all("run", run);
    sheet.label_all("worker", std::to_string(shard + 1));
    const std::lock_guard held(tallies->mutex);
    sheet.gauge("magpie_worker_devices", "Devices that this worker hosts.").add(devices);
    sheet.counter("magpie_worker_simulated_seconds_total", "Virtual time that it has reached.")
        .add(to_seconds(tallies->time));
    sheet.counter("magpie_worker_records_total", "Records that it sent to the medium.").add(tallies->records);
    sheet.counter("magpie_worker_wait_seconds_total", "Wall time between its windows.")
        .add(to_seconds(tallies->waited));
    sheet.histogram("magpie_worker_window_seconds", "Wall time that it took to run a window.",
                    tallies->windows);
  });
}

void WorkerMetrics::on_window(TrueTime horizon, std::size_t records, Nanos busy) {
  const auto wall = std::chrono::steady_clock::now();
  const std::lock_guard held(tallies_->mutex);
  tallies_->time = horizon;
  tallies_->records += records;
  tallies_->windows.observe(busy);
  if (tallies_->last_window_end)
    tallies_->waited += std::max(Nanos{}, wall - *tallies_->last_window_end - busy);
  tallies_->last_window_end = wall;
}

}  // namespace magpie::metrics
