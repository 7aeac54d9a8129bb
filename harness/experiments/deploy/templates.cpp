#include "deploy/templates.h"

#include <fmt/format.h>

#include <stdexcept>

#include "text/strings.h"

namespace magpie::deploy {

const std::map<std::string_view, std::string_view>& embedded_files() {
  static const std::map<std::string_view, std::string_view> files = {
#include "embedded_files.inc"
  };
  return files;
}

std::string fill(std::string_view name, const Blanks& blanks) {
  std::string_view rest = embedded_files().at("deploy/" + std::string(name));
  std::string result;
  for (std::size_t open = rest.find('@'); open != std::string_view::npos; open = rest.find('@')) {
    const std::size_t close = rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", open + 1);
    if (close == std::string_view::npos || close == open + 1 || rest[close] != '@') {
      result += rest.substr(0, open + 1);
      rest.remove_prefix(open + 1);
      continue;
    }
    const std::string_view key = rest.substr(open + 1, close - open - 1);
    const auto blank = blanks.find(key);
    if (blank == blanks.end()) throw std::logic_error(fmt::format("{} has no value for @{}@", name, key));
    result.append(rest.substr(0, open)).append(blank->second);
    rest.remove_prefix(close + 1);
    // A blank that ends a line may bring whole lines, or none.
    if (rest.starts_with('\n') && result.ends_with('\n')) rest.remove_prefix(1);
  }
  return result.append(rest);
}

std::string shell_word(std::string_view text) {
  constexpr std::string_view kInert = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:";
  if (!text.empty() && text.find_first_not_of(kInert) == std::string_view::npos) return std::string(text);
  return "'" + text::replace_all(std::string(text), "'", R"('\'')") + "'";
}

std::string yaml_string(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '\n') {
      result += "\\n";
    } else if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F) {
      result += fmt::format("\\x{:02x}", static_cast<int>(letter));
    } else {
      if (letter == '"' || letter == '\\') result += '\\';
      result += letter;
    }
  }
  return result + "\"";
}

std::string literal_yaml_string(std::string_view text) {
  return yaml_string(text::replace_all(std::string(text), "$", "$$"));
}

std::string literal_command(const std::vector<std::string>& words, std::string_view raw) {
  std::vector<std::string> quoted;
  quoted.reserve(words.size() + 1);
  for (const std::string& word : words) quoted.push_back(literal_yaml_string(word));
  if (!raw.empty()) quoted.push_back(yaml_string(raw));
  return fmt::format("[{}]", fmt::join(quoted, ", "));
}

}  // namespace magpie::deploy
