#include "trace/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

namespace magpie::trace {
namespace {

constexpr std::size_t kLinesExamined = 2000;
constexpr std::size_t kBytesExamined = std::size_t{4} << 20U;

struct Line {
  std::int64_t number;
  std::string text;
  bool comment;
};
using Lines = std::vector<Line>;
using Kinds = std::vector<CellKind>;

Lines first_lines(const Source& source) {
  text::LineReader reader(source.file, kTextLimits);
  Lines lines;
  for (std::size_t bytes = 0; lines.size() < kLinesExamined && bytes < kBytesExamined;) {
    const std::optional<std::string_view> line = reader.next();
    if (!line) break;
    if (reader.line() <= source.skip_lines || line->find_first_not_of(" \t,;|\"") == std::string_view::npos)
      continue;
    lines.push_back({reader.line(), std::string(*line), is_comment(*line)});
    bytes += line->size();
  }
  return lines;
}

Cells cells_of(std::string_view line, char separator) {
  Cells cells;
  split_cells(line, separator, cells);
  return cells;
}

Kinds kinds_of(const Line& line, char separator) {
  Kinds kinds;
  if (line.comment) return kinds;
  for (const std::string_view cell : cells_of(line.text, separator)) kinds.push_back(kind_of(cell));
  return kinds;
}

std::size_t count_of(const Kinds& kinds, CellKind kind) {
  return std::count(kinds.begin(), kinds.end(), kind);
}

/// The separator that turns the most lines into clean rows. Prose is above the data, so later lines count
/// more.
char choose_separator(const Lines& lines, std::optional<char> decimal_mark) {
  char best = kNoSeparator;
  std::size_t best_score = 0;
  for (const char separator : {';', '\t', '|', ',', kNoSeparator, kWhitespace}) {
    std::size_t score = 0;
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const bool comma_is_taken = decimal_mark == ',' && lines[i].text.find('"') == std::string::npos;
      if ((separator == ',' && comma_is_taken) || (separator != kNoSeparator && separator != kWhitespace &&
                                                   lines[i].text.find(separator) == std::string::npos)) {
        continue;
      }
      const Kinds kinds = kinds_of(lines[i], separator);
      if (count_of(kinds, CellKind::number) == 0) continue;
      const bool is_clean = count_of(kinds, CellKind::garbled) == 0 &&
                            (separator != kWhitespace || count_of(kinds, CellKind::word) * 2 < kinds.size());
      score += (i + 1) * (is_clean ? 4 : 1);
    }
    if (score > best_score) std::tie(best, best_score) = std::pair{separator, score};
  }
  return best;
}

Kinds commonest_row(const Lines& lines, char separator) {
  std::map<Kinds, std::size_t> scores;
  Kinds best;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    Kinds kinds = kinds_of(lines[i], separator);
    if (count_of(kinds, CellKind::number) == 0) continue;
    if ((scores[kinds] += i + 1) > scores[best]) best = std::move(kinds);
  }
  return best;
}

/// A damaged row counts too, so that it is reported and not passed over as prose.
bool looks_like_data(const Kinds& kinds, const Kinds& usual) {
  if (kinds.empty()) return false;
  if (usual[0] == CellKind::word)
    return kinds.size() == usual.size() && count_of(kinds, CellKind::number) > 0;
  const bool mostly_words = count_of(kinds, CellKind::word) > count_of(usual, CellKind::word) + 1;
  return (kinds[0] == usual[0] || kinds[0] == CellKind::garbled) && !mostly_words &&
         (kinds[0] != CellKind::empty || kinds == usual);
}

std::vector<std::string> titles_of(const Line& line, char separator) {
  std::string_view content = line.text;
  if (line.comment) content.remove_prefix(std::min(content.find_first_not_of(" #%/"), content.size()));
  std::vector<std::string> titles;
  for (const std::string_view cell : cells_of(content, separator)) {
    const bool continues = separator == kWhitespace && !titles.empty() && cell.find_first_of("([") == 0 &&
                           titles.back().find_first_of("([") != 0;
    if (continues) {
      titles.back().append(" ").append(cell);
    } else {
      titles.emplace_back(cell);
    }
  }
  return titles;
}

/// A first row whose first cell is damaged must not pass for a header, or it would be lost without a word.
void refuse_damaged_first_row(const Source& source, std::span<const Line> above, const Layout& layout) {
  if (above.empty()) return;
  const Line& line = above.back();
  const Kinds kinds = kinds_of(line, layout.separator);
  if (kinds.size() != layout.kinds.size() || count_of(kinds, CellKind::number) == 0 ||
      !std::equal(kinds.begin() + 1, kinds.end(), layout.kinds.begin() + 1)) {
    return;
  }
  // Columns may be titled with numbers, as in "time,0,1" or ",0,1".
  const Cells cells = cells_of(line.text, layout.separator);
  const bool starts_like_titles =
      cells[0].empty() ? cells[1] == "0" : std::isalpha(static_cast<unsigned char>(cells[0][0])) != 0;
  const Kinds higher = above.size() > 1 ? kinds_of(above[above.size() - 2], layout.separator) : Kinds{};
  const bool follows_titles = higher.size() == kinds.size() && count_of(higher, CellKind::number) == 0;
  if (starts_like_titles && !follows_titles) return;
  throw text::InputError(
      {source.file.string(), line.number},
      fmt::format("the row starts with {}, unlike those below it", text::quote(cells[0])),
      fmt::format("correct it, or set skip_lines to {} if it is not a sample", line.number));
}

/// The titles just above the data, joined with a row of units if one lies between.
void read_header(std::span<const Line> above, Layout& layout) {
  const auto fits = [&](const std::vector<std::string>& titles) {
    return layout.separator == kWhitespace ? titles.size() == layout.kinds.size()
                                           : titles.size() >= layout.kinds.size();
  };
  const auto is_rule = [](const Line& line) {
    return line.text.find_first_not_of("-=+|#,; \t") == std::string::npos;
  };
  // A remark may lie between the titles and the data.
  while (!above.empty() && (is_rule(above.back()) || (above.back().comment && above.size() > 1 &&
                                                      !fits(titles_of(above.back(), layout.separator))))) {
    above = above.first(above.size() - 1);
  }
  if (above.empty() || !fits(titles_of(above.back(), layout.separator))) return;
  layout.titles = titles_of(above.back(), layout.separator);
  layout.header_line = above.back().number;
  if (above.size() < 2) return;

  std::vector<std::string> names = titles_of(above[above.size() - 2], layout.separator);
  if (names.size() != layout.titles.size()) return;
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::string_view symbol = layout.titles[i];
    if (symbol.size() > 2 && symbol.find_first_of("([") == 0) symbol = symbol.substr(1, symbol.size() - 2);
    if (symbol.empty() || symbol == "-") continue;
    if (text::find_unit(symbol) == nullptr) return;
    names[i] += fmt::format(" [{}]", symbol);
  }
  layout.titles = std::move(names);
}

std::optional<char> evident_decimal_mark(std::span<const Line> data, char separator) {
  for (const Line& line : data) {
    if (line.comment) continue;
    for (const std::string_view cell : cells_of(line.text, separator)) {
      const bool with_point = parse_number(cell, '.').has_value();
      const bool with_comma = parse_number(cell, ',').has_value();
      if (with_point && !with_comma) return '.';
      if (with_comma && !with_point && (separator == ';' || !could_be_thousands(cell))) return ',';
    }
  }
  return std::nullopt;
}

/// "0,5" may be one number or two, unless a header, a decimal point or a rising first column tells.
void refuse_ambiguous_commas(const Source& source, std::span<const Line> above, std::span<const Line> data,
                             const Layout& layout) {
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

}  // namespace

Layout detect_layout(const Source& source) {
  const Lines lines = first_lines(source);
  Layout layout;
  layout.separator = choose_separator(lines, source.decimal_mark);
  layout.kinds = commonest_row(lines, layout.separator);
  if (layout.kinds.empty()) {
    throw text::InputError(
        {source.file.string(), lines.empty() ? 0 : lines.back().number},
        lines.empty() ? "the file holds no samples" : "there is no row of numbers up to here",
        "a trace has plain numbers, one sample to a line; skip_lines passes over a long preamble");
  }
  const auto start = std::find_if(lines.begin(), lines.end(), [&](const Line& line) {
    const Kinds kinds = kinds_of(line, layout.separator);
    return kinds == layout.kinds || looks_like_data(kinds, layout.kinds);
  });
  const std::span<const Line> above(lines.begin(), start);
  const std::span<const Line> data(start, lines.end());
  layout.first_data_line = start->number;
  refuse_damaged_first_row(source, above, layout);
  read_header(above, layout);
  layout.decimal_mark =
      source.decimal_mark ? source.decimal_mark : evident_decimal_mark(data, layout.separator);
  refuse_ambiguous_commas(source, above, data, layout);
  return layout;
}

bool RowReader::next() {
  while (const std::optional<std::string_view> line = lines_.next()) {
    if (lines_.line() < layout_.first_data_line || is_comment(*line)) continue;
    split_cells(*line, layout_.separator, cells_);
    if (cells_.empty()) continue;
    const std::size_t columns = layout_.kinds.size();
    // Empty cells leave no mark between spaces, so a short row there has shifted its columns.
    const bool too_short = layout_.separator == kWhitespace && cells_.size() < columns;
    const bool too_long = cells_.size() > std::max(columns, layout_.titles.size()) &&
                          kind_of(cells_[columns]) == CellKind::number;
    if (too_short || too_long) {
      throw text::InputError(
          where(), fmt::format("the row has {} cells, but the others have {}", cells_.size(), columns),
          "correct or remove it");
    }
    return true;
  }
  return false;
}

std::string_view RowReader::cell(std::size_t column) const {
  if (column < cells_.size() && !cells_[column].empty()) return cells_[column];
  throw text::InputError(where(), fmt::format("column {} is empty in this row", column + 1),
                         "fill it in, or remove the row");
}

}  // namespace magpie::trace
