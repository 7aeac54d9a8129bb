#include "trace/calendar.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace magpie::trace {
namespace {

constexpr double kEarliestUnixSeconds = 5e8;

bool skip(std::string_view& rest, std::string_view prefix) {
  if (text::lower(rest.substr(0, prefix.size())) != prefix) return false;
  rest.remove_prefix(prefix.size());
  return true;
}

/// Takes between `least` and `most` digits; negative if there are too few.
int take_digits(std::string_view& rest, std::size_t least, std::size_t most) {
  std::size_t count = 0;
  int value = 0;
  for (; count < most && count < rest.size() && text::is_digit(rest[count]); ++count) {
    value = value * 10 + (rest[count] - '0');
  }
  if (count < least) return -1;
  rest.remove_prefix(count);
  return value;
}

int take_month_name(std::string_view& rest) {
  constexpr std::array kMonths = {"january", "february", "march",     "april",   "may",      "june",
                                  "july",    "august",   "september", "october", "november", "december"};
  for (std::size_t i = 0; i < kMonths.size(); ++i) {
    if (skip(rest, kMonths[i]) || skip(rest, std::string_view(kMonths[i], 3))) return static_cast<int>(i + 1);
  }
  return -1;
}

/// "Mon, " or "Monday ".
void skip_weekday(std::string_view& cell) {
  for (const std::string_view day :
       {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) {
    std::string_view rest = cell;
    if (!skip(rest, day) && !skip(rest, day.substr(0, 3))) continue;
    skip(rest, ",");
    if (rest.starts_with(' ')) cell = text::trim(rest);
    return;
  }
}

/// "June 1, 2023".
std::optional<WrittenDate> take_spelled_date(std::string_view& cell) {
  std::string_view rest = cell;
  const int month = take_month_name(rest);
  if (month < 0 || !skip(rest, " ")) return std::nullopt;
  skip(rest, " ");
  const int day = take_digits(rest, 1, 2);
  skip(rest, ",");
  const int year = skip(rest, " ") ? take_digits(rest, 4, 4) : -1;
  if (day < 0 || year < 0) return std::nullopt;
  cell = rest;
  return WrittenDate{year, month, day, DateOrder::month_first};
}

/// Only a true day of these two centuries, since most numbers of eight digits are not dates.
std::optional<WrittenDate> take_compact_date(std::string_view& cell) {
  std::string_view rest = cell;
  const int digits = take_digits(rest, 8, 8);
  const WrittenDate date{digits / 10000, digits / 100 % 100, digits % 100, DateOrder::month_first};
  if (date.year < 1900 || date.year > 2100 || !date.midnight(DateOrder::month_first)) return std::nullopt;
  cell = rest;
  return date;
}

std::optional<WrittenDate> take_date(std::string_view& cell) {
  if (!cell.empty() && !text::is_digit(cell[0])) return take_spelled_date(cell);
  std::string_view rest = cell;
  const int a = take_digits(rest, 1, 4);
  const bool year_first = cell.size() - rest.size() == 4;
  const std::string_view separator = rest.substr(0, 1);
  if (a < 0 || separator.find_first_of("-/. ") != 0) return std::nullopt;
  rest.remove_prefix(1);
  int b = separator == " " ? -1 : take_digits(rest, 1, 2);
  const bool named_month = b < 0;
  if (named_month) b = take_month_name(rest);
  if (b < 0 || !skip(rest, separator)) return std::nullopt;
  const int c = year_first ? take_digits(rest, 1, 2) : take_digits(rest, 2, 4);
  if (c < 0) return std::nullopt;

  cell = rest;
  if (year_first) return WrittenDate{a, b, c, DateOrder::month_first};
  WrittenDate date{full_year(c), a, b};
  if (named_month || separator == "." || a > 12) {
    date.order = DateOrder::day_first;
  } else if (b > 12) {
    date.order = DateOrder::month_first;
  }
  return date;
}

/// Takes "Z", "UTC", "CET" or "+02:00" if it is there.
Nanos take_zone(std::string_view& rest) {
  if (skip(rest, "z")) return {};
  // Many names mean several places, and only the change to summer time bears on the steps.
  if (is_zone_name(rest)) {
    const std::string_view name = std::exchange(rest, {});
    const bool is_summer = name.ends_with("DT") || name == "BST" || name == "MESZ" || name.substr(1) == "EST";
    return std::chrono::hours{is_summer && name != "AEST" ? 1 : 0};
  }
  if (!skip(rest, "utc")) skip(rest, "gmt");
  if (rest.find_first_of("+-") != 0) return {};
  std::string_view digits = rest.substr(1);
  const int hours = take_digits(digits, 2, 2);
  if (hours < 0) return {};
  skip(digits, ":");
  const std::chrono::minutes offset{hours * 60 + std::max(0, take_digits(digits, 2, 2))};
  const bool east = rest[0] == '+';
  rest = digits;
  return east ? offset : -offset;
}

std::optional<Nanos> parse_clock(std::string_view rest, Nanos& zone) {
  int hours = take_digits(rest, 1, 4);
  if (hours < 0 || !skip(rest, ":")) return std::nullopt;
  const int minutes = take_digits(rest, 2, 2);
  const bool has_seconds = skip(rest, ":");
  const int seconds = has_seconds ? take_digits(rest, 2, 2) : 0;
  if (minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60) return std::nullopt;
  Nanos fraction{};
  const bool has_milliseconds = rest.size() == 4 && rest[0] == ':';
  if (has_seconds && (skip(rest, ".") || skip(rest, ",") || (has_milliseconds && skip(rest, ":")))) {
    for (Nanos place{100'000'000}; !rest.empty() && text::is_digit(rest[0]); place /= 10) {
      fraction += place * take_digits(rest, 1, 1);
    }
  }
  rest = text::trim(rest);
  if (const bool afternoon = skip(rest, "pm"); afternoon || skip(rest, "am")) {
    if (hours < 1 || hours > 12) return std::nullopt;
    hours = hours % 12 + (afternoon ? 12 : 0);
  }
  zone = take_zone(rest);
  if (!rest.empty()) return std::nullopt;
  return std::chrono::seconds{hours * 3600 + minutes * 60 + seconds} + fraction - zone;
}

/// "14", "1405", "140530" or "14-05-30", and then whatever may follow a time of day.
std::optional<Nanos> parse_compact_clock(std::string_view rest, Nanos& zone) {
  if (rest.size() >= 8 && rest[2] == '-' && rest[5] == '-')
    return parse_clock(fmt::format("{}:{}:{}", rest.substr(0, 2), rest.substr(3, 2), rest.substr(6)), zone);
  const int hours = take_digits(rest, 2, 2);
  const int minutes = take_digits(rest, 2, 2);
  const int seconds = take_digits(rest, 2, 2);
  if (hours < 0 || hours > 24 || (seconds < 0 && rest.starts_with('.'))) return std::nullopt;
  return parse_clock(fmt::format("{}:{:02}:{:02}{}", hours, std::max(minutes, 0), std::max(seconds, 0), rest),
                     zone);
}

/// "Jun  1 14:05:30 2023", as C's ctime and the date command write it.
std::optional<Stamp> parse_year_last(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  const std::size_t clock = cell.rfind(' ', colon);
  const std::size_t year = cell.rfind(' ');
  if (colon == std::string_view::npos || clock == std::string_view::npos || year <= clock)
    return std::nullopt;
  const std::string reordered = fmt::format("{}{}", cell.substr(0, clock), cell.substr(year));
  std::string_view date = reordered;
  Stamp stamp{take_spelled_date(date)};
  stamp.clock = parse_clock(cell.substr(clock + 1, year - clock - 1), stamp.zone);
  return stamp.date && date.empty() && stamp.clock ? std::optional(stamp) : std::nullopt;
}

/// A stopwatch's "05:30.25", or "2 days 14:05:30" as pandas writes it.
std::optional<Nanos> parse_elapsed(std::string_view cell) {
  Nanos zone{};
  std::string_view rest = cell;
  const int count = take_digits(rest, 1, 4);
  if (count < 0) return std::nullopt;
  if (rest.size() > 4 && rest[0] == ':' && rest[3] == '.') {
    return parse_clock(fmt::format("{}:{:02}{}", count / 60, count % 60, rest), zone);
  }
  if (!skip(rest, " day")) return std::nullopt;
  skip(rest, "s");
  skip(rest, ",");
  const std::optional<Nanos> clock = parse_clock(text::trim(rest), zone);
  return clock ? std::optional(*clock + std::chrono::days{count}) : std::nullopt;
}

/// "PT15M" or "P1D". Months and years have no one length.
std::optional<Nanos> parse_duration(std::string_view rest) {
  using namespace std::chrono_literals;
  if (!skip(rest, "p")) return std::nullopt;
  Nanos length{};
  for (const auto& [letter, seconds] : {std::pair{"d", 86400}, {"h", 3600}, {"m", 60}, {"s", 1}}) {
    std::string_view after = rest;
    const int count = take_digits(after, 1, 4);
    if (count >= 0 && skip(after, letter)) {
      length += 1s * count * seconds;
      rest = after;
    }
    if (seconds == 86400 && !skip(rest, "t")) break;
  }
  return rest.empty() ? std::optional(length) : std::nullopt;
}

/// Of a date that is written year first.
std::optional<Nanos> iso_instant(const std::optional<Stamp>& stamp) {
  if (!stamp || !stamp->date || stamp->date->order != DateOrder::month_first) return std::nullopt;
  const std::optional<Nanos> midnight = stamp->date->midnight(DateOrder::month_first);
  return midnight ? std::optional(*midnight + stamp->clock.value_or(Nanos{})) : std::nullopt;
}

}  // namespace

std::optional<Nanos> WrittenDate::midnight(DateOrder presumed) const {
  const bool day_first = order.value_or(presumed) == DateOrder::day_first;
  const std::chrono::year_month_day date{std::chrono::year{year},
                                         std::chrono::month(day_first ? second : first),
                                         std::chrono::day(day_first ? first : second)};
  // Nanoseconds from 1970 reach no further.
  if (year < 1700 || year > 2250 || first > 31 || second > 31 || !date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch();
}

bool is_zone_name(std::string_view word) {
  const auto is_capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  return word == "MEZ" || word == "MESZ" ||
         ((word.size() == 3 || word.size() == 4) && std::all_of(word.begin(), word.end(), is_capital) &&
          (word.ends_with("ST") || word.ends_with("DT") || word.ends_with("ET") || word == "GMT"));
}

std::optional<Stamp> parse_stamp(std::string_view cell) {
  if (!cell.empty() && !text::is_digit(cell[0])) {
    skip_weekday(cell);
    if (const std::optional<Stamp> stamp = parse_year_last(cell)) return stamp;
  }
  if (const std::optional<Nanos> elapsed = parse_elapsed(cell)) return Stamp{.clock = elapsed};
  Stamp stamp{take_date(cell)};
  if (stamp.date && cell.empty()) return stamp;
  const bool is_spelled_out = stamp.date.has_value();
  if (!stamp.date) stamp.date = take_compact_date(cell);
  // After a space, a few digits are sooner the next column than a time of day.
  const bool may_be_compact = stamp.date && (!cell.starts_with(' ') || (!is_spelled_out && cell.size() >= 5));
  // As in 2023060114:05.
  const bool is_joined = !is_spelled_out && cell.find(':') == 2 && text::is_digit(cell[0]);
  if (stamp.date && !is_joined) {
    if (cell.find_first_of("Tt _:-") != 0 && !cell.starts_with(", ")) return std::nullopt;
    cell = text::trim(cell.substr(1));
  }
  const bool is_compact = may_be_compact && cell.substr(0, 3).find(':') == std::string_view::npos;
  stamp.clock = is_compact ? parse_compact_clock(cell, stamp.zone) : parse_clock(cell, stamp.zone);
  if (!stamp.clock) return std::nullopt;
  return stamp;
}

std::optional<Stamp> parse_digit_stamp(std::string_view cell) {
  Stamp stamp{take_compact_date(cell)};
  if (!stamp.date) return std::nullopt;
  if (cell.empty()) return stamp;
  stamp.clock = parse_compact_clock(cell, stamp.zone);
  return stamp.clock ? std::optional(stamp) : std::nullopt;
}

std::optional<Interval> parse_interval(std::string_view cell) {
  const std::size_t slash = cell.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const std::optional<Stamp> start = parse_stamp(text::trim(cell.substr(0, slash)));
  const std::optional<Nanos> from = iso_instant(start);
  if (!from) return std::nullopt;
  const std::string_view rest = text::trim(cell.substr(slash + 1));
  if (const std::optional<Nanos> length = parse_duration(rest)) return Interval{*start, *length};
  std::optional<Stamp> end = parse_stamp(rest);
  // The end may leave out what it shares with the start.
  if (end && !end->date) end = {start->date, *end->clock + end->zone - start->zone};
  const std::optional<Nanos> to = iso_instant(end);
  const __int128 length = to ? __int128{to->count()} - from->count() : 0;
  if (!to || length < 0 || length > Nanos(kLongestRecording).count()) return std::nullopt;
  return Interval{*start, *to - *from};
}

const text::Unit* unix_time_unit(double count) {
  for (const char* symbol : {"s", "ms", "us", "ns"}) {
    if (count >= kEarliestUnixSeconds && count < 10 * kEarliestUnixSeconds) return text::find_unit(symbol);
    count /= 1000;
  }
  return nullptr;
}

std::optional<Nanos> as_unix_time(__int128 ns) {
  constexpr auto kEarliest = static_cast<__int128>(kEarliestUnixSeconds) * 1'000'000'000;
  if (ns < kEarliest || ns >= 10 * kEarliest) return std::nullopt;
  return Nanos{static_cast<std::int64_t>(ns)};
}

std::string format_clock(Nanos time) {
  const std::chrono::hh_mm_ss clock(time);
  const std::string fraction = text::Decimal{clock.subseconds().count(), -9}.to_string();
  return fmt::format("{:02}:{:02}:{:02}{}", clock.hours().count(), clock.minutes().count(),
                     clock.seconds().count(), fraction.substr(1));
}

std::string format_stamp(Nanos time) {
  const auto days = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date{std::chrono::sys_days(days)};
  return fmt::format("{:04}-{:02}-{:02} {}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     format_clock(time - days));
}

}  // namespace magpie::trace
