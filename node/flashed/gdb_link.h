// The packets of gdb's remote protocol, over one connection on loopback.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace magpie::flashed {

class GdbLink {
 public:
  /// Port zero takes any that is free. Throws std::system_error.
  explicit GdbLink(std::uint16_t port);
  ~GdbLink();
  GdbLink(const GdbLink&) = delete;
  GdbLink& operator=(const GdbLink&) = delete;

  [[nodiscard]] std::uint16_t port() const;
  /// Returns whether a debugger came in time.
  bool accept(std::chrono::milliseconds patience);
  [[nodiscard]] bool connected() const { return peer_ >= 0; }
  void hang_up();

  /// Waits for as long as the debugger stays.
  std::optional<std::string> receive();
  void send(std::string_view packet);
  /// Whether the user has pressed Ctrl-C. It does not wait.
  bool interrupted();

 private:
  std::optional<char> next_letter();
  void write(std::string_view letters);

  int listener_ = -1, peer_ = -1;
};

}  // namespace magpie::flashed
