// A number exactly as it was written, so that a unit's prefix and a round trip through text lose nothing.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace magpie::text {

/// digits x 10^exponent.
struct Decimal {
  __int128 digits = 0;
  int exponent = 0;

  /// Takes a number off the front of `text`: "-1.5", ".5", "2e-3". Significant digits past 30 are dropped.
  static std::optional<Decimal> take(std::string_view& text, char point = '.');
  /// The shortest decimal that reads back as `value`, which must be finite.
  static Decimal from(double value);

  /// Correctly rounded; infinite when too large.
  [[nodiscard]] double to_double() const;
  /// The nearest count of 10^unit_exponent, unless that has more than 30 digits.
  [[nodiscard]] std::optional<__int128> to_count(int unit_exponent) const;
  /// Without trailing zeros in `digits`.
  [[nodiscard]] Decimal normalised() const;
  [[nodiscard]] std::string to_string() const;
};

}  // namespace magpie::text
