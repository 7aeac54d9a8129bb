// The folder that `collect` writes: received.csv and readings.csv.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "results/output.h"

namespace magpie::collect {

/// Throws text::InputError if writing `output` would touch one of the inputs. "-" is standard input.
void require_apart(const std::filesystem::path& output, std::span<const std::filesystem::path> inputs);

/// Until `begin`, nothing that was there before is changed, so the input may still be refused.
class Tables {
 public:
  enum class Earlier : std::uint8_t { refuse, replace };
  /// Some text for each table.
  struct Rows {
    std::string received, readings;
  };

  /// Throws text::InputError, and then leaves nothing behind.
  Tables(const std::filesystem::path& folder, Rows headers, Earlier earlier,
         std::span<const std::filesystem::path> inputs);

  /// Replaces the earlier tables, if it has not yet.
  void begin();
  void append(const Rows& rows);
  /// Before any row: removes the files and folders that this has made.
  void withdraw();

 private:
  std::vector<std::filesystem::path> made_;  ///< The innermost first.
  std::optional<run::OutputDirectory> folder_;
  Rows headers_;
  std::optional<run::LineFile> received_, readings_;
};

}  // namespace magpie::collect
