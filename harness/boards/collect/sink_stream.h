// One sink's UART: its packets, and a count of everything else.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "board/log_scanner.h"
#include "board/log_source.h"

namespace magpie::collect {

struct Packet {
  core::Reception reception;
  std::chrono::nanoseconds received{};  ///< By its sink's clock.
  /// The same moment by the calendar, if that is known.
  std::optional<std::chrono::system_clock::time_point> arrival;
};

/// Warns on standard error of the first lines that it skips.
class SinkStream {
 public:
  explicit SinkStream(const std::filesystem::path& path) : source_(path) {}

  /// The packets that have come, without waiting. Throws std::system_error if a serial port is unplugged.
  std::vector<Packet> read();
  /// Stops reading. An entry that is on its way is given a moment to end.
  std::vector<Packet> close();

  [[nodiscard]] const board::LogSource& source() const { return source_; }
  [[nodiscard]] bool heard_a_sink() const { return packets_ + boots_ > 0; }
  [[nodiscard]] bool only_rubbish() const { return !heard_a_sink() && scanner_.skipped_bytes() > 0; }
  [[nodiscard]] std::string summary() const;

 private:
  void take(const std::vector<board::LogScanner::Finding>& findings, std::vector<Packet>& packets);
  void skip(const board::LogScanner::Finding& finding);
  void note(std::int64_t line, std::string_view message) const;

  board::LogSource source_;
  board::LogScanner scanner_;
  std::uint64_t packets_ = 0, boots_ = 0, skipped_lines_ = 0;
  bool told_of_format_ = false;
};

}  // namespace magpie::collect
