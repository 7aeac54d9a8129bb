#include "board/log_scanner.h"

#include <algorithm>
#include <utility>

#include "stm32wl33/log_line.h"
#include "text/strings.h"

namespace magpie::board {
namespace {

/// The line holds its own characters, so no entry is longer than this.
constexpr std::size_t kLongestEntry = sizeof(stm32wl33::LogLine);

bool ends_with_head(std::string_view text) {
  if (text.size() < 3) return false;
  const std::string_view head = text.substr(text.size() - 3);
  return (head[0] == 'B' || head[0] == 'R') && text::is_digit(head[1]) && head[2] == ',';
}

}  // namespace

std::vector<LogScanner::Finding> LogScanner::scan(std::string_view bytes) {
  std::vector<Finding> findings;
  for (const char byte : bytes) {
    if (byte == '\0') {
      ++skipped_bytes_;
      continue;
    }
    const bool follows_return = std::exchange(after_carriage_return_, byte == '\r');
    if (byte != '\r' && byte != '\n') {
      take(byte, findings);
    } else if (byte == '\r' || !follows_return) {
      end_line(findings);
    }
  }
  return findings;
}

std::vector<LogScanner::Finding> LogScanner::finish() {
  std::vector<Finding> findings;
  end_line(findings);
  return findings;
}

void LogScanner::take(char byte, std::vector<Finding>& findings) {
  if (recent_.size() == 2 * kLongestEntry) recent_.erase(0, kLongestEntry);
  recent_ += byte;
  if (byte == ' ' || byte == '\t') return;
  ++stretch_.bytes;
  if (byte == '*') ++stretch_.tails;
  if (ends_with_head(recent_)) ++stretch_.heads;
  if (recent_.size() <= kCrcCharacters || recent_[recent_.size() - kCrcCharacters] != '*') return;
  if (const std::string_view checked = checked_entry(recent_); ends_with_head(checked.substr(0, 3)))
    take_entry(checked, findings);
}

void LogScanner::take_entry(std::string_view checked, std::vector<Finding>& findings) {
  Finding finding{.line = line_, .entry = parse_log_line(recent_)};
  if (finding.entry) {
    // Where a cut CRC lacked only a B, one byte serves two entries.
    stretch_.bytes -= std::min<std::uint64_t>(stretch_.bytes, checked.size() + kCrcCharacters);
  } else {
    finding.skipped_lines = 1;
    finding.unknown_format = checked.substr(0, 2);
  }
  for (std::uint64_t* marks : {&stretch_.heads, &stretch_.tails})
    *marks -= std::min<std::uint64_t>(*marks, 1);
  skip_stretch(0, findings);
  findings.push_back(std::move(finding));
  line_has_entry_ = true;
}

void LogScanner::end_line(std::vector<Finding>& findings) {
  // Beside an entry, a terminal's timestamp or a little noise is no lost line.
  skip_stretch(stretch_.bytes > 0 && !line_has_entry_ ? 1 : 0, findings);
  recent_.clear();
  line_has_entry_ = false;
  ++line_;
}

void LogScanner::skip_stretch(std::uint64_t least_lines, std::vector<Finding>& findings) {
  const Stretch skipped = std::exchange(stretch_, {});
  skipped_bytes_ += skipped.bytes;
  const std::uint64_t lines = std::max({least_lines, skipped.heads, skipped.tails});
  if (lines > 0) findings.push_back({.line = line_, .skipped_lines = lines});
}

}  // namespace magpie::board
