// Lines from a serial port, a pipe or a saved capture.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "text/line_reader.h"

namespace magpie::board {

class LogSource {
 public:
  /// "-" is standard input. A serial port is set to 115,200 baud, 8N1. Throws text::InputError.
  explicit LogSource(const std::filesystem::path& path);
  ~LogSource();
  LogSource(const LogSource&) = delete;
  LogSource& operator=(const LogSource&) = delete;

  /// Nothing at the end, or once `give_up` says so; it is asked several times a second.
  /// Throws std::system_error if a serial port is unplugged.
  std::optional<std::string> next_line(const std::function<bool()>& give_up);
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Whether lines come as the sink prints them.
  [[nodiscard]] bool live() const { return serial_; }

 private:
  void configure_serial_port() const;
  void read_more();

  std::string name_;
  std::unique_ptr<text::LineReader> saved_;
  int descriptor_ = -1;
  bool serial_ = false;
  bool ended_ = false;
  std::string unread_;
};

}  // namespace magpie::board
