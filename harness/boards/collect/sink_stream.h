// One sink's UART: its packets, and a count of everything else.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "board/log_scanner.h"
#include "board/log_source.h"
#include "collect/packet.h"

namespace magpie::collect {

/// Warns on standard error of the first lines that it skips, and of a port that goes away.
class SinkStream {
 public:
  struct Source {
    std::filesystem::path path;
    bool is_live = false;               ///< Its lines come as the sink prints them, as on any serial port.
    std::optional<UtcTime> clock_zero;  ///< Otherwise: when the sink's clock read zero, if that is known.
  };
  /// What to do about a live source that is missing, fails or, as a named pipe, loses its writer.
  enum class WhenGone : std::uint8_t { fail, wait };

  /// Throws text::InputError.
  SinkStream(Source source, WhenGone when_gone);

  /// The packets in the bytes that have come, without waiting. Throws std::system_error if the source fails.
  std::vector<Packet> read(std::size_t most_bytes);
  /// Stops reading. An entry that is on its way is given a moment to end.
  std::vector<Packet> close();

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Null while it is gone.
  [[nodiscard]] const board::LogSource* port() const { return port_.get(); }
  [[nodiscard]] bool is_live() const { return source_.is_live; }
  [[nodiscard]] bool ended() const { return port_ && port_->ended(); }
  [[nodiscard]] bool heard_a_sink() const { return packets_ + boots_ > 0; }
  [[nodiscard]] bool only_rubbish() const { return !heard_a_sink() && scanner_.skipped_bytes() > 0; }
  [[nodiscard]] std::string summary() const;

 private:
  std::string read_bytes(std::size_t most);
  [[nodiscard]] std::unique_ptr<board::LogSource> open_again() const;
  void take(const std::vector<board::LogScanner::Finding>& findings, std::vector<Packet>& packets);
  void skip(const board::LogScanner::Finding& finding);
  void note(std::int64_t line, std::string_view message) const;

  Source source_;
  WhenGone when_gone_;
  std::string name_;
  std::unique_ptr<board::LogSource> port_;
  board::LogScanner scanner_;
  std::uint64_t packets_ = 0, boots_ = 0, skipped_lines_ = 0;
  bool told_of_format_ = false;
};

}  // namespace magpie::collect
