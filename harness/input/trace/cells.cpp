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
      // In capitals, only M could be another prefix.
      const bool is_shouted =
          suffix.size() == 2 && suffix[0] == 'U' && text::lower(symbol) == text::lower(suffix);
      if (text::lower(symbol) == suffix || is_shouted) return text::find_unit(symbol);
    }
  }
  return suffix == "MS" || suffix == "US" || suffix == "SEC" || suffix == "LUX" || suffix == "LX"
             ? text::find_unit(text::lower(suffix))
             : nullptr;
}

Title titled(std::string_view stem, std::string_view symbol) {
  const bool is_seconds = symbol == "S" && Title{stem}.is_time();
  const text::Unit* unit = find_suffix_unit(is_seconds ? "s" : symbol);
  return {stem, unit, find_measure(unit == nullptr ? symbol : unit->symbol)};
}

/// A spreadsheet's failed formula.
bool starts_with_error(std::string_view cell) {
  const auto errors = {"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#WERT!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::any_of(errors.begin(), errors.end(),
                     [&](const char* error) { return cell.starts_with(error); });
}

bool is_any_of(std::string_view cell, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), text::lower(cell)) != words.end();
}

bool stands_for_number(std::string_view cell) {
  return starts_with_error(cell) || is_any_of(cell, {"nan", "-nan", "+nan", "-nan(ind)", "-1.#ind", "1.#qnan",
                                                     "na", "n/a", "#n/a", "null", "\u221E", "-\u221E"});
}

}  // namespace

void split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  // A spreadsheet's rows may end in thousands of empty cells.
  if (line.ends_with(separator) && line.find('"') == std::string_view::npos)
    line = line.substr(0, line.find_last_not_of(separator) + 1);
  std::size_t start = 0;
  bool in_quotes = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      if (line[i] == '"') in_quotes = !in_quotes;
      if (in_quotes || !(separator == kWhitespace ? is_blank(line[i]) : line[i] == separator)) continue;
    }
    std::string_view cell = i == start ? line.substr(i, 0) : text::trim(line.substr(start, i - start));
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
  return !starts_with_error(line);
}

bool says_missing(std::string_view cell) {
  return cell.find_first_not_of("-?*") == std::string_view::npos || stands_for_number(cell) ||
         is_any_of(cell, {".", "\u2013", "\u2014", "none", "nil", "missing", "<na>", "n.a.", "nd", "n/d",
                          "unknown", "unavailable"}) ||
         cell == "M" || cell == "MM";
}

bool names_a_total(std::string_view cell) {
  return is_any_of(cell.substr(0, cell.find_first_of(" :.(")),
                   {"total", "totals", "subtotal", "grand", "sum", "mean", "average", "avg", "median", "min",
                    "minimum", "max", "maximum", "count", "std", "stdev", "summe", "gesamt", "mittelwert"});
}

std::optional<text::Decimal> parse_grouped(std::string_view cell, char decimal_mark) {
  const std::size_t first = cell.find_first_not_of("+-");
  const std::size_t lead = std::min(cell.find_first_not_of("0123456789", first), cell.size()) - first;
  if (first > 1 || lead < 1 || lead > 3 || cell[first] == '0') return std::nullopt;
  const std::string_view after = cell.substr(first + lead);
  for (const std::string_view mark : {",", ".", " ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"}) {
    if (mark[0] == decimal_mark || !after.starts_with(mark)) continue;
    std::string plain(cell.substr(0, first + lead));
    std::string_view rest = after;
    while (rest.starts_with(mark)) {
      rest.remove_prefix(mark.size());
      if (std::min(rest.find_first_not_of("0123456789"), rest.size()) != 3) return std::nullopt;
      plain += rest.substr(0, 3);
      rest.remove_prefix(3);
    }
    if (!rest.empty() && rest[0] != decimal_mark) return std::nullopt;
    return parse_number(plain.append(rest), decimal_mark);
  }
  return std::nullopt;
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
  if (parse_grouped(cell, '.') || parse_grouped(cell, ',')) return CellKind::number;
  if (stands_for_number(cell) || is_any_of(cell, {"inf", "-inf"})) return CellKind::number;
  if (const std::optional<Stamp> stamp = parse_stamp(cell)) {
    if (!stamp->date) return CellKind::clock;
    return stamp->clock ? CellKind::date_and_clock : CellKind::date;
  }
  if (parse_interval(cell)) return CellKind::date_and_clock;
  const std::string word = text::lower(cell);
  const auto letters =
      std::count_if(word.begin(), word.end(), [](char letter) { return letter >= 'a' && letter <= 'z'; });
  return text::Decimal::take(cell) && letters <= 2 ? CellKind::garbled : CellKind::word;
}

bool Title::is_time() const {
  if (has_unit()) return unit != nullptr && unit->dimension == text::Dimension::time;
  const std::string name = text::lower(stem);
  return name == "t" || name.starts_with("time") || name.ends_with("time") || name.starts_with("elapsed");
}

Title parse_title(std::string_view title) {
  // The full-width brackets of Chinese and Japanese text.
  constexpr std::string_view kWideOpen = "\uFF08";
  constexpr std::string_view kWideClose = "\uFF09";
  if (const std::size_t open = title.ends_with(kWideClose) ? title.rfind(kWideOpen) : title.npos;
      open != title.npos) {
    const std::size_t first = open + kWideOpen.size();
    const Title parsed = titled(text::trim(title.substr(0, open)),
                                title.substr(first, title.size() - first - kWideClose.size()));
    return parsed.has_unit() ? parsed : Title{title};
  }
  if (title.ends_with(']') || title.ends_with(')')) {
    const std::size_t open = title.rfind(title.back() == ']' ? '[' : '(');
    if (open == std::string_view::npos) return {title};
    const std::string_view before = text::trim(title.substr(0, open));
    if (const Title parsed = titled(before, title.substr(open + 1, title.size() - open - 2));
        parsed.has_unit())
      return parsed;
    // The brackets may hold a remark, as in "Intensity, Lux (serial number 7)".
    const std::size_t comma = before.rfind(", ");
    const Title parsed =
        comma == std::string_view::npos ? Title{} : titled(before.substr(0, comma), before.substr(comma + 2));
    return parsed.has_unit() ? parsed : Title{title};
  }
  for (std::size_t i = 1; i + 1 < title.size(); ++i) {
    // Outside brackets, "panel 10V" names a panel and not a scaled unit.
    if (std::string_view("_/ ,").find(title[i]) == std::string_view::npos || text::is_digit(title[i + 1]))
      continue;
    if (const Title parsed = titled(text::trim(title.substr(0, i)), title.substr(i + 1)); parsed.has_unit())
      return parsed;
  }
  // A single letter is more often a variable's name than a unit.
  if ((title.size() < 2 && title != "s") || text::is_digit(title[0])) return {title};
  return {title, text::find_unit(title), find_measure(title)};
}

std::vector<std::string> title_words(std::string_view title) {
  const auto is_small = [](char letter) { return letter >= 'a' && letter <= 'z'; };
  std::string spaced;
  char before = ' ';
  for (const char letter : title.substr(0, title.find_first_of("([", 1))) {
    const bool is_capital = letter >= 'A' && letter <= 'Z';
    if (is_capital && is_small(before)) spaced += ' ';
    spaced += is_capital || is_small(letter) || text::is_digit(letter) ? letter : ' ';
    before = letter;
  }
  std::vector<std::string> words;
  for (const std::string_view word : text::split(spaced, ' ')) {
    if (!word.empty()) words.push_back(text::lower(word));
  }
  return words;
}

}  // namespace magpie::trace
