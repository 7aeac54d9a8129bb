// Bytes from a serial port, a pipe or a saved capture.
#pragma once

#include <chrono>
#include <cstddef>
#include <filesystem>
#include <span>
#include <string>

namespace magpie::board {

class LogSource {
 public:
  /// "-" is standard input. A serial port is set to 115,200 baud, 8N1. Throws text::InputError.
  explicit LogSource(const std::filesystem::path& path);
  ~LogSource();
  LogSource(const LogSource&) = delete;
  LogSource& operator=(const LogSource&) = delete;

  /// Returns once one of them has something to read, a signal has come, or that time has passed.
  static void await_any(std::span<const LogSource* const> sources, std::chrono::milliseconds patience);

  /// What has come, without waiting. Throws std::system_error if a serial port is unplugged.
  std::string read(std::size_t most);
  [[nodiscard]] bool ended() const { return ended_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Whether bytes come as the sink prints them.
  [[nodiscard]] bool is_serial() const { return serial_; }

 private:
  void configure_serial_port() const;

  std::string name_;
  int descriptor_ = -1;
  bool serial_ = false;
  bool ended_ = false;
};

}  // namespace magpie::board
