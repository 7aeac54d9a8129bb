#include "trace/row_clock.h"

#include <cmath>
#include <utility>

namespace magpie::trace {
namespace {

using namespace std::chrono_literals;

constexpr const char* kCorrectTheRow = "correct the row, or set period";
constexpr Nanos kOneDay = 24h;

DateOrder settle_date_order(const Source& source, const Layout& layout, std::size_t column) {
  if (source.date_order) return *source.date_order;
  std::optional<WrittenDate> first;
  std::optional<text::InputError> doubt;
  for (RowReader rows(source, layout); rows.next();) {
    const std::optional<Stamp> stamp = parse_stamp(rows.cell(column));
    if (!stamp && parse_interval(rows.cell(column))) return DateOrder::month_first;
    if (!stamp || !stamp->date) continue;
    if (stamp->date->order) return *stamp->date->order;
    if (!first) first = stamp->date;
    if (doubt || stamp->date == first) continue;
    doubt.emplace(rows.where(), text::quote(rows.cell(column)) + " may have its day or its month first",
                  "set date_order to dmy or mdy");
  }
  const std::string title = text::lower(layout.name(column));
  const auto says = [&](std::string_view a, std::string_view b) {
    return title.find(a) != std::string::npos || title.find(b) != std::string::npos;
  };
  if (says("m/d", "mm-dd")) return DateOrder::month_first;
  if (says("d/m", "dd-mm")) return DateOrder::day_first;
  if (doubt) throw text::InputError(*doubt);
  // Within a single day the order makes no difference to the steps.
  return DateOrder::day_first;
}

/// A serial date is written with too few decimals to be exact, so it is taken for the roundest time that
/// fits.
Nanos serial_time(double days, int decimals) {
  const double seconds = days * 86'400;
  const double last_place = 86'400 * std::pow(10.0, -decimals);
  for (const double grid : {60.0, 1.0}) {
    const double rounded = std::round(seconds / grid) * grid;
    if (grid >= last_place && std::abs(seconds - rounded) <= last_place * 0.501)
      return 1s * std::llround(rounded);
  }
  return 1ms * std::llround(seconds * 1000);
}

}  // namespace

struct RowClock::Parts {
  Nanos clock{};
  Nanos zone{};
  std::optional<Nanos> midnight;
  std::optional<Nanos> length;
  std::optional<int> year, month;
  int day = 1;
};

RowClock::RowClock(const Source& source, const Layout& layout, const Timing& timing, RowNumbers& numbers)
    : layout_(layout), timing_(timing), numbers_(numbers) {
  const TimeField& first = timing.fields[0];
  const bool is_written_clock = layout.kind(first.column) == CellKind::clock;
  is_clock_alone_ = is_written_clock || first.role >= TimeRole::hour;
  if (first.role == TimeRole::stamp && !is_written_clock)
    date_order_ = settle_date_order(source, layout, first.column);
}

void RowClock::add_stamp(const RowReader& rows, const TimeField& field, Parts& parts) const {
  const std::string_view cell = rows.cell(field.column);
  std::optional<Stamp> stamp = field.role == TimeRole::stamp ? parse_stamp(cell) : parse_digit_stamp(cell);
  if (const std::optional<Interval> interval = stamp ? std::nullopt : parse_interval(cell)) {
    if (interval->length == Nanos{})
      rows.refuse_cell(field.column, "is an interval of no length", kCorrectTheRow);
    stamp = interval->start;
    parts.length = interval->length;
  }
  if (!stamp || stamp->date.has_value() == (layout_.kind(field.column) == CellKind::clock))
    rows.refuse_cell(field.column, "is not a date or time like the others", kCorrectTheRow);
  parts.clock += stamp->clock.value_or(Nanos{});
  parts.zone += stamp->zone;
  if (!stamp->date) return;
  parts.midnight = stamp->date->midnight(date_order_);
  if (!parts.midnight) rows.refuse_cell(field.column, "is not a day of the calendar", kCorrectTheRow);
}

void RowClock::add_number(const RowReader& rows, const TimeField& field, Parts& parts) {
  const double number = numbers_.time(rows, field.column).to_double();
  const auto within = [&](double high, const char* problem) {
    if (!(number >= 0 && number <= high)) rows.refuse_cell(field.column, problem, kCorrectTheRow);
    return static_cast<int>(number);
  };
  const auto add = [&](Nanos unit, double count) {
    parts.clock += Nanos{std::llround(count * static_cast<double>(unit.count()))};
  };
  switch (field.role) {
    case TimeRole::year: parts.year = full_year(within(2250, "is not a year")); break;
    case TimeRole::month: parts.month = within(12, "is not a month"); break;
    case TimeRole::day:
      parts.day = within(32, "is not a day of the month");
      add(kOneDay, number - parts.day);
      break;
    case TimeRole::day_of_year:
      within(parts.year ? 367 : 40'000, "is not a day of the year");
      add(kOneDay, number - 1);
      break;
    case TimeRole::hour: within(24, "is not an hour of the day"), add(1h, number); break;
    case TimeRole::minute: within(60, "is not a minute of the hour"), add(1min, number); break;
    case TimeRole::second: within(61, "is not a second of the minute"), add(1s, number); break;
    case TimeRole::serial:
      if (within(100'000, "is not a spreadsheet's date") > 0) parts.midnight = kSerialDayZero;
      parts.clock += serial_time(number, field.decimals);
      break;
    default: {
      const double hhmmss = field.role == TimeRole::hhmm ? number * 100 : number;
      const double minutes = std::floor(std::fmod(hhmmss, 10'000) / 100);
      const double seconds = std::fmod(hhmmss, 100);
      if (!(hhmmss >= 0 && hhmmss <= 240'000) || minutes >= 60 || seconds >= 60)
        rows.refuse_cell(field.column, "is not a time of day", "correct the row, or time_unit");
      add(1s, std::floor(hhmmss / 10'000) * 3600 + minutes * 60 + seconds);
    }
  }
}

/// Of a date in several columns. Without a year, it is one that has a leap day only if the file does.
Nanos RowClock::midnight_of(const RowReader& rows, const Parts& parts) {
  const int month = parts.month.value_or(1);
  in_leap_year_ = in_leap_year_ || (month == 2 && parts.day == 29);
  const int year = parts.year.value_or(in_leap_year_ ? 1972 : 1973);
  const std::optional<Nanos> midnight = WrittenDate{year, month, parts.day}.midnight(DateOrder::month_first);
  if (!midnight)
    throw text::InputError(rows.where(), "the row's date is not a day of the calendar", kCorrectTheRow);
  return parts.year || !in_leap_year_ ? *midnight : *midnight + 366 * kOneDay;
}

void RowClock::join_years(const RowReader& rows, Nanos midnight, Nanos clock) {
  const Nanos before = std::exchange(previous_midnight_, midnight).value_or(midnight);
  const Nanos clock_before = std::exchange(previous_clock_, clock);
  if (midnight == before) return;
  const auto date_of = [](Nanos time) {
    return std::chrono::year_month_day{std::chrono::sys_days{std::chrono::floor<std::chrono::days>(time)}};
  };
  const std::chrono::year_month_day from = date_of(before);
  const std::chrono::year_month_day to = date_of(midnight);
  if (from.year() == to.year() || to.day() != 1d) return;
  // Such a year has no leap day, unless the file does.
  const std::chrono::year common = from.day() == 29d ? 1972y : 1973y;
  const std::chrono::days days = std::chrono::sys_days{common / to.month() / to.day()} -
                                 std::chrono::sys_days{common / from.month() / from.day()};
  const Nanos step = days + clock - clock_before;
  if (step <= Nanos{} || step > kOneDay) return;
  days_passed_ += days.count() - (std::chrono::sys_days{to} - std::chrono::sys_days{from}).count();
  if (!changed_year_) changed_year_ = rows.where();
}

RowTime RowClock::read(const RowReader& rows) {
  if (const TimeField& first = timing_.fields[0]; first.role == TimeRole::elapsed) {
    text::Decimal time = numbers_.time(rows, first.column);
    if (timing_.unit != nullptr) time = timing_.unit->to_base(time);
    if (const std::optional<__int128> count = time.to_count(-9))
      return {*count, timing_.unit == nullptr ? std::nullopt : as_unix_time(*count)};
    rows.refuse_cell(first.column, "is too large to be a time", "correct the row");
  }
  Parts parts;
  for (const TimeField& field : timing_.fields) {
    if (field.role == TimeRole::stamp || field.role == TimeRole::digit_stamp) {
      add_stamp(rows, field, parts);
    } else {
      add_number(rows, field, parts);
    }
  }
  const bool is_dated = parts.midnight || parts.year;
  if (parts.year || parts.month) parts.midnight = midnight_of(rows, parts);
  if (is_clock_alone_) {
    if (previous_clock_ - parts.clock > 12h && previous_clock_ <= kOneDay && days_passed_++ == 0)
      passed_midnight_ = rows.where();
    previous_clock_ = parts.clock;
  } else if (parts.midnight) {
    join_years(rows, *parts.midnight, parts.clock);
  }
  const Nanos time = parts.midnight.value_or(Nanos{}) + parts.clock;
  return {time.count() + __int128{days_passed_} * kOneDay.count(),
          is_dated ? std::optional(time + parts.zone) : std::nullopt, parts.length};
}

}  // namespace magpie::trace
