// A count in one byte.
#pragma once

#include <compare>
#include <cstdint>

namespace magpie::core {

/// Exact up to 32, then in steps of at most a sixteenth, up to 507,904. Codes sort as their counts do.
struct Coarse {
  std::uint8_t code = 0;

  /// Rounds up, and saturates.
  static constexpr Coarse at_least(std::int64_t count) {
    if (count >= Coarse{UINT8_MAX}.count()) return {UINT8_MAX};
    auto mantissa = static_cast<std::uint32_t>(count < 0 ? 0 : count);
    std::uint32_t exponent = 0;
    for (; mantissa >= 32; ++exponent) mantissa = (mantissa + 1) / 2;
    return {static_cast<std::uint8_t>(exponent * 16 + mantissa)};
  }
  [[nodiscard]] constexpr std::int32_t count() const { return mantissa() << exponent(); }
  [[nodiscard, gnu::always_inline]] constexpr std::int32_t mantissa() const {
    return code < 32 ? code : 16 + code % 16;
  }
  [[nodiscard, gnu::always_inline]] constexpr std::int32_t exponent() const {
    return code < 32 ? 0 : code / 16 - 1;
  }
  [[nodiscard]] constexpr bool known() const { return code != 0; }

  [[gnu::always_inline]] friend constexpr auto operator<=>(Coarse, Coarse) = default;
};

}  // namespace magpie::core
