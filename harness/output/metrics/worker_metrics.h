// What a worker knows of itself. The network's figures are the medium's.
#pragma once

#include <memory>

#include "metrics/exporter.h"
#include "run/worker_observer.h"

namespace magpie::metrics {

class WorkerMetrics final : public run::WorkerObserver {
 public:
  explicit WorkerMetrics(Exporter& exporter) : exporter_(exporter) {}

  void on_assigned(const std::string& run, std::size_t shard, std::size_t devices) override;
  void on_window(TrueTime horizon, std::size_t records, Nanos busy) override;

 private:
  struct Tallies;

  Exporter& exporter_;
  std::shared_ptr<Tallies> tallies_;
};

}  // namespace magpie::metrics
