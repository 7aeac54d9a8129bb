#include "chip/semihosting.h"

#include <fmt/core.h>

#include <cstring>

namespace magpie::chip {
namespace {

enum HostCall : std::uint8_t {
  open_file = 0x01,
  close_file,
  write_character,
  write_string,
  write_file,
  is_terminal = 0x09,
  seek_in_file,
  length_of_file = 0x0C,
  last_error = 0x13,
};
constexpr std::uint32_t kTerminalHandle = 1, kHostFailure = UINT32_MAX, kNoSuchFile = 2;

std::string_view text_at(const Cortex& cortex, std::uint32_t address, std::size_t size) {
  const std::span<const std::uint8_t> bytes = cortex.view(address, size);
  require(bytes.size() == size, "a semihosting call points outside memory");
  return {reinterpret_cast<const char*>(bytes.data()), size};
}

}  // namespace

void serve_semihosting(Cortex& cortex, Bus& bus) {
  bus.doubt_unless(false, "semihosting needs a debugger, and is a hard fault without one");
  std::uint32_t& call = cortex.context.r[0];
  const std::uint32_t pointer = cortex.context.r[1];
  const auto argument = [&](std::uint32_t index) {
    std::uint32_t word = 0;
    std::memcpy(&word, text_at(cortex, pointer + 4 * index, 4).data(), 4);
    return word;
  };
  const auto print = [&](std::string_view text) {
    for (const char character : text) bus.notices.emplace_back(notice::Printed{character});
  };
  switch (call) {
    // The terminal is the only file.
    case open_file:
      call = text_at(cortex, argument(0), argument(2)) == ":tt" ? kTerminalHandle : kHostFailure;
      break;
    case write_character: print(text_at(cortex, pointer, 1)); break;
    case write_string:
      for (std::uint32_t at = pointer; text_at(cortex, at, 1)[0] != '\0'; ++at) print(text_at(cortex, at, 1));
      break;
    case write_file:
      if (argument(2) > 0) print(text_at(cortex, argument(1), argument(2)));
      call = 0;
      break;
    case is_terminal: call = 1; break;
    case close_file:
    case seek_in_file:
    case length_of_file: call = 0; break;
    case last_error: call = kNoSuchFile; break;
    default: throw Violation(fmt::format("the semihosting call {:#x} is not modelled: only output is", call));
  }
}

}  // namespace magpie::chip
