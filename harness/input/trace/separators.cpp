// What parts a text trace's cells, and what its numbers' decimals.
#include <fmt/core.h>

#include <cmath>

#include "trace/first_lines.h"

namespace magpie::trace {
namespace {

bool is_grouped(std::string_view cell) {
  return !parse_number(cell, '.') && !parse_number(cell, ',') &&
         (parse_grouped(cell, '.') || parse_grouped(cell, ','));
}

constexpr std::size_t kCleanRow = 4;

std::size_t row_score(const Line& line, char separator) {
  // Unquoted, "1 234,5" and "1,234.5" are sooner two cells than one.
  const bool may_group =
      line.text.find('"') != std::string::npos || separator == ';' || separator == '\t' || separator == '|';
  const Cells cells = cells_of(line.text, separator);
  Kinds kinds;
  for (const std::string_view cell : cells) {
    const bool could_be_split = separator == ',' || cells.size() == 1;
    const bool is_doubtful = !may_group && could_be_split &&
                             cell.find_first_of(", ") != std::string_view::npos && is_grouped(cell);
    kinds.push_back(is_doubtful ? CellKind::garbled : kind_of(cell));
  }
  if (count_of(kinds, CellKind::number) == 0) return 0;
  const bool is_clean = count_of(kinds, CellKind::garbled) == 0 &&
                        (separator != kWhitespace || count_of(kinds, CellKind::word) * 2 < kinds.size());
  return is_clean ? kCleanRow : 1;
}

/// Whether spaces part no row that `separator` does not, and so only a number in the prose speaks for them.
bool leaves_only_prose(Lines lines, char separator) {
  const auto is_row = [](const Line& line, char by) {
    return !line.comment && row_score(line, by) == kCleanRow;
  };
  const auto is_parted = [&](const Line& line) { return line.text.find(separator) != std::string::npos; };
  const auto first = std::find_if(lines.begin(), lines.end(), [&](const Line& line) {
    return is_row(line, kWhitespace) && is_parted(line);
  });
  if (first == lines.end()) return false;
  if (first != lines.begin() && !is_parted(first[-1]) && row_score(first[-1], kWhitespace) == 0) return false;
  return std::all_of(first, lines.end(), [&](const Line& line) {
    return !is_row(line, kWhitespace) || (is_parted(line) && is_row(line, separator));
  });
}

/// Each line is one number with thousands, as a lone title or a smaller number among them shows.
bool is_one_grouped_column(Lines lines) {
  const auto first = std::find_if(lines.begin(), lines.end(),
                                  [](const Line& line) { return is_grouped(text::trim(line.text)); });
  bool shown = false;
  if (first != lines.begin() && first != lines.end()) {
    const Line& above = *(first - 1);
    shown = parse_title(text::trim(above.text)).measure != nullptr && titles_of(above, ',').size() == 1 &&
            titles_of(above, kWhitespace).size() == 1;
  }
  for (const Line& line : Lines(first, lines.end())) {
    const std::string_view cell = text::trim(line.text);
    if (line.comment || is_grouped(cell)) continue;
    if (!parse_number(cell, '.') && !(parse_number(cell, ',') && first->text.find('.') == std::string::npos))
      return false;
    shown = shown || (cell.find(',') == std::string_view::npos && &line != &lines.back()) ||
            first->text.find(' ') != std::string::npos;
  }
  return shown;
}

/// Like "1,234" or "1.234".
bool is_either(std::string_view cell) {
  return cell.find_first_of(".,") != std::string_view::npos &&
         (parse_grouped(cell, '.') || parse_grouped(cell, ',')) &&
         (parse_number(cell, '.') || parse_number(cell, ','));
}

/// The mark without which the cell is no number.
std::optional<char> mark_needed(std::string_view cell) {
  const auto reads = [&](char mark) { return parse_number(cell, mark) || parse_grouped(cell, mark); };
  if (reads('.') == reads(',')) return std::nullopt;
  return reads('.') ? '.' : ',';
}

/// A column such as 950, "1,020", "2,160": with three decimals throughout, the first would be "950,000".
bool has_whole_thousands(const Layout& layout, std::size_t column) {
  std::size_t grouped = 0;
  std::size_t small = 0;
  for (const std::vector<std::string>& row : layout.rows) {
    if (could_be_thousands(row[column])) ++grouped;
    if (row[column].size() == 3 && std::all_of(row[column].begin(), row[column].end(), text::is_digit))
      ++small;
  }
  return grouped >= 3 && small > 0;
}

}  // namespace

/// The separator that turns the most lines into clean rows. Prose is above the data, so later lines count
/// more.
char choose_separator(Lines lines, std::optional<char> decimal_mark) {
  if (is_one_grouped_column(lines)) return kNoSeparator;
  char best = kNoSeparator;
  std::size_t best_score = 0;
  for (const char separator : {';', '\t', '|', ',', kNoSeparator, kWhitespace}) {
    std::size_t score = 0;
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const std::string& line = lines[i].text;
      const bool comma_is_taken =
          separator == ',' && decimal_mark == ',' && line.find('"') == std::string::npos;
      const bool is_absent =
          separator != kNoSeparator && separator != kWhitespace && line.find(separator) == std::string::npos;
      if (!lines[i].comment && !comma_is_taken && !is_absent)
        score += (i + 1) * row_score(lines[i], separator);
    }
    if (score <= best_score) continue;
    if (separator == kWhitespace && best != kNoSeparator && leaves_only_prose(lines, best)) break;
    std::tie(best, best_score) = std::pair{separator, score};
  }
  return best;
}

void settle_decimal_mark(const Source& source, Lines data, Layout& layout) {
  layout.decimal_mark = source.decimal_mark;
  layout.decimal_mark_is_sure = true;
  if (layout.decimal_mark) return;
  std::optional<char> likely;
  for (const Line& line : data) {
    const Cells cells = line.comment ? Cells{} : cells_of(line.text, layout.separator);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (layout.kind(i) != CellKind::number) continue;
      if (!likely && is_either(cells[i]) && (layout.separator == ';' || !could_be_thousands(cells[i])))
        likely = cells[i][cells[i].find_first_of(".,")];
      layout.decimal_mark = mark_needed(cells[i]);
      if (layout.decimal_mark) return;
    }
  }
  for (std::size_t i = 0; i < layout.kinds.size() && !likely; ++i) {
    if (layout.kinds[i] != CellKind::number || !has_whole_thousands(layout, i)) continue;
    layout.decimal_mark = '.';
    layout.warnings.push_back(text::located(
        {source.file.string(), layout.first_data_line},
        fmt::format("the commas in {} are taken to group thousands; set decimal to point or comma to be sure",
                    layout.describe(i))));
    return;
  }
  layout.decimal_mark = likely;
  layout.decimal_mark_is_sure = false;
}

void refuse_ambiguous_commas(const Source& source, Lines above, Lines data, const Layout& layout) {
  if (layout.separator != ',' || layout.decimal_mark || !layout.titles.empty()) return;
  const std::size_t columns = layout.kinds.size();
  const std::size_t titles = above.empty() ? 0 : titles_of(above.back(), ',').size();
  const text::Value* column = source.given.find("column");
  bool ambiguous = titles >= 2;
  if (columns <= 2 && layout.kinds[0] == CellKind::number && (column == nullptr || !column->is("2"))) {
    ambiguous = titles == 1 || column != nullptr;
    double previous = -HUGE_VAL;
    for (const Line& line : data) {
      const std::optional<text::Decimal> first = parse_number(text::split(line.text, ',')[0], '.');
      if (!first) continue;
      ambiguous = ambiguous || first->to_double() <= previous;
      previous = first->to_double();
    }
  }
  if (!ambiguous) return;
  throw text::InputError(
      {source.file.string(), data[0].number},
      fmt::format("a comma in {} may part columns or be a decimal mark", text::quote(data[0].text)),
      "set decimal to comma if there is one column, or to point if commas part columns");
}

}  // namespace magpie::trace
