// Joins JSON values as they come, which the JSON library cannot: its tree of two million numbers would take
// more memory than the run. Strings and fractions are still the library's to write.
#pragma once

#include <fmt/format.h>

#include <concepts>
#include <ranges>
#include <string>
#include <string_view>

#include "node/units.h"

namespace magpie::report {

class JsonText {
 public:
  JsonText& key(std::string_view name) {
    value(name);
    text_ += ':';
    return *this;
  }
  JsonText& field(std::string_view name, const auto& content) {
    key(name).value(content);
    return *this;
  }

  void object(std::invocable auto fill) { nest('{', fill, '}'); }
  void list(std::invocable auto fill) { nest('[', fill, ']'); }

  void null() { put("null"); }
  void value(std::string_view word);
  void value(const std::string& word) { value(std::string_view(word)); }
  void value(std::integral auto number) { put(fmt::format_int(number).c_str()); }
  void value(double number);
  void value(Nanos time) { value(to_seconds(time)); }
  void value(TrueTime time) { value(to_seconds(time)); }
  void value(NodeId id) { value(id.value); }
  void value(const std::ranges::range auto& items) {
    list([&] {
      for (const auto& item : items) value(item);
    });
  }

  [[nodiscard]] std::string take() { return std::move(text_); }

 private:
  void put(std::string_view token) {
    if (!text_.empty() && text_.back() != '[' && text_.back() != '{' && text_.back() != ':') text_ += ',';
    text_ += token;
  }
  void nest(char open, auto& fill, char close) {
    put({&open, 1});
    fill();
    text_ += close;
  }

  std::string text_;
};

}  // namespace magpie::report
