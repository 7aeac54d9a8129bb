#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "results/summary.h"

namespace magpie::run {
namespace {

/// Of the faults and of the violations; summary.json has more.
constexpr std::size_t kListed = 8;

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string readable_energy(Energy energy) {
  const double joules = energy.joules();
  return joules >= 1 ? fmt::format("{:.2f} J", joules) : fmt::format("{:.2f} mJ", joules * 1e3);
}

std::string formation_line(const Result& result) {
  if (!result.formation) {
    return fmt::format("not completed: {} in {}", counted(result.devices.size() - 1, "reporter"),
                       counted(result.forest.components, "component"));
  }
  return fmt::format("after {}, with {}; the cycle is {}", readable_time(to_seconds(result.formation->time)),
                     counted(result.formation->edges, "edge"), readable_time(to_seconds(result.cycle)));
}

std::string losses_line(const checker::Losses& lost) {
  std::vector<std::pair<std::uint64_t, std::string>> causes;
  for (std::size_t i = 0; i < checker::kCauses; ++i) {
    if (lost.counts[i] > 0) causes.emplace_back(lost.counts[i], checker::kCauseNames[i]);
  }
  std::sort(causes.rbegin(), causes.rend());
  std::string line;
  for (auto& [count, cause] : causes) {
    std::replace(cause.begin(), cause.end(), '_', ' ');
    line += fmt::format("{}{} {}", line.empty() ? "" : ", ", count, cause);
  }
  return line;
}

std::string fault_line(const faults::Outcome& fault) {
  if (fault.strikes == 0) return fmt::format("{} never struck", manifest::name(fault.kind));
  return fmt::format(
      "{} at {}{}: {}, {} lost", manifest::name(fault.kind), readable_time(to_seconds(fault.at)),
      fault.strikes > 1 ? fmt::format(" ({} times)", fault.strikes) : "",
      fault.recovery ? "recovered in " + readable_time(to_seconds(*fault.recovery)) : "not recovered",
      counted(fault.lost.total(), "slot"));
}

}  // namespace

std::string describe(const checker::Violation& violation) {
  return fmt::format("{} at {:.6f} s: device {} {}", checker::name(violation.rule),
                     to_seconds(violation.time), violation.device.value, violation.what);
}

std::string readable_time(double seconds) {
  constexpr std::array<std::pair<double, std::string_view>, 4> kUnits{
      {{86400, "d"}, {3600, "h"}, {60, "min"}, {1, "s"}}};
  for (const auto& [size, unit] : kUnits) {
    if (seconds >= (size > 1 ? 2 * size : size)) return fmt::format("{:.3g} {}", seconds / size, unit);
  }
  return fmt::format("{:.0f} ms", seconds * 1e3);
}

std::string closing_summary(const manifest::Manifest& manifest, const Result& result) {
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
    row("INCOMPLETE",
        fmt::format("{}{}{}", name(result.ending), result.error.empty() ? "" : ": ", result.error));
  }
  row("Formation", formation_line(result));
  if (result.formation && result.formation->edges > 0 && result.forest.components > 1) {
    row("Tree", fmt::format("in {} at the end", counted(result.forest.components, "component")));
  }
  if (const auto ratio = result.delivery_ratio()) {
    row("Delivered", fmt::format("{} of {} ({:.2f}%)", result.slots.delivered,
                                 counted(result.slots.opportunities, "slot"), *ratio * 100));
    if (result.slots.lost.total() > 0) row("Lost", losses_line(result.slots.lost));
    row("Readings",
        fmt::format("{} of the {} taken reached the sink", result.readings.delivered, result.readings.taken));
  }
  row("Energy",
      fmt::format("{} harvested, {} consumed, {} spilled; {}", readable_energy(result.energy.harvested),
                  readable_energy(result.energy.consumed()), readable_energy(result.energy.spilled),
                  counted(result.events.brownouts, "brownout")));
  rows("Faults", result.faults, result.faults.size(), fault_line);
  row("Checker",
      result.violations.count == 0 ? "no violation" : counted(result.violations.count, "VIOLATION"));
  rows("", result.violations.first, result.violations.count, describe);
  row("Digest", result.digest);
  return text;
}

}  // namespace magpie::run
