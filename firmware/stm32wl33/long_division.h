// Division of 64 bits on a processor that cannot divide. Time is 64 bits throughout the core, and the
// compiler's own routine takes about four times as long.
#pragma once

#include <array>
#include <cstdint>

namespace magpie::stm32wl33 {

struct Division {
  std::uint64_t quotient = 0;
  std::uint64_t remainder = 0;
};

inline constexpr std::uint32_t kShortDivisorLimit = 1U << 31U;

/// 2^24 over each ten-bit number with its top bit set, plus one: never too large, and good to nine bits.
inline constexpr std::array<std::uint16_t, 512> kReciprocals = [] {
  std::array<std::uint16_t, 512> table{};
  for (std::uint32_t i = 0; i < table.size(); ++i)
    table[i] = static_cast<std::uint16_t>((1U << 24U) / (513 + i));
  return table;
}();

/// Divides the two words by a short divisor that exceeds `high`, leaving the remainder in `high` and the
/// quotient in `low`. It is long division with bytes for digits.
[[gnu::always_inline]] constexpr void divide_words(std::uint32_t& high, std::uint32_t& low,
                                                   std::uint32_t divisor) {
  unsigned shift = 0;
#pragma GCC unroll 5
  for (unsigned bits = 16; bits != 0; bits /= 2) {
    if (divisor >> (31 - bits) != 0) continue;
    divisor <<= bits;
    shift += bits;
  }
  high = high << shift | low >> 1U >> (31 - shift);
  low <<= shift;
  const std::uint32_t reciprocal = kReciprocals[(divisor >> 21U) - kReciprocals.size()];
#pragma GCC unroll 4
  for (int place = 0; place < 4; ++place) {
    // At most one too small, so what remains is under twice the divisor and fits a word.
    const std::uint32_t digit = (high >> 15U) * reciprocal >> 22U;
    high = (high << 8U | low >> 24U) - digit * divisor;
    low = low << 8U | digit;
    if (high < divisor) continue;
    high -= divisor;
    ++low;
  }
  high >>= shift;
}

/// Any two numbers, the divisor not zero.
constexpr Division divide_unsigned(std::uint64_t dividend, std::uint64_t divisor) {
  if (divisor < kShortDivisorLimit) {
    const auto word = static_cast<std::uint32_t>(divisor);
    const auto top = static_cast<std::uint32_t>(dividend >> 32U);
    std::uint32_t high = top % word;
    auto low = static_cast<std::uint32_t>(dividend);
    divide_words(high, low, word);
    return {std::uint64_t{top / word} << 32U | low, high};
  }
  // Such a divisor is over half an hour, so the quotient has few bits.
  std::uint64_t bit = 1;
  for (; divisor <= dividend >> 1U; divisor <<= 1U) bit <<= 1U;
  std::uint64_t quotient = 0;
  for (; bit != 0; bit >>= 1U, divisor >>= 1U) {
    if (dividend < divisor) continue;
    dividend -= divisor;
    quotient |= bit;
  }
  return {quotient, dividend};
}

[[gnu::noinline]] constexpr Division divide_any(std::int64_t dividend, std::int64_t divisor) {
  if (divisor == 0) return {};
  const auto negate_if = [](bool negative, std::uint64_t value) { return negative ? 0 - value : value; };
  const Division result = divide_unsigned(negate_if(dividend < 0, dividend), negate_if(divisor < 0, divisor));
  return {negate_if((dividend < 0) != (divisor < 0), result.quotient),
          negate_if(dividend < 0, result.remainder)};
}

/// As C++ does, with the results in two's complement. Dividing by zero gives zero.
[[gnu::always_inline]] constexpr Division divide(std::int64_t dividend, std::int64_t divisor) {
  auto high = static_cast<std::uint32_t>(static_cast<std::uint64_t>(dividend) >> 32U);
  auto low = static_cast<std::uint32_t>(dividend);
  // A negative dividend has a high word that no short divisor exceeds.
  const bool usual =
      static_cast<std::uint64_t>(divisor) < kShortDivisorLimit && high < static_cast<std::uint32_t>(divisor);
  if (!usual) return divide_any(dividend, divisor);
  divide_words(high, low, static_cast<std::uint32_t>(divisor));
  return {low, high};
}

}  // namespace magpie::stm32wl33
