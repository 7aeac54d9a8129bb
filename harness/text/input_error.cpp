#include "text/input_error.h"

#include <utility>

#include "text/line_reader.h"

namespace magpie::text {

std::string located(const Location& where, std::string_view message) {
  std::string result = where.file;
  if (where.line > 0) result += ":" + std::to_string(where.line);
  if (!result.empty()) result += ": ";
  return readable(std::move(result.append(message)));
}

InputError::InputError(Location where, std::string cause, std::string suggestion)
    : std::runtime_error(located(where, cause) + (suggestion.empty() ? "" : "\n  " + suggestion)),
      where_(std::move(where)),
      cause_(std::move(cause)),
      suggestion_(std::move(suggestion)) {}

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string result = "'";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool starts_character = (byte & 0xC0U) != 0x80U;
    if (result.size() > kLongest && starts_character) return result + "...'";
    result += byte < 0x20 || byte == 0x7F ? '?' : letter;
  }
  return result + "'";
}

}  // namespace magpie::text
