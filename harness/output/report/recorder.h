// Gathers a run's series in constant memory, and at its end writes series.json and report.html.
// docs/observability.md describes the keys of series.json.
#pragma once

#include <filesystem>
#include <memory>

#include "run/hooks.h"

namespace magpie::report {

inline constexpr int kSeriesFormatVersion = 1;

class Recorder final : public run::Observer {
 public:
  /// It must finish after the observer that writes the folder's summary.json.
  explicit Recorder(std::filesystem::path directory);
  ~Recorder() override;
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  void on_start(const run::Emulation& emulation) override;
  void on_record(const node::Record& record) override;
  void on_slot(const checker::SlotOutcome& slot) override;
  void on_fault(const faults::Event& event) override;
  [[nodiscard]] TrueTime next_snapshot(TrueTime now) const override;
  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) override;
  void archive(node::Archive& archive) override;
  void on_finish(const run::Result& result) override;

 private:
  struct Series;

  std::filesystem::path directory_;
  std::unique_ptr<Series> series_;
};

}  // namespace magpie::report
