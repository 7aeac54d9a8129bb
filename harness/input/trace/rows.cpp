// What a Layout offers once it is known: its columns by name, and its rows.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "trace/layout.h"

namespace magpie::trace {
namespace {

std::vector<std::size_t> columns_called(std::string_view name, const Layout& layout) {
  const auto matching = [](const std::vector<std::string>& titles, const auto& matches) {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < titles.size(); ++i) {
      if (matches(titles[i])) found.push_back(i);
    }
    return found;
  };
  const auto same = [&](const std::string& title) { return title == name; };
  const auto alike = [lowered = text::lower(name)](const std::string& title) {
    return text::lower(title) == lowered || text::lower(parse_title(title).stem) == lowered;
  };
  for (const auto& found :
       {matching(layout.titles, same), matching(layout.titles, alike), matching(layout.subtitles, alike)}) {
    if (!found.empty()) return found;
  }
  return {};
}

}  // namespace

std::size_t named_column(const text::Value& key, const Layout& layout, std::vector<std::string>& warnings) {
  constexpr std::string_view kByName = "name:";
  const std::string file = layout.contents.file.string();
  std::string_view name = text::trim(key.string());
  std::vector<std::size_t> matches = columns_called(name, layout);
  if (std::all_of(name.begin(), name.end(), text::is_digit)) {
    const std::string advice = fmt::format("for the one that is titled {0}, write {1}{0}", name, kByName);
    const std::int64_t number =
        key.integer(matches.empty() ? 1 : 0, matches.empty() ? std::int64_t(layout.width()) : INT64_MAX);
    if (number < 1 || std::size_t(number) > layout.width())
      key.fail("there is no column of that number", advice);
    const std::size_t column = number - 1;
    if (!matches.empty() && matches[0] != column) {
      warnings.push_back(text::located(
          {file, layout.header_line},
          fmt::format("{} is read, counting from the left; {}", layout.describe(column), advice)));
    }
    return column;
  }
  if (layout.titles.empty())
    key.fail(fmt::format("{} has no header", file),
             fmt::format("give a number from 1 to {}", layout.width()));
  if (matches.empty() && name.starts_with(kByName)) {
    name = text::trim(name.substr(kByName.size()));
    matches = columns_called(name, layout);
  }
  if (matches.size() == 1) return matches[0];
  if (!matches.empty()) key.fail("several columns are called " + text::quote(name), "give a number instead");
  text::Names names(layout.titles.begin(), layout.titles.end());
  std::erase(names, "");
  key.fail(fmt::format("{} has no column {}",
                       layout.header_line > 0 ? fmt::format("{}:{}", file, layout.header_line) : file,
                       text::quote(name)),
           text::suggest(name, names));
}

std::string Layout::describe(std::size_t column) const {
  return fmt::format("column {}", column + 1) +
         (name(column).empty() ? "" : " (" + text::quote(name(column)) + ")");
}

std::vector<double> Layout::numbers(std::size_t column) const {
  const char mark = decimal_mark.value_or('.');
  std::vector<double> result;
  for (const std::vector<std::string>& row : rows) {
    const std::string_view cell = column < row.size() ? std::string_view(row[column]) : "";
    std::optional<text::Decimal> number = parse_number(cell, mark);
    if (!number) number = parse_grouped(cell, mark);
    result.push_back(number ? number->to_double() : NAN);
  }
  return result;
}

std::size_t Layout::first_data_column() const {
  return std::find_if(kinds.begin(), kinds.end(), holds_data) - kinds.begin();
}

bool RowReader::next() {
  while (const std::optional<std::string_view> record = records_.next()) {
    if (records_.line() < layout_.first_data_line || is_comment(*record)) continue;
    split_cells(*record, layout_.separator, cells_);
    // A lone column's empty cell is written in quotes, to tell it from a blank line.
    if (!cells_.empty() || (layout_.width() == 1 && text::trim(*record) == "\"\"")) return true;
  }
  return false;
}

void RowReader::require_usual_width() const {
  const std::size_t columns = layout_.kinds.size();
  // Empty cells leave no mark between spaces, so a short row there has shifted its columns, unless it has
  // only its time.
  const bool too_short =
      layout_.separator == kWhitespace && cells_.size() < columns &&
      cells_.size() > std::size_t(std::count_if(layout_.kinds.begin(), layout_.kinds.end(), is_stamp));
  const bool too_long = cells_.size() > layout_.width() && kind_of(cells_[columns]) == CellKind::number;
  if (too_short || too_long) {
    throw text::InputError(
        where(), fmt::format("the row has {} cells, but the others have {}", cells_.size(), columns),
        "correct or remove it");
  }
}

bool RowReader::quotes_a_row() const {
  Cells inner;
  return std::any_of(records_.continuation().begin(), records_.continuation().end(),
                     [&](const std::string& line) {
                       split_cells(line, layout_.separator, inner);
                       return inner.size() >= 2 && layout_.kinds[0] != CellKind::word &&
                              kind_of(inner[0]) == layout_.kinds[0];
                     });
}

void RowReader::refuse_cell(std::size_t column, std::string_view problem,
                            const std::string& suggestion) const {
  throw text::InputError(
      where(), fmt::format("{} in column {} {}", text::quote(cell(column)), column + 1, problem), suggestion);
}

}  // namespace magpie::trace
