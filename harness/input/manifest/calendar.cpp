#include "manifest/calendar.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

namespace magpie::manifest {
namespace {

constexpr std::array<std::string_view, 7> kDayNames{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};

/// Within a day, its end included.
std::string clock_text(Nanos time) {
  const std::int64_t seconds = time / std::chrono::seconds{1};
  const std::string text = fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  return seconds % 60 == 0 ? text : fmt::format("{}:{:02}", text, seconds % 60);
}

/// Takes words and numbers off the front of a line, in any letter case and with any spacing.
class Scanner {
 public:
  explicit Scanner(const std::string& line)
      : line_(text::replace_all(text::replace_all(text::lower(line), "\u2013", "-"), "\u00A0", " ")),
        rest_(text::trim(line_)) {}
  Scanner(const Scanner&) = delete;
  Scanner& operator=(const Scanner&) = delete;

  [[nodiscard]] bool done() const { return rest_.empty(); }

  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_ = text::trim(rest_.substr(word.size()));
    return true;
  }

  std::optional<int> number(std::size_t least_digits, std::size_t most_digits) {
    const std::size_t digits = std::min(rest_.find_first_not_of("0123456789"), rest_.size());
    if (digits < least_digits || digits > most_digits) return {};
    const std::string written(rest_.substr(0, digits));
    take(written);
    return std::stoi(written);
  }

  /// Monday is 0.
  std::optional<int> weekday() {
    constexpr std::array<std::string_view, 7> kInFull{"monday", "tuesday",  "wednesday", "thursday",
                                                      "friday", "saturday", "sunday"};
    for (int day = 0; day < 7; ++day) {
      const std::string_view name = kInFull.at(static_cast<std::size_t>(day));
      if (take(name) || take(name.substr(0, 3))) return day;
    }
    return {};
  }

  /// 00:00 to 24:00, with or without seconds.
  std::optional<Nanos> clock() {
    const std::optional<int> hour = number(1, 2);
    if (!hour || !take(":")) return {};
    const int minute = number(2, 2).value_or(60);
    const int second = take(":") ? number(2, 2).value_or(60) : 0;
    if (minute > 59 || second > 59) return {};
    const Nanos time = std::chrono::seconds{(*hour * 60 + minute) * 60 + second};
    return time <= node::kDay ? std::optional{time} : std::nullopt;
  }

 private:
  std::string line_;
  std::string_view rest_;
};

void read_spans(const text::Value& item, std::vector<node::Hours::Span>& spans) {
  const auto need = [&](auto part) {
    if (!part) {
      item.fail(text::quote(item.scalar) + " is not a span of hours",
                "write Mon-Fri 08:00-18:00, 06:00-22:00 or Sat-Sun, or a list of such");
    }
    return *part;
  };
  Scanner scanner(item.string());
  std::vector<int> days;
  for (std::optional<int> day = scanner.weekday(); day;) {
    const int last = scanner.take("-") ? need(scanner.weekday()) : *day;
    for (int each = *day; each != last; each = (each + 1) % 7) days.push_back(each);
    days.push_back(last);
    day = scanner.take(",") ? std::optional{need(scanner.weekday())} : std::nullopt;
  }
  Nanos from{};
  Nanos until = node::kDay;
  if (days.empty() || !scanner.done()) {
    from = need(scanner.clock());
    until = need(scanner.take("-") ? scanner.clock() : std::nullopt);
    need(scanner.done() && from < node::kDay ? std::optional{true} : std::nullopt);
    if (from == until) item.fail("the span ends when it begins", "a whole day is 00:00-24:00");
    if (until < from) until += node::kDay;
  }
  if (days.empty()) days = {0, 1, 2, 3, 4, 5, 6};
  for (const int day : days) spans.push_back({day * node::kDay + from, day * node::kDay + until});
}

constexpr std::size_t kMaxHolidays = 1000;
/// Further from the start than any run or forecast goes, and well within what a time can count.
constexpr std::chrono::days kFurthestDate{36'600};

/// From virtual time zero to the start of that day.
TrueTime midnight_of(std::chrono::sys_days date, const Calendar& start, const text::Value& where) {
  if (!start.date)
    where.fail("a date needs the run to have one", "give it, for example, start: 2026-03-02 08:00");
  if (std::chrono::abs(date - *start.date) > kFurthestDate)
    where.fail("this is a century from the start", "check the year");
  return TrueTime{date - *start.date - start.into_week % node::kDay};
}

node::Hours::Holiday read_holiday(const text::Value& item, const Calendar& start) {
  const auto day_of = [&](std::string_view written) {
    text::Value part = item;
    part.scalar = written;
    const Calendar day =
        written.size() >= 8 && written.find(':') == std::string_view::npos ? read_start(part) : Calendar{};
    if (!day.date)
      item.fail(text::quote(item.scalar) + " is not a date or a range of dates",
                "write 2026-12-25, or 2026-12-24..2027-01-03");
    return midnight_of(*day.date, start, item);
  };
  const std::string_view range = item.string();
  const std::size_t dots = range.find("..");
  const TrueTime first = day_of(range.substr(0, dots));
  const TrueTime last = dots == std::string_view::npos ? first : day_of(range.substr(dots + 2));
  if (last < first) item.fail("the range runs backwards", "put the earlier date first");
  return {first, last + node::kDay};
}

bool looks_like_a_date(const text::Value& value) {
  if (value.kind != text::Value::Kind::scalar) return false;
  Scanner scanner(value.scalar);
  return scanner.weekday() || (scanner.number(4, 4) && scanner.take("-"));
}

}  // namespace

Calendar read_start(const text::Value& value) {
  const auto refuse = [&](std::string_view what) {
    value.fail(fmt::format("{} is not {}", text::quote(value.scalar), what),
               "write Mon 08:00, or 2026-03-02 08:00, with no time zone");
  };
  Scanner scanner(value.string());
  Calendar start;
  std::optional<int> weekday = scanner.weekday();
  if (const std::optional<int> year = weekday ? std::nullopt : scanner.number(4, 4)) {
    const int month = scanner.take("-") ? scanner.number(1, 2).value_or(0) : 0;
    const int day = scanner.take("-") ? scanner.number(1, 2).value_or(0) : 0;
    const auto date = std::chrono::year{*year} / month / day;
    if (!date.ok() || *year < 1800 || *year > 2200) refuse("a date from 1800 to 2200");
    start.date = date;
    weekday = static_cast<int>(std::chrono::weekday{date}.iso_encoding()) - 1;
    scanner.take("t");
  }
  const std::optional<Nanos> clock = weekday && scanner.done() ? Nanos{} : scanner.clock();
  if (clock.value_or(node::kDay) == node::kDay || !scanner.done()) refuse("a day and a time");
  start.into_week = weekday.value_or(0) * node::kDay + clock.value_or(Nanos{});
  return start;
}

node::Hours read_hours(const text::Value& value, const Calendar& start, const Holidays& holidays) {
  std::vector<node::Hours::Span> spans;
  if (value.kind == text::Value::Kind::scalar) {
    read_spans(value, spans);
  } else {
    for (const text::Value& item : value.items()) read_spans(item, spans);
  }
  if (spans.empty()) value.fail("no hours are given", "write Mon-Fri 08:00-18:00, or remove the key");
  return {spans, start.into_week, holidays};
}

text::Value write_hours(const node::Hours& hours) {
  std::map<node::Hours::Span, std::vector<std::size_t>> days_by_times;
  for (auto [from, until] : hours.spans()) {
    while (from < until) {
      const Nanos midnight = from - from % node::kDay;
      const Nanos end = std::min(until, midnight + node::kDay);
      days_by_times[{from - midnight, end - midnight}].push_back(static_cast<std::size_t>(from / node::kDay));
      from = end;
    }
  }
  std::vector<text::Value> items;
  for (const auto& [times, days] : days_by_times) {
    for (std::size_t first = 0, last = 0; first < days.size(); first = ++last) {
      while (last + 1 < days.size() && days[last + 1] == days[last] + 1) ++last;
      std::string names(kDayNames.at(days[first]));
      if (last > first) names.append("-").append(kDayNames.at(days[last]));
      items.push_back(
          text::Value::of(fmt::format("{} {}-{}", names, clock_text(times.from), clock_text(times.until))));
    }
  }
  if (items.empty()) return hours.always() ? text::Value{} : text::Value::of("00:00-24:00");
  return items.size() == 1 ? items.front() : text::Value::list(std::move(items));
}

Holidays read_holidays(const text::Value& value, const Calendar& start) {
  if (value.children.size() > kMaxHolidays)
    value.fail(fmt::format("there are more than {}", kMaxHolidays), "join days into ranges");
  Holidays given;
  for (const text::Value& item : value.kind == text::Value::Kind::scalar ? std::vector{value} : value.items())
    given.push_back(read_holiday(item, start));
  std::sort(given.begin(), given.end());
  Holidays holidays;
  for (const node::Hours::Holiday& each : given) {
    if (holidays.empty() || each.from > holidays.back().until) holidays.push_back(each);
    holidays.back().until = std::max(holidays.back().until, each.until);
  }
  return holidays;
}

text::Value write_holidays(const Holidays& holidays, const Calendar& start) {
  const auto day_of = [&](TrueTime midnight) {
    const auto days =
        std::chrono::floor<std::chrono::days>(midnight.time_since_epoch() + start.into_week % node::kDay);
    const std::string label = Calendar{{}, start.date.value_or(std::chrono::sys_days{}) + days}.label({});
    return label.substr(0, label.find(' '));
  };
  text::Value list = text::Value::list();
  for (const auto& [from, until] : holidays) {
    const TrueTime last = until - node::kDay;
    list.children.push_back(text::Value::of(day_of(from) + (last == from ? "" : ".." + day_of(last))));
  }
  return list;
}

text::Value with_times_for_dates(text::Value map, const text::Names& keys, const Calendar& start) {
  for (text::Value& entry : map.children) {
    if (std::find(keys.begin(), keys.end(), entry.key) == keys.end() || !looks_like_a_date(entry)) continue;
    const Calendar when = read_start(entry);
    const Nanos time =
        when.date ? midnight_of(*when.date, start, entry).time_since_epoch() + when.into_week % node::kDay
                  : (when.into_week - start.into_week + node::kWeek) % node::kWeek;
    if (time < Nanos{})
      entry.fail("this is before the run starts, at " + start.label({}), "move it, or move 'start'");
    entry.scalar = text::format_time(time);
  }
  return map;
}

std::string Calendar::label(TrueTime time) const {
  const Nanos offset = into_week + time.time_since_epoch();
  const std::string clock = clock_text(offset % node::kDay);
  if (!date)
    return fmt::format("{} {}", kDayNames.at(static_cast<std::size_t>(offset / node::kDay % 7)), clock);
  const std::chrono::year_month_day day{*date +
                                        std::chrono::days{offset / node::kDay - into_week / node::kDay}};
  return fmt::format("{:04}-{:02}-{:02} {}", int{day.year()}, unsigned{day.month()}, unsigned{day.day()},
                     clock);
}

}  // namespace magpie::manifest
