#include "results/activity_rows.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace magpie::run {
namespace {

std::string frames_line(const FrameCounts& frames, node::Radio radio) {
  return fmt::format("{} sent on the {} radio: {}", frames.total(radio),
                     radio == node::Radio::wake ? "wake-up" : "main",
                     ranked(frames.counts[static_cast<std::size_t>(radio)], medium::kFateNames));
}

/// The largest first, down to a hundredth.
std::string uses_line(const EnergyTotals& energy) {
  std::array<std::size_t, node::kEnergyUses> uses{};
  std::iota(uses.begin(), uses.end(), 0);
  const auto share_of = [&](std::size_t use) {
    return energy.by_use[use].joules() / energy.consumed().joules();
  };
  std::stable_sort(uses.begin(), uses.end(), [&](auto a, auto b) { return share_of(a) > share_of(b); });
  std::string line;
  for (const std::size_t use : uses) {
    if (share_of(use) < 0.01) break;
    line += fmt::format("{}{:.0f}% {}", line.empty() ? "" : ", ", 100 * share_of(use), kEnergyUseNames[use]);
  }
  return line;
}

}  // namespace

bool has_no_readings(const manifest::Manifest& manifest, const Result& result) {
  const auto is_built_in_reporter = [&](const manifest::Device& device) {
    return !manifest.is_sink(device.config.id) && !device.runs_other_firmware();
  };
  return !manifest.report_every && result.readings.taken == 0 && result.readings.delivered == 0 &&
         std::none_of(manifest.devices.begin(), manifest.devices.end(), is_built_in_reporter);
}

SummaryRows activity_rows(const Result& result) {
  const auto powered = std::count_if(result.devices.begin(), result.devices.end(),
                                     [](const DeviceResult& device) { return device.meters.powered; });
  SummaryRows rows{{"Firmware", fmt::format("took no readings; {} of {} powered at the end", powered,
                                            counted(result.devices.size(), "device"))}};
  for (const node::Radio radio : {node::Radio::main, node::Radio::wake}) {
    if (result.frames.total(radio) > 0)
      rows.emplace_back(rows.size() == 1 ? "Frames" : "", frames_line(result.frames, radio));
  }
  if (rows.size() == 1) rows.emplace_back("Frames", "none sent");
  if (result.firmware.log_lines > 0) rows.emplace_back("Log", counted(result.firmware.log_lines, "line"));
  if (result.energy.consumed().joules() > 0) rows.emplace_back("Spent on", uses_line(result.energy));
  return rows;
}

}  // namespace magpie::run
