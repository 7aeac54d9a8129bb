#include "text/decimal.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "text/strings.h"

namespace magpie::text {
namespace {

constexpr int kMaxDigits = 30;

constexpr __int128 power_of_ten(int exponent) {
  __int128 result = 1;
  for (int i = 0; i < exponent; ++i) result *= 10;
  return result;
}

constexpr __int128 kNoRoomForDigit = power_of_ten(kMaxDigits - 1);

/// Takes a sign off the front and tells whether it was a minus, typographic or not.
bool take_minus(std::string_view& text) {
  for (const std::string_view sign : {"-", "+", "\u2212"}) {
    if (!text.starts_with(sign)) continue;
    text.remove_prefix(sign.size());
    return sign != "+";
  }
  return false;
}

int take_exponent(std::string_view& text) {
  if (text.empty() || (text[0] != 'e' && text[0] != 'E')) return 0;
  std::string_view rest = text.substr(1);
  const bool negative = take_minus(rest);
  if (rest.empty() || !is_digit(rest[0])) return 0;
  int exponent = 0;
  for (; !rest.empty() && is_digit(rest[0]); rest.remove_prefix(1)) {
    exponent = std::min(exponent * 10 + (rest[0] - '0'), 9999);
  }
  text = rest;
  return negative ? -exponent : exponent;
}

}  // namespace

std::optional<Decimal> Decimal::take(std::string_view& text, char point) {
  std::string_view rest = text;
  const bool negative = take_minus(rest);
  Decimal number;
  bool any_digit = false;
  bool in_fraction = false;
  for (; !rest.empty(); rest.remove_prefix(1)) {
    if (rest[0] == point && !in_fraction) {
      in_fraction = true;
      continue;
    }
    if (!is_digit(rest[0])) break;
    any_digit = true;
    if (in_fraction) --number.exponent;
    if (number.digits < kNoRoomForDigit) {
      number.digits = number.digits * 10 + (rest[0] - '0');
    } else {
      ++number.exponent;
    }
  }
  if (!any_digit) return std::nullopt;
  number.exponent += take_exponent(rest);
  if (negative) number.digits = -number.digits;
  text = rest;
  return number;
}

Decimal Decimal::from(double value) {
  const std::string shortest = fmt::format("{}", value);
  std::string_view text = shortest;
  return take(text).value();
}

double Decimal::to_double() const {
  // Both factors are exact doubles here, so one operation rounds correctly.
  constexpr __int128 kExactInteger = std::int64_t{1} << 53U;
  constexpr int kExactPower = 22;
  if (digits < kExactInteger && digits > -kExactInteger && std::abs(exponent) <= kExactPower) {
    const auto scale = static_cast<double>(power_of_ten(std::abs(exponent)));
    return exponent < 0 ? static_cast<double>(digits) / scale : static_cast<double>(digits) * scale;
  }
  std::array<char, 64> buffer{};
  const char* end = fmt::format_to(buffer.data(), "{}e{}", digits, exponent);
  double value = 0;
  if (std::from_chars(buffer.data(), end, value).ec == std::errc{} || exponent < 0) return value;
  return digits < 0 ? -HUGE_VAL : HUGE_VAL;
}

std::optional<__int128> Decimal::to_count(int unit_exponent) const {
  int shift = exponent - unit_exponent;
  if (digits == 0 || shift < -kMaxDigits - 6) return 0;
  __int128 count = digits < 0 ? -digits : digits;
  if (shift < 0) count = (count + power_of_ten(-shift) / 2) / power_of_ten(-shift);
  for (; shift > 0; --shift) {
    if (count >= kNoRoomForDigit) return std::nullopt;
    count *= 10;
  }
  return digits < 0 ? -count : count;
}

Decimal Decimal::normalised() const {
  if (digits == 0) return {};
  Decimal result = *this;
  for (; result.digits % 10 == 0; result.digits /= 10) ++result.exponent;
  return result;
}

std::string Decimal::to_string() const {
  const Decimal number = normalised();
  if (std::abs(number.exponent) > kMaxDigits) return fmt::format("{}e{}", number.digits, number.exponent);
  std::string result = fmt::format("{}", number.digits < 0 ? -number.digits : number.digits);
  if (number.exponent >= 0) {
    result.append(number.exponent, '0');
  } else {
    const auto places = static_cast<std::size_t>(-number.exponent);
    if (result.size() <= places) result.insert(0, places + 1 - result.size(), '0');
    result.insert(result.size() - places, ".");
  }
  return number.digits < 0 ? "-" + result : result;
}

}  // namespace magpie::text
