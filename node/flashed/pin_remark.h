// A traced pin's change is a line of the log. The line's number tells it from the same words on a UART.
#pragma once

#include <cstdint>
#include <optional>

#include "chip/notice.h"
#include "node/messages.h"

namespace magpie::flashed {

constexpr std::uint32_t remark_number(chip::notice::PinChanged change) {
  return 2 * (change.pin + 1) + (change.high ? 1 : 0);
}

constexpr std::optional<chip::notice::PinChanged> pin_change_in(const node::record::Remark& remark) {
  if (remark.kind != node::record::Remark::Kind::log || remark.number < 2) return {};
  return chip::notice::PinChanged{remark.number / 2 - 1, remark.number % 2 != 0};
}

}  // namespace magpie::flashed
