// Small operations on UTF-8 text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace magpie::text {

using Names = std::vector<std::string_view>;

/// Without the spaces, tabs and no-break spaces at either end.
std::string_view trim(std::string_view text);
/// ASCII letters only.
std::string lower(std::string_view text);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
std::vector<std::string_view> split(std::string_view text, char separator);
constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// "a, b or c".
std::string either(const Names& names);
/// The name that `typed` most likely misspells or shortens; empty if none is close.
std::string_view closest(std::string_view typed, const Names& names);
/// "did you mean 'x'?", or else the list of names.
std::string suggest(std::string_view typed, const Names& names);

}  // namespace magpie::text
