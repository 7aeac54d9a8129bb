#include "text/value.h"

#include <fmt/format.h>

#include <algorithm>

#include "text/line_reader.h"

namespace magpie::text {
namespace {

std::string_view shape_of(const Value& value) {
  switch (value.kind) {
    case Value::Kind::null: return "nothing";
    case Value::Kind::scalar: return "a single value";
    case Value::Kind::list: return "a list";
    case Value::Kind::map: return "keys with values";
  }
  return {};
}

std::string unknown_key_advice(const Value& entry, const Names& names) {
  if (entry.key == "<<") return "merge keys are not supported; repeat the keys, or alias the whole value";
  if (entry.kind == Value::Kind::null && entry.key.find_first_of(":=") != std::string::npos) {
    return "write key: value, with a space after the colon";
  }
  if (entry.kind == Value::Kind::null && !entry.key.empty() && is_digit(entry.key[0])) {
    return "a comma ends a value here; write decimals with a point, and lists in [brackets]";
  }
  return suggest(entry.key, names);
}

__int128 whole_number(const Value& value, __int128 low, __int128 high) {
  const std::string advice = fmt::format("use a whole number from {} to {}", low, high);
  std::string_view rest = trim(value.string());
  const std::optional<Decimal> number = Decimal::take(rest);
  // "1.000" may be a thousand to its writer.
  if (!number || !rest.empty() || number->normalised().exponent < 0 || number->exponent == -3) {
    value.fail(quote(value.scalar) + " is not a whole number", advice);
  }
  const std::optional<__int128> count = number->to_count(0);
  if (!count || *count < low || *count > high) value.fail(quote(value.scalar) + " is out of range", advice);
  return *count;
}

Decimal quantity_in_range(const Value& value, Dimension dimension, Range range) {
  const Decimal number =
      parse_quantity(value.string(), dimension, value.where, value.path.empty() ? "the value" : value.path);
  if (number.to_double() < parse_quantity(range.low, dimension).to_double() ||
      number.to_double() > parse_quantity(range.high, dimension).to_double()) {
    value.fail(quote(value.scalar) + " is out of range",
               fmt::format("use a value from {} to {}", range.low, range.high));
  }
  return number;
}

}  // namespace

Value Value::of(std::string text) { return {.kind = Kind::scalar, .scalar = std::move(text)}; }
Value Value::list(std::vector<Value> items) { return {.kind = Kind::list, .children = std::move(items)}; }
Value Value::map() { return {.kind = Kind::map}; }

Value& Value::put(std::string_view name, Value value) {
  kind = Kind::map;
  value.key = name;
  for (Value& child : children) {
    if (child.key != name) continue;
    child = std::move(value);
    return *this;
  }
  children.push_back(std::move(value));
  return *this;
}

void Value::erase(std::string_view name) {
  std::erase_if(children, [&](const Value& child) { return child.key == name; });
}

void Value::label(const std::string& new_path) {
  constexpr std::size_t kLongestPart = 64;
  path = new_path;
  const std::string prefix = path.empty() ? "" : path + ".";
  for (std::size_t i = 0; i < children.size(); ++i) {
    children[i].label(prefix +
                      (kind == Kind::map ? children[i].key.substr(0, kLongestPart) : std::to_string(i)));
  }
}

void Value::fail(std::string_view cause, std::string suggestion) const {
  throw InputError(where, (path.empty() ? "" : path + ": ").append(cause), std::move(suggestion));
}

const std::vector<Value>& Value::entries() const {
  if (kind != Kind::map && kind != Kind::null) {
    fail(fmt::format("expected keys with values, but found {}", shape_of(*this)),
         "write key: value, with a space after the colon");
  }
  return children;
}

void Value::allow_keys(const Names& names) const {
  if (kind == Kind::scalar && !path.empty() && !names.empty()) {
    fail("expected keys with values, but found " + quote(scalar),
         fmt::format("write {{key: value}}, where the key is {}", either(names)));
  }
  for (const Value& entry : entries()) {
    if (std::find(names.begin(), names.end(), entry.key) != names.end()) continue;
    throw InputError(entry.where, "unknown key " + quote(entry.key) + (path.empty() ? "" : " in " + path),
                     unknown_key_advice(entry, names));
  }
}

const Value* Value::find(std::string_view name) const {
  for (const Value& entry : entries()) {
    if (entry.key == name) return &entry;
  }
  return nullptr;
}

const Value& Value::require(std::string_view name, std::string_view example) const {
  const Value* entry = find(name);
  if (entry == nullptr) {
    fail(fmt::format("the key '{}' is missing", name),
         fmt::format("add, for example, {}: {}", name, example));
  }
  return *entry;
}

const Value* Value::one_of(const Names& names) const {
  const Value* chosen = nullptr;
  const Value* rival = nullptr;
  for (const Value& entry : entries()) {
    if (std::find(names.begin(), names.end(), entry.key) == names.end()) continue;
    if (chosen == nullptr || entry.revision > chosen->revision) {
      chosen = &entry;
      rival = nullptr;
    } else if (entry.revision == chosen->revision) {
      rival = &entry;
    }
  }
  if (rival != nullptr) rival->fail(fmt::format("contradicts '{}'", chosen->key), "keep one of the two");
  return chosen;
}

const std::vector<Value>& Value::items() const {
  if (kind != Kind::list && kind != Kind::null) {
    fail(fmt::format("expected a list, but found {}", shape_of(*this)),
         "write [first, second], or start each item's line with '- '");
  }
  return children;
}

const std::string& Value::string() const {
  if (kind != Kind::scalar) {
    fail(fmt::format("expected a single value, but found {}", shape_of(*this)),
         "write one value after the colon, or remove the key");
  }
  if (scalar.find(kUnreadable) != std::string::npos) {
    fail(quote(scalar) + " has a character in an old code page", "save the file as UTF-8");
  }
  return scalar;
}

bool Value::boolean() const {
  const std::string word = lower(string());
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  fail(quote(scalar) + " is neither true nor false", suggest(scalar, {"true", "false"}));
}

std::size_t Value::choice(const Names& names) const {
  const auto found = std::find(names.begin(), names.end(), string());
  if (found == names.end()) fail("unknown value " + quote(scalar), suggest(scalar, names));
  return static_cast<std::size_t>(found - names.begin());
}

std::int64_t Value::integer(std::int64_t low, std::int64_t high) const {
  return static_cast<std::int64_t>(whole_number(*this, low, high));
}

std::uint64_t Value::unsigned64() const {
  return static_cast<std::uint64_t>(whole_number(*this, 0, UINT64_MAX));
}

double Value::quantity(Dimension dimension, Range range) const {
  return quantity_in_range(*this, dimension, range).to_double();
}

std::int64_t Value::count(Dimension dimension, int exponent, Range range) const {
  const Decimal number = quantity_in_range(*this, dimension, range);
  const auto result = static_cast<std::int64_t>(number.to_count(exponent).value());
  if (result == 0 && number.digits != 0) {
    fail(quote(scalar) + " is too small to represent",
         fmt::format("use zero, or at least {}", format_quantity(Decimal{1, exponent}, dimension)));
  }
  return result;
}

}  // namespace magpie::text
