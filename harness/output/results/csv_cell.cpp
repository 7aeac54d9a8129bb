#include "results/csv_cell.h"

#include <algorithm>
#include <cctype>

#include "text/strings.h"

namespace magpie::run {

std::string csv_cell(std::string text) {
  const bool quantity = text.size() > 1 && text::is_digit(text[1]) && text[0] == '-' &&
                        std::all_of(text.begin() + 1, text.end(), [](unsigned char letter) {
                          return std::isalnum(letter) != 0 || letter == '.';
                        });
  if (text.find_first_of("=+-@\t\r") == 0 && !quantity) text.insert(0, "'");
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  return '"' + text::replace_all(std::move(text), "\"", "\"\"") + '"';
}

}  // namespace magpie::run
