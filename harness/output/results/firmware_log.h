// Writes log.txt: the lines that firmware logs, each with its true time and its device.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "node/remarks.h"
#include "results/output.h"
#include "run/hooks.h"

namespace magpie::run {

/// A run in which nothing is logged leaves no file.
class FirmwareLog final : public Observer {
 public:
  static constexpr std::uint64_t kMostBytes = std::uint64_t{256} << 20U;

  /// Of these devices, or without a list, of all.
  FirmwareLog(const std::filesystem::path& directory, std::optional<std::vector<NodeId>> devices);

  void on_record(const node::Record& record) override;
  void on_finish(const Result& /*result*/) override { flush(); }

 private:
  void flush();

  std::filesystem::path path_;
  std::optional<std::vector<NodeId>> devices_;  ///< Sorted.
  node::RemarkJoiner joiner_;
  std::optional<LineFile> file_;
  std::string lines_;
  std::uint64_t written_ = 0;
  TrueTime flushed_;
};

}  // namespace magpie::run
