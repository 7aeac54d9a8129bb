#include "trace/row_numbers.h"

#include <fmt/core.h>

#include <algorithm>

#include "trace/notes.h"

namespace magpie::trace {

RowNumbers::RowNumbers(const Source& source, const Layout& layout)
    : source_(source),
      layout_(layout),
      mark_(layout.decimal_mark),
      mark_is_sure_(layout.decimal_mark_is_sure),
      stated_marker_(stated_marker(layout)) {}

std::optional<text::Decimal> RowNumbers::parse(std::string_view cell) const {
  const std::optional<text::Decimal> plain = parse_number(cell, mark_.value_or('.'));
  return plain ? plain : parse_grouped(cell, mark_.value_or('.'));
}

std::optional<text::Decimal> RowNumbers::read(const RowReader& rows, std::size_t column) {
  const std::string_view cell = rows.cell(column);
  if (!mark_ && cell.find_first_of(".,") != std::string_view::npos && kind_of(cell) == CellKind::number) {
    if (layout_.separator != ';' && could_be_thousands(cell) && parse_number(cell, ',')) {
      rows.refuse_cell(column, "may have a decimal comma or a thousands separator",
                       "set decimal to comma, or to point if commas group thousands");
    }
    mark_ = parse_number(cell, ',') || (!parse_number(cell, '.') && !parse_grouped(cell, '.')) ? ',' : '.';
  }
  const char mark = mark_.value_or('.');
  if (const std::optional<text::Decimal> number = parse_number(cell, mark)) return number;
  const bool has_other_mark = parse_number(cell, mark == '.' ? ',' : '.').has_value();
  const std::optional<text::Decimal> grouped = parse_grouped(cell, mark);
  if (grouped && (mark_is_sure_ || !has_other_mark)) return grouped;
  if (has_other_mark) {
    rows.refuse_cell(column, fmt::format("does not use the file's decimal mark, '{}'", mark),
                     "use one decimal mark throughout, or set decimal");
  }
  return std::nullopt;
}

bool RowNumbers::is_marker(double number, std::size_t column, const Measure& measure) {
  if (source_.marker) return number == *source_.marker;
  if (number == stated_marker_) return true;
  if (!is_usual_marker(number, measure)) return false;
  if (number > 0 || !measure.is_signed()) return true;
  // -999 mV is a reading like any other in a signal that swings so far.
  const auto [lowest, is_new] = lowest_.emplace(column, 0);
  if (is_new) {
    for (RowReader rows(source_, layout_); rows.next();) {
      const double other = parse(rows.cell(column)).value_or(text::Decimal{}).to_double();
      if (!is_usual_marker(other, measure)) lowest->second = std::min(lowest->second, other);
    }
  }
  return number < -1e30 || lowest->second > number / 4;
}

std::optional<text::Decimal> RowNumbers::value(const RowReader& rows, std::size_t column,
                                               const Measure& measure) {
  const std::optional<text::Decimal> number = read(rows, column);
  if (number) return is_marker(number->to_double(), column, measure) ? std::nullopt : number;
  if (says_missing(rows.cell(column))) return std::nullopt;
  rows.refuse_cell(column, "is not a number",
                   "correct it, or write NaN if the sample is missing; write numbers without units");
}

text::Decimal RowNumbers::time(const RowReader& rows, std::size_t column) {
  if (const std::optional<text::Decimal> number = read(rows, column)) return *number;
  rows.refuse_cell(column, "is not a number",
                   "correct the row, or set period if the samples are evenly spaced");
}

}  // namespace magpie::trace
