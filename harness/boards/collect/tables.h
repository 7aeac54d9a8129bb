// The folder that `collect` writes: received.csv and readings.csv.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "results/output.h"

namespace magpie::collect {

inline constexpr const char* kReceivedFile = "received.csv";
inline constexpr const char* kReadingsFile = "readings.csv";

/// Throws text::InputError if `output` is a folder, or one of the command's inputs.
void require_replaceable(const std::filesystem::path& output);

/// Until `begin`, nothing that was there before is changed, so the input may still be refused.
class Tables {
 public:
  /// Tables with other columns are never kept.
  enum class Earlier : std::uint8_t { refuse, replace, keep };
  /// Some text for each table.
  struct Rows {
    std::string received, readings;
  };

  /// Throws text::InputError, and then leaves nothing behind.
  Tables(const std::filesystem::path& folder, Rows headers, Earlier earlier);

  /// Replaces the earlier tables if it is to, and has not yet.
  void begin();
  void append(const Rows& rows);
  /// Before any row: removes the files and folders that this has made.
  void withdraw();
  void withdraw_too(const std::filesystem::path& file) { made_.insert(made_.begin(), file); }

 private:
  std::vector<std::filesystem::path> made_;  ///< The innermost first.
  std::optional<run::OutputDirectory> folder_;
  Rows headers_;
  Earlier earlier_;
  std::optional<run::LineFile> received_, readings_;
};

}  // namespace magpie::collect
