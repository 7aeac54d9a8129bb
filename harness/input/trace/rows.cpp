// What a Layout offers once it is known: its columns by name, and its rows.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "trace/layout.h"

namespace magpie::trace {
namespace {

constexpr std::size_t kMostBytesReversed = std::size_t{512} << 20U;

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
  for (const std::vector<std::string>& titles : layout.titles_above) {
    if (std::vector<std::size_t> found = matching(titles, alike); !found.empty()) return found;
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
  std::vector<std::string> keys;
  for (std::size_t i = 0; i < std::min(layout.titles.size(), kMostColumnsOffered); ++i) {
    if (!layout.titles[i].empty()) keys.push_back(layout.key_for(i));
  }
  key.fail(fmt::format("{} has no column {}",
                       layout.header_line > 0 ? fmt::format("{}:{}", file, layout.header_line) : file,
                       text::quote(name)),
           text::suggest(name, {keys.begin(), keys.end()}));
}

std::string Layout::key_for(std::size_t column) const {
  std::vector<std::string_view> names{name(column)};
  for (const std::vector<std::string>& above : titles_above) {
    if (column < above.size()) names.emplace_back(above[column]);
  }
  for (const std::string_view each : names) {
    const bool is_number = std::all_of(each.begin(), each.end(), text::is_digit);
    if (!is_number && columns_called(each, *this) == std::vector{column}) return std::string(each);
  }
  return std::to_string(column + 1);
}

bool RowFilter::passes(const Cells& cells) const {
  const std::string_view cell = column < cells.size() ? cells[column] : "";
  // A spreadsheet may have saved sensor 3 as 3.0.
  return (cell.size() == value.size() && text::lower(cell) == text::lower(value)) ||
         (cell.starts_with(value) && text::is_digit(value.back()) &&
          (cell.substr(value.size()) == ".0" || cell.substr(value.size()) == ",0"));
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

void RowReader::reverse_down_to(std::int64_t last_line) {
  std::size_t bytes = 0;
  while (line_ < last_line && next()) {
    bytes += sizeof(reversed_[0]) + record_.size();
    if (bytes > kMostBytesReversed) {
      throw text::InputError(where(),
                             fmt::format("the newest row is first, and such a file is read only up to {} MiB",
                                         kMostBytesReversed >> 20U),
                             "sort it so that the oldest is first");
    }
    reversed_.emplace_back(line_, record_);
  }
  reversed_left_ = reversed_.size();
}

bool RowReader::next() {
  if (reversed_left_ > 0) {
    std::tie(line_, record_) = reversed_[--reversed_left_];
    split_cells(record_, layout_.separator, cells_);
    return true;
  }
  const auto passes = [this](const RowFilter& filter) { return filter.passes(cells_); };
  while (const std::optional<std::string_view> record = records_.next()) {
    line_ = records_.line();
    record_ = *record;
    if (line_ < layout_.first_data_line || is_comment(record_)) continue;
    split_cells(record_, layout_.separator, cells_);
    if (!std::all_of(layout_.filters.begin(), layout_.filters.end(), passes)) continue;
    // A lone column's empty cell is written in quotes, to tell it from a blank line.
    if (!cells_.empty() || (layout_.width() == 1 && text::trim(record_) == "\"\"")) return true;
  }
  line_ = records_.line();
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
