#include "campaign/quantities.h"

namespace magpie::campaign {

std::optional<Written> read_written(const text::Value& value) {
  if (value.kind != text::Value::Kind::scalar) return {};
  std::string_view rest = text::trim(value.scalar);
  const std::optional<text::Decimal> number = text::Decimal::take(rest);
  if (!number) return {};
  if (rest.empty()) return Written{*number, {"", text::Dimension::number}};
  const text::Unit* unit = text::find_unit(rest);
  if (unit == nullptr) return {};
  return Written{unit->to_base(*number), *unit};
}

std::string in_unit(text::Decimal base, const text::Unit& unit) {
  if (unit.factor != 1) return text::format_quantity(base, unit.dimension);
  base.exponent -= unit.exponent;
  return base.normalised().to_string().append(unit.symbol);
}

std::optional<text::Unit> common_unit(const Axis& axis) {
  const auto size = [](const text::Unit& unit) { return unit.to_base({1, 0}).to_double(); };
  std::optional<text::Unit> smallest;
  for (const text::Value& value : axis.values) {
    const std::optional<Written> written = read_written(value);
    if (!written || written->unit.symbol.empty()) continue;
    if (smallest && smallest->dimension != written->unit.dimension) return {};
    if (!smallest || size(written->unit) < size(*smallest)) smallest = written->unit;
  }
  return smallest;
}

std::optional<double> number_in(const text::Unit& unit, const text::Value& value) {
  const std::optional<Written> written = read_written(value);
  if (!written) return {};
  return text::Decimal{written->base.digits, written->base.exponent - unit.exponent}.to_double() /
         unit.factor;
}

}  // namespace magpie::campaign
