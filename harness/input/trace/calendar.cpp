#include "trace/calendar.h"

#include <array>

namespace magpie::trace {
namespace {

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
  constexpr std::array kMonths = {"jan", "feb", "mar", "apr", "may", "jun",
                                  "jul", "aug", "sep", "oct", "nov", "dec"};
  for (std::size_t i = 0; i < kMonths.size(); ++i) {
    if (skip(rest, kMonths[i])) return static_cast<int>(i + 1);
  }
  return -1;
}

std::optional<WrittenDate> take_date(std::string_view& cell) {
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
  WrittenDate date{c < 100 ? 2000 + c : c, a, b};
  if (named_month || separator == "." || a > 12) {
    date.order = DateOrder::day_first;
  } else if (b > 12) {
    date.order = DateOrder::month_first;
  }
  return date;
}

/// Takes "Z", "UTC" or "+02:00" if it is there.
Nanos take_zone(std::string_view& rest) {
  if (skip(rest, "z") || skip(rest, "utc") || rest.find_first_of("+-") != 0) return {};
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
  if (has_seconds && (skip(rest, ".") || skip(rest, ","))) {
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

}  // namespace

std::optional<Nanos> WrittenDate::midnight(DateOrder presumed) const {
  const bool day_first = order.value_or(presumed) == DateOrder::day_first;
  const std::chrono::year_month_day date{std::chrono::year{year},
                                         std::chrono::month(day_first ? second : first),
                                         std::chrono::day(day_first ? first : second)};
  // Nanoseconds from 1970 reach no further.
  if (year < 1700 || year > 2250 || first > 31 || !date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch();
}

std::optional<Stamp> parse_stamp(std::string_view cell) {
  Stamp stamp{take_date(cell)};
  if (stamp.date && cell.empty()) return stamp;
  if (stamp.date && !skip(cell, "t") && !skip(cell, " ")) return std::nullopt;
  stamp.clock = parse_clock(text::trim(cell), stamp.zone);
  if (!stamp.clock) return std::nullopt;
  return stamp;
}

}  // namespace magpie::trace
