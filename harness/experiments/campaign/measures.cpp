#include "campaign/measures.h"

#include <fmt/core.h>

#include <algorithm>

#include "results/groups.h"

namespace magpie::campaign {
namespace {

Measure recovery_measure(const run::Result& result, bool recovered) {
  Nanos longest{};
  TrueTime last_end;
  bool any_struck = false;
  for (const faults::Outcome& fault : result.faults) {
    if (fault.strikes == 0) continue;
    any_struck = true;
    const TrueTime end = fault.ended.value_or(fault.at);
    longest = std::max(longest, fault.recovery.value_or(TrueTime{result.simulated} - end));
    last_end = std::max(last_end, end);
  }
  if (!any_struck) return {"recovery_s", 0};
  if (!recovered) longest = std::max(longest, TrueTime{result.simulated} - last_end);
  return {"recovery_s", to_seconds(longest), !recovered};
}

Measure count_measure(std::string name, std::uint64_t count) {
  return {std::move(name), static_cast<double>(count)};
}

Measure measure_per(std::string name, double amount, std::uint64_t count) {
  return {std::move(name), amount / static_cast<double>(std::max<std::uint64_t>(1, count)), count == 0};
}

Measure share_measure(std::string name, std::uint64_t part, std::uint64_t whole) {
  return measure_per(std::move(name), static_cast<double>(part), whole);
}

/// Over every device, always-ready sinks included.
struct DeviceTotals {
  run::EnergyTotals all, sink;
  std::uint64_t flash_bytes = 0;
  core::Epoch epoch;

  explicit DeviceTotals(const run::Result& result) {
    for (const run::DeviceResult& device : result.devices) {
      all.add(device.meters);
      flash_bytes += device.meters.flash_bytes;
      if (device.meters.device == kSinkId || device.meters.device.value > result.service.reporters.size()) {
        sink.add(device.meters);
      } else if (device.truth.status.epoch.newer_than(epoch)) {
        epoch = device.truth.status.epoch;
      }
    }
  }
};

Measure if_known(std::string name, std::optional<double> value) {
  return {.name = std::move(name), .value = value.value_or(0), .known = value.has_value()};
}

/// What the user got, which leads every table.
std::vector<Measure> service_measures(const run::Result& result) {
  const checker::Service& service = result.service;
  const checker::ServiceSpan& span = service.judged ? *service.judged : service.whole;
  const auto yield_of = [](const std::optional<checker::WorstReporter>& worst) {
    return worst ? std::optional{worst->yield} : std::nullopt;
  };
  const auto latency = [&](std::string name, Nanos checker::Quantiles::*quantile) {
    return Measure{std::move(name), to_seconds(span.latency ? *span.latency.*quantile : result.simulated),
                   !span.latency};
  };
  return {count_measure("reporters_heard", service.reporters_heard),
          share_measure("heard_ratio", service.reporters_heard, service.reporters.size()),
          if_known("yield", span.periods.all.yield()),
          if_known("yield_lit", span.periods.lit.yield()),
          if_known("worst_yield", yield_of(span.worst)),
          if_known("worst_yield_lit", yield_of(span.worst_lit)),
          latency("latency_p50_s", &checker::Quantiles::p50),
          latency("latency_p90_s", &checker::Quantiles::p90),
          if_known("prompt_ratio", service.period ? span.prompt_share() : std::nullopt),
          if_known("right_time_ratio", service.period ? span.right_time_share() : std::nullopt),
          if_known("alarms_in_time_ratio", checker::share_of(span.alarms.in_time, span.alarms.raised)),
          {"worst_readings_per_hour", service.least_per_hour},
          {"median_readings_per_hour", service.median_per_hour}};
}

bool is_about_slots(std::string_view name) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"formation_s", "delivery_ratio", "window_delivery_ratio", "sink_energy_per_packet_j"});
  return std::find(kNames.begin(), kNames.end(), name) != kNames.end();
}

void add_energy(const run::EnergyTotals& energy, std::vector<Measure>& measures) {
  measures.push_back({"harvested_j", energy.harvested.joules()});
  measures.push_back({"leaked_j", energy.leaked.joules()});
  measures.push_back({"spilled_j", energy.spilled.joules()});
  for (std::size_t use = 0; use < node::kEnergyUses; ++use)
    measures.push_back({fmt::format("energy_{}_j", run::kEnergyUseNames[use]), energy.by_use[use].joules()});
}

void add_medium(const run::Result& result, const RunCounter& counted, std::vector<Measure>& measures) {
  for (const node::Radio radio : {node::Radio::wake, node::Radio::main}) {
    const std::string_view name = medium::name(radio);
    const auto index = static_cast<std::size_t>(radio);
    measures.push_back(count_measure(fmt::format("frames_{}", name), result.frames.total(radio)));
    for (std::size_t fate = 0; fate < medium::kFates; ++fate) {
      measures.push_back(count_measure(fmt::format("frames_{}_{}", name, medium::kFateNames[fate]),
                                       result.frames.counts[index][fate]));
    }
    measures.push_back({fmt::format("airtime_{}_s", name), to_seconds(counted.airtime[index])});
  }
  measures.push_back({std::string(kWorstHourAirtime), result.airtime.worst.share()});
  measures.push_back({.name = "devices_over_duty_cycle",
                      .value = static_cast<double>(result.airtime.devices_over),
                      .known = result.airtime.limit.has_value()});
  measures.push_back(if_known("mean_hops", checker::share_of(counted.hops, counted.followed)));
  measures.push_back(
      {.name = "most_hops", .value = static_cast<double>(counted.most_hops), .known = counted.followed > 0});
}

std::optional<std::string_view> name_between(std::string_view start, std::string_view end,
                                             std::string_view measure) {
  if (measure.size() < start.size() + end.size() || !measure.starts_with(start) || !measure.ends_with(end))
    return {};
  return measure.substr(start.size(), measure.size() - start.size() - end.size());
}

}  // namespace

std::vector<Measure> measure(const run::Result& result, const RunCounter& counted, bool recovered,
                             const run::Sustainability& outlook) {
  const auto instant = [&](std::string name, std::optional<TrueTime> time) {
    return Measure{std::move(name), to_seconds(time.value_or(TrueTime{result.simulated})), !time};
  };
  const checker::ReadingTotals& readings = result.readings;
  const DeviceTotals devices(result);
  const double hours = to_seconds(std::max(result.simulated, Nanos{1})) / 3600;
  std::vector<Measure> measures{
      instant("formation_s", result.formation ? std::optional{result.formation->time} : std::nullopt),
      share_measure("delivery_ratio", result.slots.delivered, result.slots.opportunities),
      recovery_measure(result, recovered),
      share_measure("window_delivery_ratio", counted.delivered, counted.opportunities),
      instant("all_delivering_s", result.continuity.all_delivering),
      {"longest_silence_s", to_seconds(result.continuity.longest_silence),
       result.slots.delivered + readings.delivered == 0},
      count_measure("opportunities", result.slots.opportunities),
      count_measure("delivered", result.slots.delivered),
      count_measure("readings_taken", readings.taken),
      count_measure("readings_delivered", readings.delivered),
      count_measure("readings_repeated", readings.repeated),
      share_measure("readings_ratio", readings.delivered, readings.taken),
      {"readings_per_hour", static_cast<double>(readings.delivered) / hours},
      measure_per("reading_latency_s", readings.latency_sum_s, readings.timed),
      {"consumed_j", result.energy.consumed().joules()},
      measure_per("energy_per_reading_j", devices.all.consumed().joules(), readings.delivered),
      measure_per("sink_energy_per_packet_j", devices.sink.consumed().joules(), result.slots.delivered),
      count_measure("flash_bytes", devices.flash_bytes),
      count_measure("final_epoch", devices.epoch.value),
      count_measure("brownouts", result.events.brownouts),
      count_measure("realignments", result.events.realignments),
      count_measure("invariant_violations", result.violations.count),
      {"simulated_s", to_seconds(result.simulated)},
  };
  for (std::size_t cause = 0; cause < checker::kCauses; ++cause) {
    measures.push_back(
        count_measure(fmt::format("lost_{}", checker::kCauseNames[cause]), result.slots.lost.counts[cause]));
  }
  const std::optional<NodeId> tightest = outlook.least_margin();
  measures.push_back(count_measure("sustainable", outlook.holds() ? 1 : 0));
  measures.push_back(
      if_known("least_energy_margin", tightest ? outlook.devices[tightest->value].margin : std::nullopt));
  add_energy(result.energy, measures);
  add_medium(result, counted, measures);
  for (Measure& each : measures) {
    if (!result.has_slots() && is_about_slots(each.name)) each = {.name = each.name, .known = false};
  }
  const std::vector<Measure> leading = service_measures(result);
  measures.insert(measures.begin(), leading.begin(), leading.end());
  return measures;
}

const std::vector<std::string>& measure_names() {
  static const std::vector<std::string> kNames = [] {
    std::vector<std::string> names;
    for (Measure& each : measure({}, RunCounter{}, true)) names.push_back(std::move(each.name));
    return names;
  }();
  return kNames;
}

std::vector<Measure> named_measures(const manifest::Manifest& manifest, const run::Result& result) {
  std::vector<Measure> measures;
  for (const auto& [name, counter] : result.firmware.counters)
    measures.push_back(count_measure("counter_" + name, counter.total));
  for (const auto& [name, state] : result.firmware.states)
    measures.push_back({"state_" + name + "_s", state.seconds});
  for (const auto& [name, group] : run::groups_of(manifest, result)) {
    const checker::Yields& yields = result.service.judged ? group.judged : group.whole;
    measures.push_back(if_known("group_" + name + "_yield", yields.all.yield()));
  }
  return measures;
}

bool is_named_measure(std::string_view measure) {
  return firmware_name_in(measure) || name_between("group_", "_yield", measure);
}

std::optional<std::string_view> firmware_name_in(std::string_view measure) {
  const std::optional<std::string_view> counter = name_between("counter_", "", measure);
  return counter ? counter : name_between("state_", "_s", measure);
}

}  // namespace magpie::campaign
