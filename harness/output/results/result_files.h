// Writes manifest.yaml, received.csv and summary.json.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "results/output.h"
#include "run/hooks.h"

namespace magpie::run {

/// Every file that a run may leave, whoever writes it.
inline constexpr auto kRunFiles =
    std::to_array<std::string_view>({"summary.json", "received.csv", "manifest.yaml", "series.json",
                                     "report.html", "frames.pcapng", "magpie.lua"});

/// All three exist from the start, with the summary marked incomplete, so even a killed run can be read.
class ResultFiles final : public Observer {
 public:
  explicit ResultFiles(std::filesystem::path directory) : directory_(std::move(directory)) {}

  void on_start(const Emulation& emulation) override;
  void on_slot(const checker::SlotOutcome& slot) override;
  void on_fault(const faults::Event& event) override;
  void on_finish(const Result& result) override;

 private:
  void flush_rows();
  void write_manifest();

  std::filesystem::path directory_;
  const Emulation* emulation_ = nullptr;
  std::optional<LineFile> received_;
  std::string rows_;
  TrueTime flushed_;
  std::optional<std::size_t> faults_written_;
};

}  // namespace magpie::run
