// Finds a sink's entries in the bytes of its UART, however they are cut into pieces.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "board/sink_log.h"

namespace magpie::board {

/// An entry needs no line end before or after it: its CRC alone vouches for it. Zero bytes are passed over
/// even within one, since a sink that browns out sends them, and a capture in UTF-16 is half made of them.
class LogScanner {
 public:
  struct Finding {
    std::int64_t line = 0;  ///< From 1, as an editor counts them.
    std::optional<LogEntry> entry;
    std::uint64_t skipped_lines = 0;  ///< Without an entry: one, or more whose line ends were lost too.
    std::string unknown_format;       ///< Such as "R9", if it was skipped although its CRC holds.
  };

  std::vector<Finding> scan(std::string_view bytes);
  /// At the end of the input: reports what was left unfinished.
  std::vector<Finding> finish();

  /// All but those of whole entries, line ends and blanks.
  [[nodiscard]] std::uint64_t skipped_bytes() const { return skipped_bytes_; }
  /// Whether the last bytes may be the start of an entry.
  [[nodiscard]] bool within_entry() const { return stretch_.bytes > 0; }

 private:
  /// What came since the last entry or line end.
  struct Stretch {
    std::uint64_t bytes = 0;
    std::uint64_t heads = 0, tails = 0;  ///< Of entries: "R2," or the like, and "*".
  };

  void take(char byte, std::vector<Finding>& findings);
  void take_entry(std::string_view checked, std::vector<Finding>& findings);
  void end_line(std::vector<Finding>& findings);
  void skip_stretch(std::uint64_t least_lines, std::vector<Finding>& findings);

  std::string recent_;  ///< Of this line: at least as much as the longest entry.
  Stretch stretch_;
  std::int64_t line_ = 1;
  bool line_has_entry_ = false;
  bool after_carriage_return_ = false;
  std::uint64_t skipped_bytes_ = 0;
};

}  // namespace magpie::board
