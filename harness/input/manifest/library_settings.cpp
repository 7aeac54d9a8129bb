#include "manifest/library_settings.h"

#include <fmt/core.h>

namespace magpie::manifest {
namespace {

bool is_switch(const library::Setting& setting) { return setting.unit == "bool"; }

/// Empty unless it is a choice.
text::Names choices_of(const library::Setting& setting) {
  return setting.unit.find('|') == std::string::npos ? text::Names{} : text::split(setting.unit, '|');
}

std::int64_t read_count_of(const text::Unit& unit, const library::Setting& setting,
                           const text::Value& value) {
  const text::Decimal given = text::parse_quantity(value.string(), unit.dimension, value.where, value.path);
  const std::optional<__int128> count = given.to_count(unit.exponent);
  const bool is_whole = given.digits == 0 || given.normalised().exponent >= unit.exponent;
  if (count && (!is_whole || *count % unit.factor != 0)) {
    value.fail(fmt::format("the firmware counts it in whole {}", unit.symbol), "round it");
  }
  if (!count || *count / unit.factor < setting.least || *count / unit.factor > setting.most) {
    value.fail(text::quote(value.scalar) + " is out of range", "use " + describe_range(setting));
  }
  return static_cast<std::int64_t>(*count / unit.factor);
}

}  // namespace

void check_declaration(const library::Setting& setting) {
  const std::int64_t names = is_switch(setting) ? 2 : std::ssize(choices_of(setting));
  const auto refuse = [&](std::string_view cause, std::string remedy) {
    throw library::Unusable(fmt::format("its setting {} {}", setting.name, cause), std::move(remedy));
  };
  if (names == 0 && !setting.unit.empty() && text::find_unit(setting.unit) == nullptr) {
    refuse("has the unknown unit " + text::quote(setting.unit),
           R"(use one such as "ms", "mV" or "%", or "" for a plain number)");
  }
  if (setting.initial < setting.least || setting.initial > setting.most) {
    refuse("has a default outside its range", "write MAGPIE_SETTING(name, unit, default, least, most)");
  }
  if (names != 0 && (setting.least < 0 || setting.most >= names)) {
    refuse("has a range that its choices do not cover", fmt::format("use 0 to {}", names - 1));
  }
}

std::int64_t read_setting(const library::Setting& setting, const text::Value& value) {
  if (setting.unit.empty()) return value.integer(setting.least, setting.most);
  if (const text::Unit* unit = text::find_unit(setting.unit)) return read_count_of(*unit, setting, value);
  const auto index =
      static_cast<std::int64_t>(is_switch(setting) ? value.boolean() : value.choice(choices_of(setting)));
  if (index < setting.least || index > setting.most) {
    value.fail(text::quote(value.scalar) + " is out of range", "use " + describe_range(setting));
  }
  return index;
}

std::string write_setting(const library::Setting& setting, std::int64_t count) {
  if (setting.unit.empty()) return std::to_string(count);
  if (const text::Unit* unit = text::find_unit(setting.unit)) {
    if (unit->dimension == text::Dimension::fraction) return fmt::format("{}{}", count, unit->symbol);
    return text::format_quantity(unit->to_base({count}), unit->dimension);
  }
  if (is_switch(setting)) return count != 0 ? "true" : "false";
  return std::string(choices_of(setting).at(static_cast<std::size_t>(count)));
}

std::string describe_range(const library::Setting& setting) {
  const text::Names names = is_switch(setting) ? text::Names{"false", "true"} : choices_of(setting);
  if (!names.empty()) return text::either({names.begin() + setting.least, names.begin() + setting.most + 1});
  return fmt::format("{} to {}", write_setting(setting, setting.least), write_setting(setting, setting.most));
}

}  // namespace magpie::manifest
