#include "trace/layout.h"

#include <fmt/core.h>

#include <cctype>
#include <map>
#include <set>

#include "trace/first_lines.h"
#include "trace/notes.h"

namespace magpie::trace {
namespace {

constexpr std::size_t kLinesExamined = 2000;
constexpr std::size_t kBytesExamined = std::size_t{4} << 20U;

std::vector<Line> first_lines(const Source& source, const Contents& contents) {
  Records records(contents);
  std::vector<Line> lines;
  for (std::size_t bytes = 0; lines.size() < kLinesExamined && bytes < kBytesExamined;) {
    const std::optional<std::string_view> line = records.next();
    if (!line) break;
    if (records.line() <= source.skip_lines || line->find_first_not_of(" \t,;|\"") == std::string_view::npos)
      continue;
    lines.push_back({records.line(), std::string(*line), is_comment(*line)});
    bytes += line->size();
  }
  return lines;
}

CellKind kind_at(const Kinds& kinds, std::size_t column) {
  return column < kinds.size() ? kinds[column] : CellKind::empty;
}

/// Spreadsheets leave the time off a date at midnight.
bool is_like(CellKind kind, CellKind usual) {
  return kind == usual || (kind == CellKind::date && usual == CellKind::date_and_clock);
}

Kinds commonest_row(Lines lines) {
  std::map<Kinds, std::size_t> scores;
  Kinds best;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Kinds& kinds = lines[i].kinds;
    if (count_of(kinds, CellKind::number) == 0) continue;
    // A legend's "Samples,3" must not outvote a few rows of data above it.
    const bool is_fact =
        kinds[0] == CellKind::word && std::count_if(kinds.begin(), kinds.end(), holds_data) == 1;
    if ((scores[kinds] += is_fact ? i / 8 + 1 : i + 1) > scores[best]) best = kinds;
  }
  return best;
}

/// Whether the row has a number or a time wherever the usual one does, whatever is written beside them.
bool is_ordinary(const Kinds& kinds, const Kinds& usual) {
  for (std::size_t i = 0; i < usual.size(); ++i) {
    if (holds_data(usual[i]) && !is_like(kind_at(kinds, i), usual[i])) return false;
  }
  return true;
}

/// Settings such as "Sample Interval,0.02" may stand beside the first rows, beyond an empty column.
void blank_side_notes(Lines lines, Kinds& usual) {
  const Kinds whole = usual;
  const auto gap =
      static_cast<std::size_t>(std::find(whole.begin(), whole.end(), CellKind::empty) - whole.begin());
  for (std::size_t i = 1; i < whole.size() && gap < whole.size(); ++i) {
    if (whole[i - 1] != CellKind::word || whole[i] != CellKind::number) continue;
    const auto lacks_note = [&](const Line& line) {
      Kinds rest = usual;
      rest[i] = CellKind::empty;
      return count_of(rest, CellKind::number) > 0 && is_ordinary(line.kinds, rest) &&
             kind_at(line.kinds, i) != CellKind::number && kind_at(line.kinds, i - 1) != CellKind::number;
    };
    const bool is_apart = i + 1 == gap || (i >= 2 && whole[i - 2] == CellKind::empty);
    if (is_apart && std::any_of(lines.begin(), lines.end(), lacks_note))
      usual[i - 1] = usual[i] = CellKind::empty;
  }
}

/// A damaged row counts too, so that it is reported and not passed over as prose.
bool looks_like_data(const Kinds& kinds, const Kinds& usual) {
  if (kinds.empty()) return false;
  if (usual[0] == CellKind::word)
    return kinds.size() == usual.size() && count_of(kinds, CellKind::number) > 0;
  const bool mostly_words = count_of(kinds, CellKind::word) > count_of(usual, CellKind::word) + 1;
  return (is_like(kinds[0], usual[0]) || kinds[0] == CellKind::garbled) && !mostly_words &&
         (kinds[0] != CellKind::empty || kinds == usual);
}

std::size_t find_start(Lines lines, const Layout& layout) {
  const Kinds& usual = layout.kinds;
  std::size_t ordinary = 0;
  const bool is_blanked =
      std::none_of(lines.begin(), lines.end(), [&](const Line& line) { return line.kinds == usual; });
  while (is_blanked ? !is_ordinary(lines[ordinary].kinds, usual) : lines[ordinary].kinds != usual) ++ordinary;
  std::size_t start = ordinary;
  bool below_titles = true;
  for (std::size_t i = ordinary; i-- > 0;) {
    const Kinds& kinds = lines[i].kinds;
    // A stray number above a row of titles belongs to the preamble.
    below_titles = below_titles && !(usual.size() > 1 && kinds.size() >= usual.size() &&
                                     count_of(kinds, CellKind::word) == kinds.size());
    if (looks_like_data(kinds, usual) && (below_titles || kinds.size() == usual.size())) start = i;
  }
  // Rows with notes beside them, even with a time or a value amiss, are data too.
  const std::size_t key = layout.first_data_column();
  const auto separators = [&](const Line& line) {
    return std::count(line.text.begin(), line.text.end(), layout.separator);
  };
  for (; start > 0; --start) {
    const Line& line = lines[start - 1];
    const bool has_time_only =
        line.kinds.size() == key + 1 && is_like(line.kinds[key], usual[key]) &&
        (is_stamp(usual[key]) || (key > 1 && separators(line) == separators(lines[start])));
    const bool has_value_only = key > 1 && key + 1 < usual.size() && line.kinds.size() == usual.size() &&
                                line.kinds.back() == CellKind::number &&
                                line.kinds[key - 1] == CellKind::empty;
    const bool lacks_last_values = line.kinds.size() < usual.size() &&
                                   std::count_if(line.kinds.begin(), line.kinds.end(), holds_data) >= 2 &&
                                   std::equal(line.kinds.begin(), line.kinds.end(), usual.begin()) &&
                                   layout.separator != kWhitespace &&
                                   separators(line) == separators(lines[start]);
    const bool is_total = key == 0 && start > 1 && line.kinds.size() == usual.size() &&
                          count_of(line.kinds, CellKind::number) > 0 &&
                          lines[start - 2].kinds.size() == usual.size() &&
                          names_a_total(cells_of(line.text, layout.separator)[0]);
    if (!is_ordinary(line.kinds, usual) && !has_time_only && !has_value_only && !lacks_last_values &&
        !is_total)
      break;
    // Columns may be titled with numbers, as in ",0,1".
    if (key == 1 && usual[0] == CellKind::word && line.kinds[0] == CellKind::empty) break;
  }
  return start;
}

/// A first row whose first cell is damaged must not pass for a header, or it would be lost without a word.
void refuse_damaged_first_row(const Source& source, Lines above, const Layout& layout) {
  if (above.empty()) return;
  const Line& line = above.back();
  const Kinds& kinds = line.kinds;
  if (kinds.size() != layout.kinds.size() || count_of(kinds, CellKind::number) == 0 ||
      !std::equal(kinds.begin() + 1, kinds.end(), layout.kinds.begin() + 1)) {
    return;
  }
  // Columns may be titled with numbers, as in "time,0,1" or ",0,1".
  const Cells cells = cells_of(line.text, layout.separator);
  const bool starts_like_titles =
      cells[0].empty() ? cells[1] == "0" : std::isalpha(static_cast<unsigned char>(cells[0][0])) != 0;
  const Kinds higher = above.size() > 1 ? above[above.size() - 2].kinds : Kinds{};
  const bool follows_titles = higher.size() == kinds.size() && count_of(higher, CellKind::number) == 0;
  if (starts_like_titles && !follows_titles) return;
  throw text::InputError(
      {source.file.string(), line.number},
      fmt::format("the row starts with {}, unlike those below it", text::quote(cells[0])),
      fmt::format("correct it, or set skip_lines to {} if it is not a sample", line.number));
}

/// Where most samples are missing, the commonest row is a time alone.
void add_sparse_columns(Lines data, Layout& layout) {
  if (std::count_if(layout.kinds.begin(), layout.kinds.end(), holds_data) > 1 ||
      !layout.title(layout.first_data_column()).is_time()) {
    return;
  }
  for (const Line& line : data) {
    if (is_ordinary(line.kinds, layout.kinds) && count_of(line.kinds, CellKind::number) > 1 &&
        line.kinds.size() <= layout.titles.size()) {
      layout.kinds = line.kinds;
      return;
    }
  }
}

std::string as_note(std::string_view line) {
  const std::string note = text::replace_all(std::string(line), "\"", "");
  return note.substr(0, note.find_last_not_of(" \t,;|") + 1);
}

void gather_notes(Lines lines, std::size_t start, Layout& layout) {
  constexpr std::size_t kRowsWithNotes = 50;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Cells cells = cells_of(lines[i].text, layout.separator);
    const bool is_data = i >= start && is_ordinary(lines[i].kinds, layout.kinds);
    if (!is_data) layout.notes.push_back(as_note(lines[i].text));
    if (is_data && i < start + kRowsWithNotes) {
      for (std::size_t k = 0; k + 1 < cells.size(); ++k) {
        if (lines[i].kinds[k] == CellKind::word &&
            (layout.kind(k + 1) != CellKind::number || layout.kind(k + 2) == CellKind::empty))
          layout.notes.push_back(fmt::format("{}: {}", cells[k], cells[k + 1]));
      }
    }
    if (i + 1 >= start || lines[i].comment || layout.separator == kWhitespace) continue;
    // A row of names may have its values in the row below.
    const Cells below = cells_of(lines[i + 1].text, layout.separator);
    for (std::size_t k = 1; k < std::min(cells.size(), below.size()); ++k)
      layout.notes.push_back(fmt::format("{}: {}", cells[k], below[k]));
  }
}

/// Costs a pass over the whole file, so it is for when nothing above the data states a unit.
void gather_legend_below(const Source& source, std::int64_t last_examined, Layout& layout) {
  if (source.unit != nullptr || layout.titles.empty()) return;
  for (std::size_t column = 0; column < layout.width(); ++column) {
    const Measure* measure = measure_of(layout, column);
    if (measure != nullptr && measure->dimension != text::Dimension::time) return;
  }
  constexpr std::size_t kMostLegendLines = 200;
  const std::size_t above = layout.notes.size();
  Records records(layout.contents);
  while (const std::optional<std::string_view> line = records.next()) {
    if (records.line() <= last_examined || line->empty()) continue;
    if (text::is_digit(line->front()) || layout.notes.size() == above + kMostLegendLines) {
      layout.notes.resize(above);
    } else {
      layout.notes.push_back(as_note(*line));
    }
  }
}

void gather_rows(Lines data, Layout& layout) {
  layout.rows.clear();
  for (const Line& line : data) {
    if (!is_ordinary(line.kinds, layout.kinds)) continue;
    const Cells cells = cells_of(line.text, layout.separator);
    layout.rows.emplace_back(cells.begin(), cells.end()).resize(layout.kinds.size());
  }
}

RowFilter read_filter(const text::Value& condition, Layout& layout) {
  const std::size_t equals = condition.string().find('=');
  text::Value column = condition;
  column.scalar = text::trim(std::string_view(condition.scalar).substr(0, equals));
  const std::string value(
      equals == std::string::npos ? "" : text::trim(std::string_view(condition.scalar).substr(equals + 1)));
  if (column.scalar.empty() || value.empty())
    condition.fail(text::quote(condition.scalar) + " is not COLUMN=VALUE",
                   "write, for example, sensor=window");
  return {named_column(column, layout, layout.warnings), value};
}

[[noreturn]] void refuse_empty_choice(const Source& source, const text::Value& condition, Layout& layout) {
  constexpr std::size_t kMostOffered = 20;
  const RowFilter filter = layout.filters.back();
  layout.filters.pop_back();
  std::set<std::string> values;
  for (RowReader rows(source, layout); values.size() < kMostOffered && rows.next();) {
    if (!rows.cell(filter.column).empty()) values.emplace(rows.cell(filter.column));
  }
  condition.fail(
      fmt::format("no row has {} in {}", text::quote(filter.value), layout.describe(filter.column)),
      values.empty() ? "name another column" : text::suggest(filter.value, {values.begin(), values.end()}));
}

/// The chosen rows may all lie below those that the layout was told from.
void choose_rows(const Source& source, Layout& layout) {
  const text::Value* where = source.given.find("where");
  if (where == nullptr) return;
  for (const text::Value& condition :
       where->kind == text::Value::Kind::list ? where->items() : std::vector{*where}) {
    if (condition.is("all")) continue;
    layout.filters.push_back(read_filter(condition, layout));
    if (!RowReader(source, layout).next()) refuse_empty_choice(source, condition, layout);
  }
  layout.rows.clear();
  Kinds kinds;
  for (RowReader rows(source, layout); layout.rows.size() < kLinesExamined && rows.next();) {
    kinds.resize(rows.cells().size());
    std::transform(rows.cells().begin(), rows.cells().end(), kinds.begin(), kind_of);
    if (is_ordinary(kinds, layout.kinds))
      layout.rows.emplace_back(rows.cells().begin(), rows.cells().end()).resize(layout.kinds.size());
  }
}

}  // namespace

Layout detect_layout(const Source& source) {
  Layout layout{.contents = contents_of(source)};
  layout.warnings = layout.contents.warnings;
  std::vector<Line> lines = first_lines(source, layout.contents);
  layout.separator = layout.contents.sheet ? '\t' : choose_separator(lines, source.decimal_mark);
  for (Line& line : lines) {
    if (line.comment) continue;
    for (const std::string_view cell : cells_of(line.text, layout.separator))
      line.kinds.push_back(kind_of(cell));
  }
  layout.kinds = commonest_row(lines);
  if (layout.kinds.empty()) {
    throw text::InputError(
        {source.file.string(), lines.empty() ? 0 : lines.back().number},
        lines.empty() ? "the file holds no samples" : "there is no row of numbers up to here",
        "a trace has plain numbers, one sample to a line; skip_lines passes over a long preamble");
  }
  blank_side_notes(lines, layout.kinds);
  const std::size_t start = find_start(lines, layout);
  const Lines above = Lines(lines).first(start);
  const Lines data = Lines(lines).subspan(start);
  layout.first_data_line = data[0].number;
  refuse_damaged_first_row(source, above, layout);
  gather_rows(data, layout);
  read_header(above, data, layout);
  if (!source.as_released) find_channel_letters(layout);
  add_sparse_columns(data, layout);
  gather_rows(data, layout);
  gather_notes(lines, start, layout);
  gather_legend_below(source, lines.back().number, layout);
  settle_decimal_mark(source, data, layout);
  refuse_ambiguous_commas(source, above, data, layout);
  choose_rows(source, layout);
  return layout;
}

}  // namespace magpie::trace
