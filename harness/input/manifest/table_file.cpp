#include "manifest/table_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <tuple>

#include "text/line_reader.h"
#include "trace/calendar.h"
#include "trace/contents.h"

namespace magpie::manifest {
namespace {

/// GeoJSON may be one line.
constexpr text::LineReader::Limits kTableLimits{.file_bytes = std::uint64_t{64} << 20U,
                                                .line_bytes = std::size_t{16} << 20U};
constexpr std::size_t kMostTableLines = 1'000'000;
constexpr std::size_t kLongestRow = std::size_t{1} << 16U;
constexpr std::size_t kLinesExamined = 2000;
constexpr std::ptrdiff_t kLongestPreamble = 20;

std::size_t numbers_in(const trace::Cells& cells) {
  return std::count_if(cells.begin(), cells.end(),
                       [](std::string_view cell) { return number_in(cell).has_value(); });
}

/// Such as 47.3N and 90%, too.
std::size_t figures_in(const trace::Cells& cells) {
  return std::count_if(cells.begin(), cells.end(),
                       [](std::string_view cell) { return text::Decimal::take(cell).has_value(); });
}

/// Units may have a row of their own, under the titles.
void add_unit(std::string& title, std::string_view cell) {
  if (cell.size() > 2 && cell.find_first_of("([") == 0) cell = cell.substr(1, cell.size() - 2);
  if (text::find_unit(cell) != nullptr) title += fmt::format(" [{}]", cell);
}

/// As in 1,000 or 1.000.
bool could_group(std::string_view cell, char mark) {
  return cell.find(mark) != std::string_view::npos &&
         trace::could_be_thousands(text::replace_all(std::string(cell), {&mark, 1}, ","));
}

}  // namespace

std::optional<text::Decimal> number_in(std::string_view cell) {
  const std::optional<text::Decimal> with_point = trace::parse_number(cell, '.');
  return with_point ? with_point : trace::parse_number(cell, ',');
}

bool has_word(std::string_view title, std::initializer_list<std::string_view> words) {
  const std::vector<std::string> own = trace::title_words(title);
  return std::find_first_of(own.begin(), own.end(), words.begin(), words.end()) != own.end();
}

bool is_time_title(std::string_view title) {
  return trace::title_words(title) == std::vector<std::string>{"t"} ||
         has_word(title, {"time", "timestamp", "datetime", "date", "seconds"});
}

TableFile::TableFile(const std::filesystem::path& file, const text::Value& keys) : file_(file.string()) {
  text::require_readable(file, keys.require("file", "positions.csv").where);
  // A pipe cannot be looked into first.
  const bool may_be_packed = std::filesystem::is_regular_file(file);
  trace::Records reader(
      may_be_packed ? trace::contents_of({.given = keys, .file = file}) : trace::Contents{file},
      kTableLimits);
  while (const std::optional<std::string_view> line = reader.next()) {
    if (line->find_first_not_of(" \t,;|\"") == std::string_view::npos || line->starts_with("```")) continue;
    if (lines_.size() == kMostTableLines)
      fail(reader.line(), fmt::format("there are more than {} lines", kMostTableLines),
           "keep the part that is needed");
    lines_.push_back({reader.line(), std::string(*line)});
  }
}

void TableFile::fail(std::int64_t line, std::string cause, std::string suggestion) const {
  throw text::InputError(at(line), std::move(cause), std::move(suggestion));
}

trace::Cells TableFile::cells_of(const Line& line) const {
  if (line.text.size() > kLongestRow)
    fail(line.number, fmt::format("the line is longer than the limit of {} bytes", kLongestRow),
         "check that this is the right file");
  trace::Cells cells;
  trace::split_cells(line.text, separator_, cells);
  return cells;
}

TableFile::Titles TableFile::titles_in(const Line& line) const {
  std::string_view content = line.text;
  if (trace::is_comment(content))
    content.remove_prefix(std::min(content.find_first_not_of(" #%/"), content.size()));
  const Line bare{line.number, std::string(content)};
  Titles titles;
  for (const std::string_view each : cells_of(bare)) {
    if (separator_ == trace::kWhitespace && !titles.empty() && each.find_first_of("([") == 0) {
      titles.back().append(each);
    } else {
      titles.emplace_back(each);
    }
  }
  return titles;
}

bool TableFile::is_header(const Line& line, const AreTitles& are_titles) const {
  return (trace::is_comment(line.text) || numbers_in(cells_of(line)) == 0) && are_titles(titles_in(line));
}

/// The one that gives titles above rows, and then the most rows. Commas may be decimal marks, so they come
/// last.
void TableFile::choose_separator(std::size_t numbers, const AreTitles& are_titles) {
  char best = ',';
  std::tuple<bool, std::size_t, std::size_t> best_score{};
  for (const char separator : {';', '\t', '|', trace::kWhitespace, ','}) {
    separator_ = separator;
    std::size_t titled_width = 0, titled_rows = 0, rows = 0, fuller_rows = 0;
    const std::span<const Line> examined = std::span(lines_).first(std::min(lines_.size(), kLinesExamined));
    for (const Line& line : examined) {
      if (titled_rows == 0 && is_header(line, are_titles)) titled_width = titles_in(line).size();
      if (trace::is_comment(line.text)) continue;
      const trace::Cells cells = cells_of(line);
      if (cells.size() > 1 && cells.size() <= titled_width && figures_in(cells) >= numbers) ++titled_rows;
      if (numbers_in(cells) >= numbers) ++rows;
      if (numbers_in(cells) > numbers) ++fuller_rows;
    }
    if (const std::tuple score{titled_rows > rows / 2, rows, fuller_rows}; score > best_score)
      std::tie(best, best_score) = std::pair{separator, score};
  }
  separator_ = best;
}

void TableFile::find_rows(std::size_t numbers, const AreTitles& are_titles) {
  choose_separator(numbers, are_titles);
  std::string header;
  auto line = lines_.cbegin();
  for (; line != lines_.cend(); ++line) {
    const trace::Cells cells = cells_of(*line);
    if (is_header(*line, are_titles)) {
      titles_ = titles_in(*line);
      header = line->text;
      header_line_ = line->number;
      continue;
    }
    const bool is_comment = trace::is_comment(line->text);
    const std::size_t count = is_comment ? 0 : numbers_in(cells);
    // Below the titles, a line with a number in it is a row, so that a damaged one is reported.
    if (!titles_.empty() && (count > 0 || (!is_comment && figures_in(cells) >= numbers))) break;
    for (std::size_t i = 0; count == 0 && cells.size() == titles_.size() && i < cells.size(); ++i)
      add_unit(titles_[i], cells[i]);
    if (count < numbers || (count * 2 < cells.size() && cells.size() != 3)) continue;
    if (std::none_of(line + 1, line + std::min(kLongestPreamble, lines_.cend() - line),
                     [&](const Line& later) {
                       return !trace::is_comment(later.text) && is_header(later, are_titles);
                     }))
      break;
  }
  for (; line != lines_.cend(); ++line) {
    if (!trace::is_comment(line->text) && line->text != header) rows_.push_back(&*line);
  }
}

void TableFile::require_width(const Line& row, const trace::Cells& cells, std::size_t width) const {
  if (cells.size() <= width || !number_in(cells[width])) return;
  fail(row.number, fmt::format("the row has {} cells, but the table has {} columns", cells.size(), width),
       "correct it; part the cells with semicolons if commas are decimal marks");
}

text::Decimal TableFile::number(const Line& row, std::string_view cell, std::string_view what) const {
  std::optional<text::Decimal> found;
  if (could_group(cell, '.') && has_decimal(',') && !has_decimal('.'))
    found = trace::parse_grouped(cell, ',');
  if (!found) found = number_in(cell);
  if (!found) found = trace::parse_grouped(cell, '.');
  if (!found) found = trace::parse_grouped(cell, ',');
  if (!found) {
    fail(row.number,
         cell.empty() ? fmt::format("the row has no {}", what)
                      : fmt::format("its {}, {}, is not a number", what, text::quote(cell)),
         "correct the row, or start it with # to leave it out");
  }
  if (separator_ != ';' && trace::could_be_thousands(cell) && !has_decimal(',')) {
    fail(row.number,
         fmt::format("the comma in {} may group thousands or be a decimal mark", text::quote(cell)),
         "write numbers with a point, and without separators");
  }
  return *found;
}

bool TableFile::has_decimal(char mark) const {
  const auto settles = [mark](std::string_view cell) {
    return number_in(cell) && !trace::parse_number(cell, mark == ',' ? '.' : ',') && !could_group(cell, mark);
  };
  std::optional<bool>& known = mark == ',' ? decimal_commas_ : decimal_points_;
  if (!known) {
    known = std::any_of(lines_.begin(), lines_.end(), [&](const Line& line) {
      const trace::Cells cells = cells_of(line);
      return std::any_of(cells.begin(), cells.end(), settles);
    });
  }
  return *known;
}

TableFile::Times TableFile::times(const std::vector<const Line*>& of, std::size_t column) const {
  std::vector<std::optional<trace::Stamp>> stamps;
  std::optional<trace::DateOrder> order;
  for (const Line* row : of) {
    const auto& stamp = stamps.emplace_back(trace::parse_stamp(cell(cells_of(*row), column)));
    if (stamp.has_value() != stamps[0].has_value() ||
        (stamp && stamp->date.has_value() != stamps[0]->date.has_value()))
      fail(row->number, "its time is not written like the first row's", "correct the row");
    if (!order && stamp && stamp->date) order = stamp->date->order;
  }
  const text::Unit* titled = trace::parse_title(title(column)).unit;
  Times times;
  bool is_dated = false;
  for (const Line* row : of) {
    const std::optional<trace::Stamp>& stamp = stamps[times.of_rows.size()];
    std::optional<__int128> ns;
    if (stamp) {
      is_dated = stamp->date.has_value();
      if (!order && stamp->date != stamps[0]->date)
        fail(row->number, "its date may have its day or its month first", "write dates as in 2026-03-02");
      const auto midnight =
          is_dated ? stamp->date->midnight(order.value_or(trace::DateOrder::day_first)) : Nanos{};
      if (midnight) ns = (*midnight + stamp->clock.value_or(Nanos{})).count();
    } else {
      const text::Decimal count = number(*row, cell(cells_of(*row), column), "time");
      const text::Unit* unit = titled != nullptr && titled->dimension == text::Dimension::time
                                   ? titled
                                   : trace::unix_time_unit(count.to_double());
      ns = (unit == nullptr ? count : unit->to_base(count)).to_count(-9);
      is_dated = ns && trace::as_unix_time(*ns);
    }
    constexpr __int128 kLatest = Nanos(2 * trace::kLongestRecording).count();
    if (!ns || *ns < 0 || *ns > kLatest) fail(row->number, "its time is out of range", "correct the row");
    times.of_rows.emplace_back(static_cast<std::int64_t>(*ns));
  }
  const auto could_be_serial = [](Nanos time) {
    return time >= std::chrono::seconds{20'000} && time < std::chrono::seconds{80'000};
  };
  if (!of.empty() && !stamps[0] && titled == nullptr && !titles_.empty() &&
      std::all_of(times.of_rows.begin(), times.of_rows.end(), could_be_serial)) {
    fail(of[0]->number, "the times may be seconds, or a spreadsheet's days",
         "write dates as in 2026-03-02 08:00, or title the column time (s)");
  }
  if (of.empty() || (!is_dated && !stamps[0])) return times;
  const auto earliest = std::min_element(times.of_rows.begin(), times.of_rows.end());
  const Nanos first = *earliest;
  if (is_dated)
    times.first_date = first + stamps[earliest - times.of_rows.begin()].value_or(trace::Stamp{}).zone;
  for (Nanos& time : times.of_rows) time -= first;
  return times;
}

}  // namespace magpie::manifest
