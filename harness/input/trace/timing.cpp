#include "trace/timing.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "trace/calendar.h"

namespace magpie::trace {
namespace {

using TimeFields = std::vector<TimeField>;

bool all_within(const std::vector<double>& numbers, double low, double high) {
  return std::all_of(numbers.begin(), numbers.end(),
                     [&](double number) { return !(number < low || number > high); });
}

bool all_whole(const std::vector<double>& numbers) {
  return std::none_of(numbers.begin(), numbers.end(),
                      [](double number) { return number > std::floor(number); });
}

bool rises(const std::vector<double>& numbers) {
  return std::adjacent_find(numbers.begin(), numbers.end(), std::greater_equal<>()) == numbers.end();
}

bool are_clock_digits(const std::vector<double>& numbers) {
  return all_within(numbers, 0, 2400) && all_whole(numbers) &&
         std::none_of(numbers.begin(), numbers.end(),
                      [](double number) { return std::fmod(number, 100) >= 60; });
}

bool title_has(const Layout& layout, std::size_t column, std::initializer_list<std::string_view> words) {
  const std::string title = text::lower(layout.name(column));
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return title.find(word) != std::string::npos; });
}

TimeField serial_field(const Layout& layout, std::size_t column) {
  TimeField field{column, TimeRole::serial};
  for (const std::vector<std::string>& row : layout.rows) {
    const std::optional<text::Decimal> days =
        column < row.size() ? parse_number(row[column], layout.decimal_mark.value_or('.')) : std::nullopt;
    if (days) field.decimals = std::max(field.decimals, -days->exponent);
  }
  return field;
}

/// Days from 1954 to 2119, under a title that says so, or with the endless decimals of whole seconds.
bool looks_serial(const Layout& layout, std::size_t column) {
  const std::vector<double> days = layout.numbers(column);
  if (!all_within(days, 20'000, 80'000)) return false;
  if (title_has(layout, column, {"date", "datum"})) return true;
  const int decimals = serial_field(layout, column).decimals;
  const double allowance = std::max(86'400 * std::pow(10.0, -decimals), 1e-5);
  const auto lie_within = [&](double seconds, double grid) {
    return std::all_of(days.begin(), days.end(),
                       [&](double day) { return std::abs(std::remainder(day * 86'400, grid)) <= seconds; });
  };
  if (decimals >= 6) return days.size() >= 3 && lie_within(allowance, 1);
  // A spreadsheet's usual five decimals show whole minutes. Exact ones may as well be seconds.
  return decimals == 5 && days.size() >= 5 && lie_within(allowance / 2, 60) && !lie_within(1e-5, 60);
}

bool has_digit_stamps(const Layout& layout, std::size_t column) {
  return std::all_of(layout.rows.begin(), layout.rows.end(), [&](const std::vector<std::string>& row) {
    return column < row.size() && parse_digit_stamp(row[column]).has_value();
  });
}

class TimingFinder {
 public:
  TimingFinder(const Source& source, const Layout& layout, std::vector<std::size_t> taken)
      : source_(source), layout_(layout), taken_(std::move(taken)) {}

  Timing find(std::optional<std::size_t> keyed) {
    keyed_ = keyed;
    if (source_.time_form) return by_form(*source_.time_form);
    if (keyed && !is_stamp(layout_.kind(*keyed))) {
      const Timing whole{calendar_fields()};
      const bool is_part = whole.uses(*keyed) && whole.fields.size() > 1 &&
                           !(source_.time_unit != nullptr && whole.has(TimeRole::hhmm));
      return is_part ? whole : timing_by_number(source_, layout_, *keyed);
    }
    const bool has_stamps = std::any_of(layout_.kinds.begin(), layout_.kinds.end(), is_stamp);
    if (!has_stamps && layout_.kinds.size() == 1) return {};
    Timing calendar{calendar_fields()};
    const std::optional<std::size_t> titled = titled_column();
    if (has_stamps || !titled) return calendar;
    // A column that counts the time by itself needs no calendar.
    Timing counted = timing_by_number(source_, layout_, *titled);
    const bool is_enough =
        counted.unit != nullptr && !calendar.uses(*titled) && rises(layout_.numbers(*titled));
    return calendar.fields.empty() || is_enough ? counted : calendar;
  }

 private:
  template <typename Test>
  [[nodiscard]] std::optional<std::size_t> first_number_column(const Test& test) const {
    for (std::size_t i = 0; i < layout_.kinds.size(); ++i) {
      if (is_free_number(i) && test(i)) return i;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool is_free_number(std::size_t column) const {
    return layout_.kind(column) == CellKind::number &&
           std::find(taken_.begin(), taken_.end(), column) == taken_.end();
  }

  [[nodiscard]] std::optional<std::size_t> titled_column() const {
    for (std::size_t i = 0; i < layout_.kinds.size(); ++i) {
      if (is_free_number(i) && layout_.title(i).is_time()) return i;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<std::size_t> stamp_column(CellKind kind) const {
    if (keyed_ && layout_.kind(*keyed_) == kind) return keyed_;
    const auto found = std::find(layout_.kinds.begin(), layout_.kinds.end(), kind);
    return found == layout_.kinds.end() ? std::nullopt
                                        : std::optional<std::size_t>(found - layout_.kinds.begin());
  }

  /// Whether the title, without any remark such as "(UTC)", is one of these.
  [[nodiscard]] bool is_called(std::size_t column, std::initializer_list<std::string_view> names) const {
    const std::string title = text::lower(layout_.name(column));
    const std::string_view name = text::trim(std::string_view(title).substr(0, title.find_first_of("([")));
    return std::find(names.begin(), names.end(), name) != names.end();
  }

  [[nodiscard]] std::optional<std::size_t> part(std::initializer_list<std::string_view> names, double low,
                                                double high) const {
    return first_number_column(
        [&](std::size_t i) { return is_called(i, names) && all_within(layout_.numbers(i), low, high); });
  }

  [[nodiscard]] std::optional<std::size_t> hhmm_column() const {
    return first_number_column([&](std::size_t i) {
      const std::vector<double> numbers = layout_.numbers(i);
      const bool names_zone = is_zone_name(layout_.name(i)) ||
                              is_called(i, {"utc", "gmt", "lst", "est", "cst", "mst", "pst", "hst", "cet"});
      // Within one hour the numbers show nothing, and then the title must.
      const bool is_stated = title_has(layout_, i, {"hhmm", "hrmn"}) ||
                             (names_zone && !all_within(numbers, 0, 99) && rises(numbers));
      return are_clock_digits(numbers) &&
             (is_stated || ((names_zone || is_called(i, {"time", "hour"})) && looks_like_hhmm(numbers)));
    });
  }

  [[nodiscard]] TimeFields date_fields() const {
    if (const auto column = stamp_column(CellKind::date)) return {{*column, TimeRole::stamp}};
    const auto year = part({"year", "yr", "yyyy", "yy", "jahr"}, 0, 2250);
    auto month = part({"month", "mo", "mon", "monat"}, 1, 12);
    const auto day = part({"day", "dy", "dd", "tag", "dom"}, 0, 367);
    if (!month && day && *day > 0 && is_called(*day - 1, {"mm"})) month = *day - 1;
    if (!month && day && is_called(*day + 1, {"mm"}) && is_free_number(*day + 1)) month = *day + 1;
    const auto day_of_year =
        part({"doy", "jday", "yday", "day of year", "day_of_year", "julian day"}, 0, 367);
    TimeFields fields;
    if (month && (day || (year && !day_of_year))) {
      fields = {{*month, TimeRole::month}};
      if (day) fields.push_back({*day, TimeRole::day});
    } else if (day_of_year || day) {
      fields = {{day_of_year ? *day_of_year : *day, TimeRole::day_of_year}};
    }
    if (year && !fields.empty()) fields.insert(fields.begin(), {*year, TimeRole::year});
    if (fields.size() > 1 || source_.time_unit != nullptr) return fields.size() > 1 ? fields : TimeFields{};
    const auto written = first_number_column([&](std::size_t i) {
      return title_has(layout_, i, {"date", "datum", "yyyy"}) && !layout_.title(i).has_unit() &&
             (has_digit_stamps(layout_, i) || looks_serial(layout_, i));
    });
    return written ? timing_by_number(source_, layout_, *written).fields : fields;
  }

  [[nodiscard]] TimeFields clock_fields() const {
    if (const auto column = hhmm_column()) return {{*column, TimeRole::hhmm}};
    const auto hour = part({"hour", "hr", "hh", "h", "stunde"}, 0, 24);
    if (!hour) {
      const auto fraction = part({"time", "zeit"}, 0, 1);
      return fraction && !all_whole(layout_.numbers(*fraction)) ? TimeFields{serial_field(layout_, *fraction)}
                                                                : TimeFields{};
    }
    // "min" and "mm" mean other things anywhere else.
    TimeFields fields = {{*hour, TimeRole::hour}};
    const auto add = [&](std::initializer_list<std::string_view> names, TimeRole role) {
      const std::size_t last = fields.back().column;
      if (!is_free_number(last + 1) || !is_called(last + 1, names) || !all_whole(layout_.numbers(last)))
        return false;
      fields.push_back({last + 1, role});
      return true;
    };
    if (add({"minute", "min", "mm", "mn", "mi", "m"}, TimeRole::minute))
      add({"second", "sec", "ss", "s"}, TimeRole::second);
    return fields;
  }

  [[nodiscard]] bool repeats(std::size_t column) const {
    return std::adjacent_find(layout_.rows.begin(), layout_.rows.end(),
                              [&](const auto& row, const auto& next) {
                                return row[column] == next[column];
                              }) != layout_.rows.end();
  }

  /// Databases write a day as its midnight, and keep the time of day in another column.
  [[nodiscard]] bool holds_only_days(std::size_t column) const {
    const auto is_midnight = [column](const std::vector<std::string>& row) {
      const std::optional<Stamp> stamp = parse_stamp(row[column]);
      return stamp && stamp->clock.value_or(Nanos{}) + stamp->zone == Nanos{};
    };
    return !source_.as_released && repeats(column) &&
           std::all_of(layout_.rows.begin(), layout_.rows.end(), is_midnight);
  }

  [[nodiscard]] TimeFields calendar_fields() const {
    if (const auto column = stamp_column(CellKind::date_and_clock);
        column && (!keyed_ || keyed_ == column || layout_.kind(*keyed_) == CellKind::clock)) {
      const auto clock = stamp_column(CellKind::clock);
      if (clock && holds_only_days(*column)) return {{*column, TimeRole::stamp}, {*clock, TimeRole::stamp}};
      if (!keyed_ || keyed_ == column) return {{*column, TimeRole::stamp}};
    }
    TimeFields fields = date_fields();
    const bool is_dated = fields.size() > 1 || (!fields.empty() && fields[0].role != TimeRole::day_of_year);
    if (const auto column = stamp_column(CellKind::clock)) {
      if (!is_dated && !fields.empty() && !all_whole(layout_.numbers(fields[0].column))) fields.clear();
      fields.push_back({*column, TimeRole::stamp});
      return fields;
    }
    // Beside a date that never repeats, "hour" may as well be a measurement.
    const bool lacks_clock = fields.empty() || repeats(fields.back().column) ||
                             (fields.size() > 1 && all_whole(layout_.numbers(fields.back().column)));
    if (lacks_clock) {
      for (const TimeField& field : clock_fields()) fields.push_back(field);
    }
    if (is_dated || fields.empty()) return fields;
    const bool is_plain_count = fields[0].role == TimeRole::hour || fields[0].role == TimeRole::serial ||
                                !is_called(fields[0].column, {"doy"});
    const bool is_clock = fields[0].role == TimeRole::hhmm && source_.time_unit == nullptr &&
                          title_has(layout_, fields[0].column, {"hhmm"});
    return is_clock || !is_plain_count || (fields.size() > 1 && repeats(fields[0].column)) ? fields
                                                                                           : TimeFields{};
  }

  Timing by_form(TimeForm form) {
    Timing timing{form == TimeForm::serial ? TimeFields{} : date_fields()};
    if (keyed_ && timing.uses(*keyed_)) timing.fields.clear();
    std::optional<std::size_t> column = keyed_ ? keyed_ : hhmm_column();
    if (!column)
      column =
          first_number_column([&](std::size_t i) { return !timing.uses(i) && layout_.title(i).is_time(); });
    if (!column) column = first_number_column([&](std::size_t i) { return !timing.uses(i); });
    if (!column)
      source_.given.find("time_unit")->fail("no column of numbers is left for the times", "remove it");
    // A file without titles may still have its date beside its time.
    if (timing.fields.empty() && *column > 0 && is_free_number(*column - 1) &&
        has_digit_stamps(layout_, *column - 1))
      timing.fields = {{*column - 1, TimeRole::digit_stamp}};
    if (form == TimeForm::serial) return {{serial_field(layout_, *column)}};
    timing.fields.push_back({*column, form == TimeForm::hhmm ? TimeRole::hhmm : TimeRole::hhmmss});
    return timing;
  }

  const Source& source_;
  const Layout& layout_;
  std::vector<std::size_t> taken_;
  std::optional<std::size_t> keyed_;
};

}  // namespace

bool Timing::uses(std::size_t column) const {
  return std::any_of(fields.begin(), fields.end(),
                     [&](const TimeField& field) { return field.column == column; });
}

bool Timing::has(TimeRole role) const {
  return std::any_of(fields.begin(), fields.end(),
                     [&](const TimeField& field) { return field.role == role; });
}

bool looks_like_hhmm(const std::vector<double>& numbers) {
  const auto turns_the_hour = [](double before, double after) {
    return std::floor(after / 100) > std::floor(before / 100);
  };
  return are_clock_digits(numbers) &&
         std::adjacent_find(numbers.begin(), numbers.end(), turns_the_hour) != numbers.end();
}

Timing timing_by_number(const Source& source, const Layout& layout, std::size_t column) {
  const text::Unit* unit = layout.title(column).unit;
  if (unit != nullptr && unit->dimension != text::Dimension::time) unit = nullptr;
  if (source.time_unit != nullptr) unit = source.time_unit;
  if (unit == nullptr && layout.kind(column) == CellKind::number) {
    if (has_digit_stamps(layout, column)) return {{{column, TimeRole::digit_stamp}}};
    if (looks_serial(layout, column)) return {{serial_field(layout, column)}};
  }
  return {{{column, TimeRole::elapsed}}, unit};
}

Timing find_timing(const Source& source, const Layout& layout, const std::vector<std::size_t>& values,
                   std::vector<std::string>& warnings) {
  std::optional<std::size_t> keyed;
  if (const text::Value* key = source.given.find("time_column")) {
    keyed = named_column(*key, layout, warnings);
    if (std::find(values.begin(), values.end(), keyed) != values.end())
      key->fail("this is the column of values", "name another");
  }
  return TimingFinder(source, layout, values).find(keyed);
}

std::string describe_timing(const Timing& timing, const Layout& layout) {
  // In the order of TimeRole.
  constexpr std::array kRoles = {"",      "dates or times", "compact dates", "a spreadsheet's days",
                                 "year",  "month",          "day",           "day of the year",
                                 "hour",  "minute",         "second",        "hhmm",
                                 "hhmmss"};
  std::vector<std::string> parts;
  parts.reserve(timing.fields.size());
  for (const TimeField& field : timing.fields) {
    parts.push_back(layout.describe(field.column) +
                    (field.role == TimeRole::elapsed
                         ? fmt::format(" in {}", timing.unit->symbol)
                         : fmt::format(" as {}", kRoles.at(static_cast<std::size_t>(field.role)))));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace magpie::trace
