#include "trace/display.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "trace/calendar.h"

namespace magpie::trace {
namespace {

struct Slice {
  double least = HUGE_VAL, mean = 0, most = 0;
};

/// Watts in equal stretches of time.
std::vector<Slice> slices_of(const Recording& recording, std::size_t count) {
  std::vector<Slice> slices(count);
  const double per_ns = static_cast<double>(count) / static_cast<double>(recording.duration.count());
  double from = 0;
  for (const node::PowerTrace::Sample& sample : recording.power.samples) {
    const double to = static_cast<double>(sample.end.count()) * per_ns;
    const double watts = static_cast<double>(sample.power.nanowatts) / 1e9;
    for (auto i = static_cast<std::size_t>(from); i < count && static_cast<double>(i) < to; ++i) {
      const double share = std::min(to, static_cast<double>(i + 1)) - std::max(from, static_cast<double>(i));
      slices[i] = {std::min(slices[i].least, watts), slices[i].mean + watts * share,
                   std::max(slices[i].most, watts)};
    }
    from = to;
  }
  return slices;
}

double highest(const std::vector<Slice>& slices, double Slice::*member) {
  double watts = 1e-9;
  for (const Slice& slice : slices) watts = std::max(watts, slice.*member);
  return watts;
}

std::string power_label(double watts) { return text::describe(watts, text::Dimension::power); }

std::string time_label(const Recording& recording, double share) {
  const double seconds = to_seconds(recording.duration) * share;
  if (!recording.first_time) return text::describe(seconds, text::Dimension::time);
  using std::chrono::milliseconds;
  const auto time =
      std::chrono::floor<milliseconds>(*recording.first_time) + milliseconds{std::llround(seconds * 1e3)};
  return format_stamp(std::min<milliseconds>(time, std::chrono::days{100'000}));
}

std::string json_string(std::string_view value) {
  return value.empty() ? "null"
                       : nlohmann::json(value).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string json_count(std::uint64_t count) { return count == 0 ? "null" : std::to_string(count); }

std::string json_values(const Reading::Values& values) {
  return fmt::format(R"({{"name": {}, "column": {}, "unit": {}}})", json_string(values.name),
                     json_count(values.column), json_string(values.unit));
}

}  // namespace

std::string to_json(const Recording& recording) {
  const double seconds = to_seconds(recording.duration);
  const Reading& reading = recording.reading;
  return fmt::format(R"({{
  "format_version": 1,
  "format": "{}",
  "samples": {},
  "duration_s": {},
  "mean_power_w": {},
  "energy_j": {},
  "replayed_samples": {},
  "hash": "{}",
  "values": {},
  "current": {},
  "times": {},
  "first_time": {},
  "sheet": {},
  "first_line": {},
  "last_line": {},
  "missing_filled": {},
  "missing_cut": {}
}}
)",
                     recording.format, recording.samples, seconds, recording.energy_j / seconds,
                     recording.energy_j, recording.power.samples.size(), recording.hash,
                     json_values(reading.values), reading.current ? json_values(*reading.current) : "null",
                     json_string(reading.times),
                     json_string(recording.first_time ? format_stamp(*recording.first_time) : ""),
                     json_string(reading.sheet), json_count(reading.first_line),
                     json_count(reading.last_line), recording.missing_filled, recording.missing_cut);
}

std::string draw_as_text(const Recording& recording) {
  constexpr std::size_t kColumns = 68;
  constexpr int kRows = 8;
  constexpr std::array kEighths = {" ",      "\u2581", "\u2582", "\u2583", "\u2584",
                                   "\u2585", "\u2586", "\u2587", "\u2588"};
  const std::vector<Slice> slices = slices_of(recording, kColumns);
  const double top = highest(slices, &Slice::mean);
  std::string chart;
  for (int row = kRows; row-- > 0;) {
    chart += fmt::format("{:>10} \u2502", row == kRows - 1 ? power_label(top) : row == 0 ? "0" : "");
    for (const Slice& slice : slices) {
      // Rounded up, so that only darkness is blank.
      const int eighths = static_cast<int>(std::ceil(slice.mean / top * kRows * 8 - 1e-9));
      chart += kEighths.at(std::clamp(eighths - row * 8, 0, 8));
    }
    chart += '\n';
  }
  return chart + fmt::format("{:12}{:<34}{:>34}\n", "", time_label(recording, 0), time_label(recording, 1));
}

std::string draw_as_svg(const Recording& recording) {
  constexpr int kLeft = 80;
  constexpr int kTop = 40;
  constexpr int kWidth = 840;
  constexpr int kHeight = 260;
  const std::vector<Slice> slices = slices_of(recording, kWidth);
  const double top = highest(slices, &Slice::most);
  const auto y_of = [&](double watts) { return kTop + kHeight * (1 - std::min(watts, top) / top); };
  std::string band;
  std::string mean;
  for (int i = 0; i < kWidth; ++i) {
    band += fmt::format("M{}.5 {:.1f}V{:.1f}", kLeft + i, y_of(slices[i].least), y_of(slices[i].most));
    mean += fmt::format("{} {:.1f} ", kLeft + i, y_of(slices[i].mean));
  }
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1000 340" font-family="sans-serif" font-size="12">
<rect width="1000" height="340" fill="white"/>
<text x="{}" y="24" font-size="14">Harvested power: mean {}, {} samples over {}</text>
)",
      kLeft, power_label(recording.energy_j / to_seconds(recording.duration)), recording.samples,
      text::describe(to_seconds(recording.duration), text::Dimension::time));
  for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    svg += fmt::format(
        R"(<path d="M{0} {1:.1f}h{2}" stroke="#ddd"/><text x="{3}" y="{1:.1f}" dy="4" text-anchor="end">{4}</text>)"
        R"(<text x="{5}" y="{6}" text-anchor="middle">{7}</text>)"
        "\n",
        kLeft, y_of(top * share), kWidth, kLeft - 6, power_label(top * share), kLeft + kWidth * share,
        kTop + kHeight + 20, time_label(recording, share));
  }
  return svg + fmt::format(R"(<path d="{}" stroke="#b3cde8"/>
<polyline points="{}" fill="none" stroke="#1f5fa8"/>
</svg>
)",
                           band, mean);
}

}  // namespace magpie::trace
