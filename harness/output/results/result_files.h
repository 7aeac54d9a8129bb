// Writes manifest.yaml, received.csv, readings.csv, links.csv and summary.json.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "results/link_table.h"
#include "results/output.h"
#include "results/row_file.h"
#include "run/hooks.h"

namespace magpie::run {

/// Every file that a run may leave, whoever writes it.
inline constexpr auto kRunFiles = std::to_array<std::string_view>(
    {"summary.json", "received.csv", "readings.csv", "manifest.yaml", "series.json", "report.html",
     "frames.pcapng", "magpie.lua", "log.txt", "links.csv"});

/// Those that grow as a run of built-in firmware goes.
inline constexpr auto kGrowingFiles =
    std::to_array<std::string_view>({"received.csv", "readings.csv", "frames.pcapng"});

/// All exist from the start, with the summary marked incomplete, so even a killed run can be read.
class ResultFiles final : public Observer {
 public:
  explicit ResultFiles(std::filesystem::path directory) : directory_(std::move(directory)) {}

  void on_start(const Emulation& emulation) override;
  void on_record(const node::Record& record) override;
  void on_frame(const medium::FrameOutcome& frame) override { links_.observe(frame); }
  void on_slot(const checker::SlotOutcome& slot) override;
  void on_unslotted(const checker::SlotOutcome& packet) override { on_slot(packet); }
  void on_fault(const faults::Event& event) override;
  void archive(node::Archive& archive) override;
  void on_finish(const Result& result) override;

 private:
  void add_reading(const checker::ReadingOutcome& reading, TrueTime now);
  void write_manifest();

  std::filesystem::path directory_;
  const Emulation* emulation_ = nullptr;
  RowFile received_, readings_;
  LinkTable links_;
  bool has_labels_ = false;  ///< Without any, received.csv has just the columns that a real sink's has.
  std::vector<manifest::Fault> faults_written_;
};

}  // namespace magpie::run
