// Gathers a run's series in constant memory, and at its end writes series.json and report.html.
//
// A series has a bounded number of columns; when they run out, neighbours merge. Column i starts at
// start_s + i * step_s. The keys of series.json:
//
// - service: met[ID - 1][column], the periods met, or readings without a period; lit_percent for each of
// `hours`
// - causes: the names of the causes of loss, which other keys give by index
// - delivery: delivered[column], lost[cause][column]; null if no slot came due
// - slots: delivered, lost and the main cause, each [ID - 1][column]; lost_by_cause[ID - 1][cause]
// - voltage: low_mv, high_mv [ID][column], -1 where nothing was seen; thresholds_mv[ID]; brownouts[ID]
// - formation: components, with_slot, with_time, powered; the last value, until the first formation
// - state: the same over the whole run; the worst value
// - edges: [child, parent, seconds when it joined]
// - fault_spans: fault (its index in summary.json), from_s, until_s, strikes, devices; close strikes share
// one
// - topology: kind, positions_m, floors, walls, hidden_fraction; the first 10,000 links and hidden pairs
// - coverage and routes, if there are positions: see site.h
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
