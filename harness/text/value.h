// A YAML value that knows where it came from, with readers that refuse anything but what was asked for.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "text/input_error.h"
#include "text/quantity.h"
#include "text/strings.h"

namespace magpie::text {

/// Inclusive bounds, written as a user would write them: {"1nF", "1F"}.
struct Range {
  std::string_view low, high;
};

/// Every reader throws InputError, with this value's file, line and key path.
struct Value {
  enum class Kind : std::uint8_t { null, scalar, list, map };

  Kind kind = Kind::null;
  std::string scalar;
  std::vector<Value> children;
  std::string key;   ///< Under which its parent holds it, if that is a map.
  std::string path;  ///< From the root, as --set spells it: "faults.0.at".
  Location where;
  int revision = 0;  ///< Zero as read; each override counts one higher.

  static Value of(std::string text);
  static Value list(std::vector<Value> items = {});
  static Value map();
  /// Adds a key to a map, or replaces its value.
  Value& put(std::string_view name, Value value);
  Value& put(std::string_view name, std::string text) { return put(name, of(std::move(text))); }
  void erase(std::string_view name);
  /// Sets `path` here and below.
  void label(const std::string& new_path);

  [[noreturn]] void fail(std::string_view cause, std::string suggestion = {}) const;

  // As a map. A key with nothing after it counts as an empty map or list.
  /// Refuses any other key. Call it before looking keys up.
  void allow_keys(const Names& names) const;
  [[nodiscard]] const Value* find(std::string_view name) const;
  /// `example` is a value to suggest.
  [[nodiscard]] const Value& require(std::string_view name, std::string_view example) const;
  /// The one present among keys that exclude each other, or null. An override displaces what it follows.
  [[nodiscard]] const Value* one_of(const Names& names) const;
  [[nodiscard]] const std::vector<Value>& entries() const;

  // As a list.
  [[nodiscard]] const std::vector<Value>& items() const;

  // As a scalar.
  [[nodiscard]] bool is(std::string_view word) const { return kind == Kind::scalar && scalar == word; }
  [[nodiscard]] const std::string& string() const;
  [[nodiscard]] bool boolean() const;
  /// The index of the name that it equals.
  [[nodiscard]] std::size_t choice(const Names& names) const;
  [[nodiscard]] std::int64_t integer(std::int64_t low, std::int64_t high) const;
  [[nodiscard]] std::uint64_t unsigned64() const;
  /// In the dimension's base unit.
  [[nodiscard]] double quantity(Dimension dimension, Range range) const;
  /// As a count of 10^exponent base units. A value that is not zero must not round to it.
  [[nodiscard]] std::int64_t count(Dimension dimension, int exponent, Range range) const;
  [[nodiscard]] std::chrono::nanoseconds time(Range range) const {
    return std::chrono::nanoseconds{count(Dimension::time, -9, range)};
  }
};

}  // namespace magpie::text
