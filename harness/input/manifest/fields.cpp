#include "manifest/fields.h"

#include <algorithm>

namespace magpie::manifest {
namespace {

Field counted(std::string_view key, std::int64_t& target, text::Dimension dimension, int exponent,
              text::Range range) {
  return {key, [=, &target](const text::Value& value) { target = value.count(dimension, exponent, range); },
          [=, &target] {
            return text::Value::of(text::format_quantity(text::Decimal{target, exponent}, dimension));
          }};
}

}  // namespace

Field field(std::string_view key, bool& target) {
  return {key, [&target](const text::Value& value) { target = value.boolean(); },
          [&target] { return text::Value::of(target ? "true" : "false"); }};
}

Field field(std::string_view key, double& target, text::Dimension dimension, text::Range range) {
  return {key, [=, &target](const text::Value& value) { target = value.quantity(dimension, range); },
          [=, &target] { return text::Value::of(text::format_quantity(target, dimension)); }};
}

Field field(std::string_view key, Nanos& target, text::Range range) {
  return {key, [=, &target](const text::Value& value) { target = value.time(range); },
          [&target] { return text::Value::of(text::format_time(target)); }};
}

Field field(std::string_view key, Power& target, text::Range range) {
  return counted(key, target.nanowatts, text::Dimension::power, -9, range);
}

Field field(std::string_view key, Drift& target, text::Range range) {
  return counted(key, target.ppb, text::Dimension::drift, -3, range);
}

Field field(std::string_view key, Volts& target, text::Range range) {
  return field(key, target.value, text::Dimension::voltage, range);
}

Field field(std::string_view key, Amperes& target, text::Range range) {
  return field(key, target.value, text::Dimension::current, range);
}

Field field(std::string_view key, Farads& target, text::Range range) {
  return field(key, target.value, text::Dimension::capacitance, range);
}

Field written_if(const Field& inner, std::function<bool()> wanted) {
  return {inner.key, inner.read,
          [write = inner.write, wanted = std::move(wanted)] { return wanted() ? write() : text::Value{}; }};
}

std::string read_name(const text::Value& value) {
  constexpr std::size_t kMaxBytes = 200;
  const auto is_control = [](unsigned char letter) { return letter < 0x20 || letter == 0x7F; };
  const std::string& name = value.string();
  if (name.empty() || name.size() > kMaxBytes || std::any_of(name.begin(), name.end(), is_control)) {
    value.fail("this is not a usable name", "use one line of 1 to " + std::to_string(kMaxBytes) + " bytes");
  }
  return name;
}

void read_fields(const text::Value& map, const Fields& fields, text::Names others) {
  for (const Field& each : fields) others.push_back(each.key);
  map.allow_keys(others);
  for (const Field& each : fields) {
    if (const text::Value* value = map.find(each.key)) each.read(*value);
  }
}

text::Value write_fields(const Fields& fields, text::Value map) {
  for (const Field& each : fields) {
    text::Value value = each.write();
    if (value.kind != text::Value::Kind::null) map.put(each.key, std::move(value));
  }
  return map;
}

}  // namespace magpie::manifest
