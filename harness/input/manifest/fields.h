// Binds a key to a variable, so that one line both reads it and writes it back.
#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "node/units.h"
#include "text/value.h"

namespace magpie::manifest {

/// The longest emulation, and so the bound on every time in one.
inline constexpr std::string_view kLongestTime = "366d";

struct Field {
  std::string_view key;
  std::function<void(const text::Value&)> read;
  /// A null value leaves the key out.
  std::function<text::Value()> write;
};
using Fields = std::vector<Field>;

Field field(std::string_view key, bool& target);
Field field(std::string_view key, double& target, text::Dimension dimension, text::Range range);
Field field(std::string_view key, Nanos& target, text::Range range);
Field field(std::string_view key, Power& target, text::Range range);
Field field(std::string_view key, Drift& target, text::Range range);
Field field(std::string_view key, Volts& target, text::Range range);
Field field(std::string_view key, Amperes& target, text::Range range);
Field field(std::string_view key, Farads& target, text::Range range);

template <std::integral Integer>
Field field(std::string_view key, Integer& target, std::int64_t low, std::int64_t high) {
  return {key,
          [&target, low, high](const text::Value& value) {
            target = static_cast<Integer>(value.integer(low, high));
          },
          [&target] { return text::Value::of(std::to_string(target)); }};
}

/// Nothing in `target` leaves the key out.
template <typename T, typename Bind>
Field optional_field(std::string_view key, std::optional<T>& target, Bind bind) {
  return {key, [&target, bind](const text::Value& value) { bind(target.emplace()).read(value); },
          [&target, bind] { return target ? bind(*target).write() : text::Value{}; }};
}

/// `names` are in the order of the enumeration.
template <typename Enum>
Field named_field(std::string_view key, Enum& target, const text::Names& names) {
  return {key,
          [&target, names](const text::Value& value) { target = static_cast<Enum>(value.choice(names)); },
          [&target, names] { return text::Value::of(std::string(names[static_cast<std::size_t>(target)])); }};
}

/// Written only while `wanted` holds.
Field written_if(const Field& inner, std::function<bool()> wanted);

/// Of a manifest or a campaign: one line of bounded length.
std::string read_name(const text::Value& value);

/// Reads the keys that are present, in the order of `fields`, and refuses any key not there or in `others`.
void read_fields(const text::Value& map, const Fields& fields, text::Names others = {});
/// Adds the fields to `map`.
text::Value write_fields(const Fields& fields, text::Value map = text::Value::map());

}  // namespace magpie::manifest
