#include "trace/cells.h"

#include <algorithm>

#include "trace/calendar.h"

namespace magpie::trace {
namespace {

constexpr bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }

/// Of a title's suffix, which is often put in lower case: "power_mw".
const text::Unit* find_suffix_unit(std::string_view suffix) {
  if (const text::Unit* unit = text::find_unit(suffix)) return unit;
  for (const auto dimension : {text::Dimension::power, text::Dimension::voltage, text::Dimension::current}) {
    for (const std::string_view symbol : text::unit_symbols(dimension)) {
      if (text::lower(symbol) == suffix) return text::find_unit(symbol);
    }
  }
  return nullptr;
}

}  // namespace

void split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  std::size_t start = 0;
  bool in_quotes = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      if (line[i] == '"') in_quotes = !in_quotes;
      if (in_quotes || !(separator == kWhitespace ? is_blank(line[i]) : line[i] == separator)) continue;
    }
    std::string_view cell = text::trim(line.substr(start, i - start));
    start = i + 1;
    if (cell.empty() && separator == kWhitespace) continue;
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
      cell = text::trim(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

bool is_comment(std::string_view line) {
  line = text::trim(line);
  if (!line.starts_with('#')) return line.starts_with('%') || line.starts_with("//");
  // A spreadsheet's failed formula is a missing sample.
  const auto errors = {"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::none_of(errors.begin(), errors.end(),
                      [&](const char* error) { return line.starts_with(error); });
}

std::optional<text::Decimal> parse_number(std::string_view cell, char decimal_mark) {
  if (cell.ends_with(',')) return std::nullopt;
  const std::optional<text::Decimal> number = text::Decimal::take(cell, decimal_mark);
  return cell.empty() ? number : std::nullopt;
}

bool could_be_thousands(std::string_view cell) {
  if (cell.starts_with('-')) cell.remove_prefix(1);
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell[0] != '0' && cell.size() == comma + 4;
}

CellKind kind_of(std::string_view cell) {
  if (cell.empty()) return CellKind::empty;
  if (parse_number(cell, '.') || parse_number(cell, ',')) return CellKind::number;
  const std::string word = text::lower(cell);
  for (const std::string_view missing : {"nan", "-nan", "inf", "-inf", "na", "n/a", "#n/a", "null"}) {
    if (word == missing) return CellKind::number;
  }
  if (const std::optional<Stamp> stamp = parse_stamp(cell)) {
    if (!stamp->date) return CellKind::clock;
    return stamp->clock ? CellKind::date_and_clock : CellKind::date;
  }
  const auto letters =
      std::count_if(word.begin(), word.end(), [](char letter) { return letter >= 'a' && letter <= 'z'; });
  return text::Decimal::take(cell) && letters <= 2 ? CellKind::garbled : CellKind::word;
}

Title parse_title(std::string_view title) {
  if (title.ends_with(']') || title.ends_with(')')) {
    const std::size_t open = title.rfind(title.back() == ']' ? '[' : '(');
    if (open == std::string_view::npos) return {title};
    const text::Unit* unit = find_suffix_unit(title.substr(open + 1, title.size() - open - 2));
    return {unit == nullptr ? title : text::trim(title.substr(0, open)), unit};
  }
  for (std::size_t i = 1; i < title.size(); ++i) {
    if (title[i] != '_' && title[i] != '/' && title[i] != ' ') continue;
    if (const text::Unit* unit = find_suffix_unit(title.substr(i + 1)))
      return {text::trim(title.substr(0, i)), unit};
  }
  // A single letter is more often a variable's name than a unit.
  return {title, title.size() > 1 || title == "s" ? text::find_unit(title) : nullptr};
}

}  // namespace magpie::trace
