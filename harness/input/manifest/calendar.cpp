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

node::Hours read_hours(const text::Value& value, const Calendar& start) {
  std::vector<node::Hours::Span> spans;
  if (value.kind == text::Value::Kind::scalar) {
    read_spans(value, spans);
  } else {
    for (const text::Value& item : value.items()) read_spans(item, spans);
  }
  if (spans.empty()) value.fail("no hours are given", "write Mon-Fri 08:00-18:00, or remove the key");
  return {spans, start.into_week};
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
  if (items.empty()) return {};
  return items.size() == 1 ? items.front() : text::Value::list(std::move(items));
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
