// Intel HEX, for bytes from the start of the chip's flash on.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace magpie::board {

std::string to_intel_hex(std::span<const std::uint8_t> flash);
/// Gaps read as erased. Throws text::InputError, about the file `name`.
std::vector<std::uint8_t> from_intel_hex(std::string_view lines, const std::string& name);

}  // namespace magpie::board
