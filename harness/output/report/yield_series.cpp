#include "report/yield_series.h"

#include <algorithm>
#include <cmath>

namespace magpie::report {
namespace {

constexpr std::size_t kMostYieldCells = std::size_t{1} << 19U;

/// An hour, or less in a run of under two days; in whole periods, so that no column owes more than another.
Nanos yield_column_width(const manifest::Manifest& manifest) {
  const Nanos wanted =
      std::clamp<Nanos>(manifest.duration / 48, std::chrono::milliseconds{1}, checker::kHour);
  const Nanos period = manifest.report_every.value_or(wanted);
  return period * std::max<std::int64_t>(1, wanted / period);
}

}  // namespace

YieldSeries::YieldSeries(const manifest::Manifest& manifest)
    : period_(manifest.report_every.value_or(Nanos{})),
      cells_(manifest.reporters, columns_within(kMostYieldCells, manifest.reporters)),
      latest_met_(manifest.reporters, TrueTime::min()) {
  cells_.start({}, yield_column_width(manifest));
}

void YieldSeries::add(const checker::Checker& checker) {
  const bool periodic = period_ > Nanos{};
  for (const auto& reading : periodic ? checker.service().newly_met() : checker.reading_ledger().settled()) {
    if (!reading.arrival || checker.truth().is_sink(reading.source)) continue;
    const std::size_t row = reading.source.value - 1U;
    ++cells_.at(reading.taken, row).value;
    if (periodic)
      latest_met_[row] =
          std::max(latest_met_[row], reading.taken - reading.taken.time_since_epoch() % period_);
  }
}

void YieldSeries::write(JsonText& json, TrueTime end, const manifest::Manifest& manifest) {
  if (period_ > Nanos{}) {
    // A period that the run's end cut short is not due.
    end -= end.time_since_epoch() % period_;
    for (std::size_t row = 0; row < cells_.rows(); ++row) {
      if (latest_met_[row] >= end) --cells_.at(latest_met_[row], row).value;
    }
  }
  if (end == TrueTime{}) return json.key("service").null();
  cells_.close(end);
  const auto count = [](Count cell) { return cell.value; };
  json.key("service").object([&] {
    json.field("start_s", cells_.origin()).field("step_s", cells_.width()).field("end_s", end);
    json.key("met").list([&] {
      for (std::size_t row = 0; row < cells_.rows(); ++row) json.value(cells_.row(row, count));
    });
    write_light(json, cells_.row(0, count).size(), end, manifest);
  });
}

void YieldSeries::write_light(JsonText& json, std::size_t columns, TrueTime end,
                              const manifest::Manifest& manifest) const {
  std::vector<node::Hours> kinds;
  json.key("hours").list([&] {
    for (std::uint16_t id = 1; id <= manifest.reporters; ++id) {
      const node::Hours& hours = manifest.devices[id].exposure.hours;
      const auto kind = std::find(kinds.begin(), kinds.end(), hours) - kinds.begin();
      if (kind == std::ssize(kinds)) kinds.push_back(hours);
      json.value(kind);
    }
  });
  json.key("lit_percent").list([&] {
    for (const node::Hours& hours : kinds) {
      json.list([&] {
        for (std::size_t column = 0; column < columns; ++column) {
          const TrueTime from{cells_.width() * static_cast<std::int64_t>(column)};
          const TrueTime until = std::min(end, from + cells_.width());
          json.value(std::lround(100 * to_seconds(hours.lit_time(from, until)) / to_seconds(until - from)));
        }
      });
    }
  });
}

}  // namespace magpie::report
