#include "manifest/calendar.h"

#include <fmt/core.h>

#include <array>

namespace magpie::manifest {
namespace {

constexpr std::array<std::string_view, 7> kDayNames{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};

/// Within a day, its end included.
std::string clock_text(Nanos time) {
  const std::int64_t seconds = time / std::chrono::seconds{1};
  const std::string text = fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  return seconds % 60 == 0 ? text : fmt::format("{}:{:02}", text, seconds % 60);
}

}  // namespace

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
