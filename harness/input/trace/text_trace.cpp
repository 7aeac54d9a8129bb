#include <fmt/core.h>

#include "trace/accumulator.h"
#include "trace/calendar.h"
#include "trace/columns.h"
#include "trace/formats.h"

namespace magpie::trace {
namespace {

class TextTrace {
 public:
  explicit TextTrace(const Source& source)
      : source_(source),
        layout_(detect_layout(source)),
        columns_(choose_columns(source, layout_)),
        conversion_(source, *columns_.unit),
        rows_(source, layout_) {}

  Recording read() {
    const bool timed_by_rows = !source_.period && !conversion_.is_charging_time();
    if (timed_by_rows) prepare_times();
    Accumulator samples([this] { return rows_.where(); });
    while (rows_.next()) {
      const double value = conversion_(number(columns_.value));
      refuse_other_unit();
      if (timed_by_rows) {
        samples.add_at(row_time_ns(), value);
        continue;
      }
      if (columns_.rests_on_presumed_time) watch_presumed_time();
      if (source_.period) {
        samples.add_for(*source_.period, value);
      } else {
        samples.add_charging_time(value, source_.store_j);
      }
    }
    Recording recording = samples.finish(conversion_.is_charging_time() ? "text, charging times" : "text");
    // A clock may slip now and then. A column that falls this often is a measurement.
    if (falls_ * 20 > recording.samples) {
      refuse_at_start("the first column does not look like time, so either may hold the values",
                      "set column to 1 or 2");
    }
    recording.warnings.insert(recording.warnings.begin(), columns_.warnings.begin(), columns_.warnings.end());
    recording.first_time = first_time_;
    return recording;
  }

 private:
  [[noreturn]] void refuse_at_start(const std::string& cause, const std::string& suggestion) const {
    throw text::InputError({source_.file.string(), layout_.first_data_line}, cause, suggestion);
  }
  [[noreturn]] void refuse_cell(std::size_t column, std::string_view problem,
                                const std::string& suggestion) const {
    throw text::InputError(
        rows_.where(),
        fmt::format("{} in column {} {}", text::quote(rows_.cell(column)), column + 1, problem), suggestion);
  }

  void prepare_times() {
    if (!columns_.stamps.empty()) {
      const std::size_t first = columns_.stamps[0];
      if (layout_.kinds[first] != CellKind::clock) date_order_ = settle_date_order(source_, layout_, first);
      return;
    }
    if (!columns_.elapsed)
      refuse_at_start("the file has no column of times", "set period, for example to 1ms");
    if (columns_.time_unit != nullptr) return;
    // No unit would mend times that are out of order, so that is the more useful thing to say.
    std::optional<__int128> previous;
    while (rows_.next()) {
      const __int128 time = row_time_ns();
      if (previous) require_later(time, *previous, [this] { return rows_.where(); });
      previous = time;
    }
    refuse_at_start(fmt::format("nothing states the unit of the times in column {}", *columns_.elapsed + 1),
                    "set time_unit, for example to s or ms; or set period if the samples are evenly spaced");
  }

  text::Decimal number(std::size_t column) {
    const std::string_view cell = rows_.cell(column);
    if (!layout_.decimal_mark && cell.find_first_of(".,") != std::string_view::npos) {
      if (layout_.separator != ';' && could_be_thousands(cell)) {
        refuse_cell(column, "may have a decimal comma or a thousands separator",
                    "set decimal to comma, or save the file without thousands separators");
      }
      layout_.decimal_mark = cell[cell.find_last_of(".,")];
    }
    const char mark = layout_.decimal_mark.value_or('.');
    if (const std::optional<text::Decimal> value = parse_number(cell, mark)) return *value;
    if (parse_number(cell, mark == '.' ? ',' : '.')) {
      refuse_cell(column, fmt::format("does not use the file's decimal mark, '{}'", mark),
                  "use one decimal mark throughout, and no thousands separators");
    }
    refuse_cell(column, "is not a number",
                column == columns_.value
                    ? "correct or remove the row; write numbers without units or thousands separators"
                    : "correct the row, or set period if the samples are evenly spaced");
  }

  /// In "1.5 mW" between spaces, the unit is a cell of its own.
  void refuse_other_unit() const {
    const std::size_t next = columns_.value + 1;
    if (next >= rows_.cells().size() || next >= layout_.kinds.size() || layout_.kinds[next] != CellKind::word)
      return;
    const text::Unit* unit = text::find_unit(rows_.cells()[next]);
    if (unit == nullptr || unit == columns_.unit || unit->dimension != columns_.unit->dimension) return;
    refuse_cell(next, fmt::format("contradicts the unit {}", columns_.unit->symbol),
                "use one unit throughout");
  }

  __int128 row_time_ns() {
    if (columns_.elapsed) {
      text::Decimal time = number(*columns_.elapsed);
      if (columns_.time_unit != nullptr) time = columns_.time_unit->to_base(time);
      if (const std::optional<__int128> count = time.to_count(-9)) return *count;
      refuse_cell(*columns_.elapsed, "is too large to be a time", "correct the row");
    }
    Nanos time{};
    Nanos zone{};
    bool dated = false;
    for (const std::size_t column : columns_.stamps) {
      const std::optional<Stamp> stamp = parse_stamp(rows_.cell(column));
      const bool wants_date = layout_.kinds[column] != CellKind::clock;
      if (!stamp || stamp->date.has_value() != wants_date) {
        refuse_cell(column, "is not a date or time like the others", "correct the row, or set period");
      }
      time += stamp->clock.value_or(Nanos{});
      zone += stamp->zone;
      if (!wants_date) continue;
      dated = true;
      const std::optional<Nanos> midnight = stamp->date->midnight(date_order_);
      if (!midnight) refuse_cell(column, "is not a day of the calendar", "correct the row, or set period");
      time += *midnight;
    }
    if (dated && !first_time_) first_time_ = time + zone;
    return time.count();
  }

  void watch_presumed_time() {
    const std::optional<text::Decimal> time =
        parse_number(rows_.cells()[0], layout_.decimal_mark.value_or('.'));
    if (!time) return;
    if (previous_presumed_ && time->to_double() < *previous_presumed_) ++falls_;
    previous_presumed_ = time->to_double();
  }

  const Source& source_;
  Layout layout_;
  Columns columns_;
  Conversion conversion_;
  RowReader rows_;
  DateOrder date_order_ = DateOrder::day_first;
  std::optional<double> previous_presumed_;
  std::optional<Nanos> first_time_;
  std::uint64_t falls_ = 0;
};

}  // namespace

Recording read_text_trace(const Source& source) {
  source.refuse({"node", "peer"}, "a text trace");
  return TextTrace(source).read();
}

}  // namespace magpie::trace
