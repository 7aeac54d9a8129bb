#include "trace/stray_rows.h"

#include <fmt/core.h>

#include <algorithm>

#include "trace/calendar.h"

namespace magpie::trace {
namespace {

bool could_be_number(std::string_view cell) {
  const CellKind kind = kind_of(cell);
  return kind == CellKind::number || kind == CellKind::garbled;
}

}  // namespace

void StrayRows::Count::add(const text::Location& where, std::uint64_t count) {
  if (rows == 0) first = where;
  rows += count;
}

StrayRows::StrayRows(const Layout& layout, const Columns& columns) : layout_(layout), columns_(columns) {
  const bool is_timed =
      !columns.timing.fields.empty() && holds_data(layout.kind(columns.timing.fields[0].column));
  key_ = is_timed ? columns.timing.fields[0].column : layout.first_data_column();
}

bool StrayRows::starts_like_sample(const RowReader& rows) const {
  const std::string_view cell = rows.cell(key_);
  if (layout_.kind(key_) != CellKind::number) return is_stamp(kind_of(cell));
  if (parse_number(cell, '.')) return true;
  return key_ == columns_.value.column ? says_missing(cell) || could_be_number(cell)
                                       : kind_of(cell) == CellKind::number && !says_missing(cell);
}

bool StrayRows::take_total(const RowReader& rows) {
  const std::string_view label = rows.cell(0);
  if (label.empty() || text::is_digit(label[0]) || !names_a_total(label)) return false;
  // Beside a sample, "Max" is a note on the left, or the name that all rows have.
  const bool is_labelled_value =
      key_ == 1 && columns_.value.column == 1 && !layout_.rows.empty() && !names_a_total(layout_.rows[0][0]);
  const bool sums_every_column =
      text::lower(label) == "total" && !layout_.rows.empty() && layout_.rows[0][0] != label;
  if (starts_like_sample(rows) && !is_labelled_value && !sums_every_column) return false;
  totals_.add(rows.where());
  return true;
}

void StrayRows::take(const RowReader& rows, const text::InputError& error) {
  const Cells& cells = rows.cells();
  const auto words = std::count_if(cells.begin(), cells.end(),
                                   [](std::string_view cell) { return kind_of(cell) == CellKind::word; });
  const bool is_prose = words > std::count(layout_.kinds.begin(), layout_.kinds.end(), CellKind::word) + 1;
  const bool is_cut_short = layout_.separator == kWhitespace && cells.size() < layout_.kinds.size();
  const bool has_time = starts_like_sample(rows);
  if (has_time && !is_prose && !is_cut_short) throw error;

  const std::string_view value = rows.cell(columns_.value.column);
  const bool is_title_again = !layout_.titles.empty() && value == layout_.name(columns_.value.column);
  if (is_title_again || !(has_time || could_be_number(value) || could_be_number(rows.cell(key_)) ||
                          layout_.kinds.size() == 1)) {
    recent_notes_.add(rows.where());
    return;
  }
  if (!first_doubt_) first_doubt_ = error;
  doubtful_.add(rows.where());
  if (doubtful_.rows > kLongestFooter) throw text::InputError(*first_doubt_);
}

void StrayRows::leave_out_below(const text::Location& where, std::size_t count) {
  doubtful_.add(where, count);
}

void StrayRows::confirm_within_data() {
  if (first_doubt_) throw text::InputError(*first_doubt_);
  if (recent_notes_.rows == 0) return;
  notes_.add(recent_notes_.first, recent_notes_.rows);
  recent_notes_ = {};
}

std::vector<std::string> StrayRows::warnings() const {
  std::vector<std::string> warnings;
  const auto report = [&](const Count& count, std::string_view what) {
    if (count.rows == 0) return;
    warnings.push_back(text::located(
        count.first, fmt::format("this {} is left out{}", what,
                                 count.rows == 1 ? "" : fmt::format(", with {} more", count.rows - 1))));
  };
  report(notes_, "line of text among the samples");
  report(totals_, "row of totals");
  report(doubtful_, "row below the data, which is unlike the samples,");
  return warnings;
}

}  // namespace magpie::trace
