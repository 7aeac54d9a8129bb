// The chip's random number generator. It is clocked only while it is asked.
#pragma once

#include <cstdint>

namespace magpie::stm32wl33 {

[[nodiscard]] std::uint32_t random_word();

}  // namespace magpie::stm32wl33
