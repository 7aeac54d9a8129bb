#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "protocols/registry.h"
#include "results/activity_rows.h"
#include "results/service_rows.h"
#include "results/summary.h"
#include "results/verdict_rows.h"

namespace magpie::run {
namespace {

/// Of the faults and of the violations; summary.json has more.
constexpr std::size_t kListed = 8;

std::string readable_energy(Energy energy) {
  const double joules = energy.joules();
  return joules >= 1 ? fmt::format("{:.2f} J", joules) : fmt::format("{:.2f} mJ", joules * 1e3);
}

std::string fault_line(const faults::Outcome& fault, const std::optional<std::string>& cost) {
  if (fault.strikes == 0) return fmt::format("{} never struck", manifest::name(fault.kind));
  std::string verdict =
      fault.recovery ? "recovered in " + readable_time(to_seconds(*fault.recovery)) : "not recovered";
  if (fault.in_force)
    verdict = fault.ended ? verdict + " (the last is still in force)" : "still in force at the end";
  return fmt::format("{} at {}{}: {}{}", manifest::name(fault.kind), readable_time(to_seconds(fault.at)),
                     fault.strikes > 1 ? fmt::format(" ({} times)", fault.strikes) : "", verdict,
                     cost ? ", " + *cost : "");
}

std::string airtime_line(const checker::Airtime& airtime, Nanos simulated) {
  std::string line = fmt::format("{:.3g}% of its worst hour, by device {}", airtime.worst.share() * 100,
                                 airtime.worst.device.value);
  if (!airtime.limit) return line;
  if (airtime.devices_over == 0 && simulated < std::chrono::hours{1})
    return line + "; too short a run to judge";
  return fmt::format("{}; {} the limit of {:g}%", line,
                     airtime.devices_over == 0 ? "within" : counted(airtime.devices_over, "device") + " OVER",
                     *airtime.limit * 100);
}

std::string readings_line(const manifest::Manifest& manifest, const Result& result) {
  std::string line = fmt::format("{} of the {} taken reached {} sink", result.readings.delivered,
                                 result.readings.taken, manifest.sink_count() > 1 ? "a" : "the");
  if (result.queued > 0) line += fmt::format("; {} still queued", result.queued);
  if (result.events.dropped_readings > 0)
    line += "; dropped: " + ranked(result.drops, checker::kDropCauseNames);
  return line;
}

}  // namespace

std::string describe(const checker::Violation& violation) {
  return fmt::format("{} at {:.6f} s: device {} {}", checker::name(violation.rule),
                     to_seconds(violation.time), violation.device.value, violation.what);
}

std::string closing_summary(const manifest::Manifest& manifest, const Result& result) {
  const ProtocolResults& protocol = *protocols::find(manifest).results;
  const double simulated = to_seconds(result.simulated);
  std::string text = fmt::format("{}: {}, {} emulated in {} ({:.0f}x real time)\n", manifest.name,
                                 counted(manifest.reporters, "reporter"), readable_time(simulated),
                                 readable_time(result.wall_s), simulated / std::max(result.wall_s, 1e-9));
  const auto row = [&](std::string_view label, const std::string& line) {
    text += fmt::format("  {:<11}{}\n", label, line);
  };
  if (result.pacing) {
    row("Pace", fmt::format("{:.4g}x held of {:g}x asked; greatest lag {}", result.pacing->held,
                            result.pacing->asked, readable_time(to_seconds(result.pacing->greatest_lag))));
  }
  const auto rows = [&](std::string_view label, const auto& items, std::uint64_t count, auto line_of) {
    for (std::size_t i = 0; i < std::min(items.size(), kListed); ++i)
      row(i == 0 ? label : "", line_of(items[i]));
    if (count > kListed) row("", fmt::format("and {} more", count - kListed));
  };

  if (!result.complete()) {
    row("INCOMPLETE", fmt::format("{}{}{}", name(result.ending), result.error.empty() ? "" : ": ",
                                  result.error.substr(0, result.error.find('\n'))));
  } else if (manifest.stop_when && result.simulated < manifest.duration) {
    row("Stopped",
        "on " + std::string(manifest::kStopConditionNames[static_cast<std::size_t>(*manifest.stop_when)]));
  }
  if (has_no_readings(manifest, result)) {
    for (const auto& [label, line] : activity_rows(result)) row(label, line);
  } else {
    for (const auto& [label, line] : service_rows(manifest, result)) row(label, line);
    row("Readings", readings_line(manifest, result));
  }
  for (const auto& [label, line] : protocol.rows(manifest, result)) row(label, line);
  std::string counters;
  for (const auto& [label, counter] : result.firmware.counters) {
    counters += fmt::format("{}{} {}", counters.empty() ? "" : ", ", label, counter.total);
  }
  if (!counters.empty()) row("Counters", counters);
  row("Airtime", airtime_line(result.airtime, result.simulated));
  row("Energy",
      fmt::format("{} harvested, {} consumed, {} spilled; {}", readable_energy(result.energy.harvested),
                  readable_energy(result.energy.consumed()), readable_energy(result.energy.spilled),
                  counted(result.events.brownouts, "brownout")));
  for (const auto& [label, line] : sustainability_rows(manifest, result)) row(label, line);
  rows("Faults", result.faults, result.faults.size(),
       [&](const faults::Outcome& fault) { return fault_line(fault, protocol.cost_of(fault, result)); });
  row("Checker",
      result.violations.count == 0 ? "no violation" : counted(result.violations.count, "VIOLATION"));
  rows("", result.violations.first, result.violations.count, describe);
  rows("Warnings", result.warnings.first, result.warnings.count, describe);
  for (const auto& [label, line] : caveat_rows(manifest)) row(label, line);
  row("Digest", result.digest);
  return text;
}

}  // namespace magpie::run
