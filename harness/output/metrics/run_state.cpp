#include "metrics/run_state.h"

#include <algorithm>
#include <span>

#include "metrics/sheet.h"
#include "results/summary.h"

namespace magpie::metrics {
namespace {

double volts(core::Millivolts voltage) { return voltage.value / 1e3; }

std::span<const run::DeviceResult> reporters_of(const run::Result& result) {
  return std::span(result.devices).subspan(1, result.service.reporters.size());
}

bool is_reporter(const run::Result& result, NodeId id) {
  return id != kSinkId && id.value <= result.service.reporters.size();
}

void write_service(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  const checker::Service& service = result.service;
  const checker::ServiceSpan& span = service.whole;
  sheet.gauge("magpie_reporters_heard", "Reporters of which any reading has arrived.")
      .add(service.reporters_heard);
  sheet
      .gauge("magpie_worst_reporter_id",
             "The reporter with the least yield; without a period, the fewest readings.")
      .add(service.worst_reporter.value);
  sheet
      .gauge("magpie_readings_per_hour",
             "Readings that arrived from one reporter, per simulated hour so far.")
      .add_each("statistic", std::array{"least", "median"},
                std::array{service.least_per_hour, service.median_per_hour});
  sheet.quantiles("magpie_latency_seconds", "From sensing to arrival, over the run so far.", span.latency);
  if (!span.worst) return;

  const auto& [all, lit] = span.periods;
  sheet.counter("magpie_periods_due_total", "Reporters times whole periods.").add(all.due());
  sheet.counter("magpie_periods_met_total", "Those of which a reading has arrived.").add(all.met);
  sheet.gauge("magpie_periods_missing", "The others, by reason. A late reading takes one away.")
      .add_each("reason", checker::kMissingNames, all.missing);
  sheet.gauge("magpie_yield_ratio", "Periods met over periods due: of all hours, and of the lit ones.")
      .add(all.yield().value_or(0), {{"hours", "all"}});
  if (const auto yield = lit.yield()) sheet.add(*yield, {{"hours", "lit"}});
  sheet.gauge("magpie_worst_reporter_yield_ratio", "The least yield of any reporter.")
      .add(span.worst->yield, {{"hours", "all"}});
  if (span.worst_lit) sheet.add(span.worst_lit->yield, {{"hours", "lit"}});
  sheet.gauge("magpie_device_yield_ratio", "Its periods met over its periods due.");
  for (const NodeId id : tallies.shown) {
    if (!is_reporter(result, id)) continue;
    sheet.add(service.reporters[id.value - 1].whole.all.yield().value_or(0),
              {{"device", std::to_string(id.value)}});
  }
}

void write_emulator(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  sheet.gauge("magpie_run_info", "Always 1; its labels describe the run.")
      .add(1, {{"protocol", tallies.protocol},
               {"profile", tallies.profile},
               {"seed", std::to_string(tallies.seed)},
               {"version", MAGPIE_VERSION}});
  sheet.gauge("magpie_run_state", "1 for the state that the run is in.")
      .add(tallies.running, {{"state", "running"}});
  for (const run::Ending ending :
       {run::Ending::finished, run::Ending::stopped, run::Ending::interrupted, run::Ending::broken}) {
    sheet.add(!tallies.running && result.ending == ending, {{"state", run::name(ending)}});
  }
  sheet.gauge("magpie_run_duration_seconds", "Simulated time at which the run ends.")
      .add(to_seconds(tallies.duration));
  sheet
      .counter("magpie_simulated_seconds_total",
               "Virtual time. Divide a rate by its rate for one per simulated second.")
      .add(to_seconds(result.simulated));
  sheet.counter("magpie_wall_seconds_total", "Wall time since the run began.").add(result.wall_s);
  sheet.counter("magpie_windows_total", "Synchronisation windows.").add(result.windows);
  sheet
      .gauge("magpie_speed_ratio",
             "Simulated seconds per wall second: of late, or of the whole run once it has ended.")
      .add(tallies.speed);
  sheet.gauge("magpie_speed_target_ratio", "The speed that was asked for; 0 sets no limit.")
      .add(result.pace_now.asked);
  sheet.gauge("magpie_lag_seconds", "Wall time by which a paced run is behind.")
      .add(to_seconds(result.pace_now.lag));
  sheet.counter("magpie_barrier_wait_seconds_total",
                "Wall time that the medium waited for a worker, by its number.");
  for (std::size_t i = 0; i < result.barrier_waits.size(); ++i) {
    sheet.add(to_seconds(result.barrier_waits[i]), {{"worker", std::to_string(i + 1)}});
  }
  sheet.counter("magpie_invariant_violations_total", "Breaches of the checker's rules.")
      .add(result.violations.count);
  sheet.counter("magpie_warnings_total", "Breaches of rules that the protocol does not promise.")
      .add(result.warnings.count);
}

void write_network(Sheet& sheet, const run::Result& result) {
  const auto reporters = reporters_of(result);
  const auto count = [&](auto holds) {
    return std::count_if(reporters.begin(), reporters.end(),
                         [&](const auto& device) { return holds(device.truth); });
  };
  using Truth = const checker::DeviceTruth&;
  sheet.gauge("magpie_reporters", "Reporters in the manifest.").add(reporters.size());
  sheet.gauge("magpie_reporters_in_state", "Reporters in each state. The states overlap.")
      .add(count([](Truth truth) { return truth.powered; }), {{"state", "powered"}})
      .add(count([](Truth truth) { return truth.in_outage; }), {{"state", "in_outage"}})
      .add(count([](Truth truth) { return truth.status.slot != 0; }), {{"state", "with_slot"}})
      .add(count([](Truth truth) { return truth.status.time_valid || truth.status.keeps_time; }),
           {{"state", "with_time"}});
  sheet
      .gauge("magpie_protocol_has",
             "1 if figures about slots, or about a tree, mean anything for this protocol.")
      .add_each("feature", std::array{"slots", "tree"}, std::array{result.has_slots(), result.has_tree()});
  sheet.gauge("magpie_components", "Trees of the merge forest.").add(result.forest.components);
  sheet.gauge("magpie_tree_depth", "Edges from the deepest reporter to its root.").add(result.forest.depth);
  sheet.gauge("magpie_edges", "Edges to a parent, by what the child holds them to be.")
      .add(count([](Truth truth) { return truth.status.parent_edge == core::EdgeState::valid; }),
           {{"state", "valid"}})
      .add(count([](Truth truth) { return truth.status.parent_edge == core::EdgeState::suspect; }),
           {{"state", "suspect"}});
  sheet.counter("magpie_edges_expired_total", "Edges given up after L_max failed handshakes.")
      .add(result.events.expired_edges);
  sheet.gauge("magpie_formed", "1 once the sink has adopted a schedule.").add(result.formation.has_value());
  sheet.gauge("magpie_formation_seconds", "Simulated time that the first formation took; absent until then.");
  if (result.formation) sheet.add(to_seconds(result.formation->time));
  sheet.gauge("magpie_cycle_seconds", "Length of a round; 0 before formation.").add(to_seconds(result.cycle));
}

void write_collection(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  sheet.counter("magpie_slots_total", "Scheduled slots, each delivered or lost for one cause.")
      .add(result.slots.delivered, {{"outcome", "delivered"}, {"cause", "none"}});
  for (std::size_t i = 0; i < checker::kCauses; ++i) {
    sheet.add(result.slots.lost.counts[i], {{"outcome", "lost"}, {"cause", checker::kCauseNames[i]}});
  }
  sheet.counter("magpie_readings_taken_total", "Sensor readings that reporters took.")
      .add(result.readings.taken);
  sheet.counter("magpie_readings_delivered_total", "Distinct readings that reached the sink.")
      .add(result.readings.delivered);
  sheet.counter("magpie_readings_repeated_total", "Readings that reached the sink once more.")
      .add(result.readings.repeated);
  sheet.counter("magpie_readings_dropped_total", "Readings that were given up for a known cause.")
      .add(result.events.dropped_readings);
  sheet.histogram("magpie_reading_latency_seconds",
                  "Simulated time from sensing to a reading's first delivery.", tallies.reading_latency);
  sheet.histogram("magpie_delivery_interval_seconds",
                  "Simulated time between two deliveries of one reporter.", tallies.delivery_interval);
  sheet.quantiles("magpie_time_between_deliveries_seconds", "Of one reporter, over the run so far.",
                  tallies.delivery_interval.quantiles());

  const auto share = [](const run::DeviceResult& device) {
    return static_cast<double>(device.slots.delivered) /
           static_cast<double>(std::max<std::uint64_t>(1, device.slots.opportunities));
  };
  const auto reporters = reporters_of(result);
  const run::DeviceResult& weakest =
      *std::min_element(reporters.begin(), reporters.end(), [&](const auto& a, const auto& b) {
        return std::pair(share(a), a.meters.harvested) < std::pair(share(b), b.meters.harvested);
      });
  sheet
      .gauge("magpie_weakest_reporter_id",
             "The reporter with the least share of slots delivered, then the least harvest.")
      .add(weakest.meters.device.value);
  sheet.gauge("magpie_weakest_reporter_delivery_ratio", "That reporter's share of slots delivered.")
      .add(share(weakest));
}

void write_medium(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  const auto by_radio_and_fate = [&](const run::FrameCounts& frames) {
    for (std::size_t radio = 0; radio < medium::kRadioNames.size(); ++radio) {
      for (std::size_t fate = 0; fate < medium::kFates; ++fate) {
        sheet.add(frames.counts[radio][fate],
                  {{"radio", medium::kRadioNames[radio]}, {"fate", medium::kFateNames[fate]}});
      }
    }
  };
  sheet.counter("magpie_frames_total", "Frames sent, by the best that befell them at any listener.");
  by_radio_and_fate(result.frames);
  sheet.counter("magpie_receptions_total", "What befell each frame at each of its listeners.");
  by_radio_and_fate(tallies.receptions);
  sheet.counter("magpie_airtime_seconds_total", "Simulated time that frames were on the air, added up.")
      .add_each("radio", medium::kRadioNames,
                std::array{to_seconds(tallies.airtime[0]), to_seconds(tallies.airtime[1])});
  sheet
      .gauge("magpie_worst_hour_airtime_ratio", "The largest share of an hour for which one device has sent.")
      .add(result.airtime.worst.share());
  sheet.counter("magpie_false_wakes_total", "Wake-ups by noise.").add(result.events.false_wakes);
}

void write_energy(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  const run::EnergyTotals& energy = result.energy;
  sheet.counter("magpie_metered_seconds_total", "Virtual time at the last reading of energy and voltage.")
      .add(to_seconds(result.metered));
  sheet.counter("magpie_energy_harvested_joules_total", "Energy harvested.").add(energy.harvested.joules());
  sheet.counter("magpie_energy_leaked_joules_total", "Energy that leaked from the stores.")
      .add(energy.leaked.joules());
  sheet.counter("magpie_energy_spilled_joules_total", "Harvest that full stores could not take.")
      .add(energy.spilled.joules());
  sheet.counter("magpie_energy_consumed_joules_total", "Energy consumed, by use.");
  for (std::size_t use = 0; use < node::kEnergyUses; ++use)
    sheet.add(energy.by_use[use].joules(), {{"use", run::kEnergyUseNames[use]}});

  std::vector<double> voltages;
  for (const run::DeviceResult& reporter : reporters_of(result))
    voltages.push_back(volts(reporter.meters.voltage));
  std::sort(voltages.begin(), voltages.end());
  sheet.gauge("magpie_reporter_voltage_volts", "Store voltage over all reporters.")
      .add_each("statistic", std::array{"min", "median", "max"},
                std::array{voltages.front(), voltages[voltages.size() / 2], voltages.back()});
  const core::Thresholds& levels = tallies.thresholds;
  sheet.gauge("magpie_threshold_volts", "The five levels of Eq. (6), at reporter 1.")
      .add_each("threshold", std::array{"wur_2x", "wur_1x", "radio_on", "radio_off", "off"},
                std::array{volts(levels.wur_2x), volts(levels.wur_1x), volts(levels.radio_on),
                           volts(levels.radio_off), volts(levels.off)});
  sheet.counter("magpie_brownouts_total", "Times that a store ran empty.").add(result.events.brownouts);
  sheet.counter("magpie_torn_writes_total", "Storage writes that lost power.").add(result.events.torn_writes);
  sheet.histogram("magpie_downtime_seconds", "Simulated time from a device's loss of power to its next boot.",
                  tallies.downtime);
  sheet.quantiles("magpie_time_down_seconds", "From a loss of power to the next boot, over the run so far.",
                  tallies.downtime.quantiles());
}

void write_clocks(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  Nanos worst{};
  for (const std::optional<Nanos>& error : tallies.clock_errors)
    worst = std::max(worst, std::chrono::abs(error.value_or(Nanos{})));
  sheet
      .gauge("magpie_clock_error_max_seconds",
             "Largest distance of a usable network time from its root's clock.")
      .add(to_seconds(worst));
  sheet.quantiles("magpie_packet_clock_error_seconds",
                  "From a slot's packet to the middle of the sink's window, over the run so far.",
                  result.clock_errors.size);
  sheet.counter("magpie_alignments_total", "Completed wake-up handshakes.").add(result.events.alignments);
  sheet.counter("magpie_realignments_total", "Times that a device regained network time.")
      .add(result.events.realignments);
  sheet.counter("magpie_clock_losses_total", "Real-time clocks that failed.").add(result.events.clock_losses);
}

void write_faults(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  constexpr const auto& kKinds = manifest::kFaultKindNames;
  std::array<std::uint64_t, kKinds.size()> strikes{}, unrecovered{}, lost{};
  std::array<std::optional<Nanos>, kKinds.size()> recovery{};
  for (const faults::Outcome& fault : result.faults) {
    const auto kind = static_cast<std::size_t>(fault.kind);
    strikes[kind] += fault.strikes;
    unrecovered[kind] += fault.strikes > 0 && !fault.recovery ? 1 : 0;
    lost[kind] += fault.lost.total();
    recovery[kind] = std::max(recovery[kind], fault.recovery);
  }
  sheet.gauge("magpie_faults_active", "Strikes that hold now.")
      .add_each("kind", kKinds, tallies.active_faults);
  sheet.counter("magpie_fault_strikes_total", "Times that a fault struck.").add_each("kind", kKinds, strikes);
  sheet.gauge("magpie_faults_unrecovered", "Faults that struck and are not recovered from.")
      .add_each("kind", kKinds, unrecovered);
  sheet.counter("magpie_fault_slots_lost_total", "Slots lost between a strike and its recovery.")
      .add_each("kind", kKinds, lost);
  sheet.gauge("magpie_fault_recovery_seconds",
              "The longest recovery, in simulated time; absent without one.");
  for (std::size_t kind = 0; kind < kKinds.size(); ++kind) {
    if (const auto time = recovery[kind]) sheet.add(to_seconds(*time), {{"kind", kKinds[kind]}});
  }
}

void write_firmware(Sheet& sheet, const run::FirmwareTotals& firmware) {
  sheet.counter("magpie_firmware_events_total", "The firmware's own counters, over all devices.");
  for (const auto& [name, counter] : firmware.counters) sheet.add(counter.total, {{"name", name}});
  sheet.gauge("magpie_firmware_state_devices", "Devices in each of the firmware's own states.");
  for (const auto& [name, state] : firmware.states) sheet.add(state.devices, {{"state", name}});
  sheet.counter("magpie_firmware_state_seconds_total", "Simulated time in each of those, over all devices.");
  for (const auto& [name, state] : firmware.states) sheet.add(state.seconds, {{"state", name}});
}

void write_devices(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  using Device = const run::DeviceResult&;
  const auto each = [&](auto value_of) {
    for (const NodeId id : tallies.shown)
      sheet.add(value_of(result.devices[id.value]), {{"device", std::to_string(id.value)}});
  };
  sheet.gauge("magpie_devices_omitted", "Devices that have no series of their own.")
      .add(result.devices.size() - tallies.shown.size());
  sheet.gauge("magpie_device_voltage_volts", "Store voltage. The sink is device 0.");
  each([](Device device) { return volts(device.meters.voltage); });
  sheet.gauge("magpie_device_powered", "1 while the device is on.");
  each([](Device device) { return device.truth.powered; });
  sheet.counter("magpie_device_harvested_joules_total", "Energy harvested.");
  each([](Device device) { return device.meters.harvested.joules(); });
  sheet.counter("magpie_device_consumed_joules_total", "Energy consumed.");
  each([](Device device) {
    run::EnergyTotals energy;
    energy.add(device.meters);
    return energy.consumed().joules();
  });
  sheet.counter("magpie_device_brownouts_total", "Times that its store ran empty.");
  each([&](Device device) { return tallies.brownouts[device.meters.device.value]; });
  sheet.counter("magpie_device_slots_total", "Its scheduled slots, by outcome.");
  for (const NodeId id : tallies.shown) {
    if (!is_reporter(result, id)) continue;
    const checker::SlotAccount& slots = result.devices[id.value].slots;
    const std::string device = std::to_string(id.value);
    sheet.add(slots.delivered, {{"device", device}, {"outcome", "delivered"}});
    sheet.add(slots.opportunities - slots.delivered, {{"device", device}, {"outcome", "lost"}});
  }
  sheet.gauge("magpie_device_clock_error_seconds",
              "Its network time less its root's clock; absent while either has none.");
  for (const NodeId id : tallies.shown) {
    if (const auto error = tallies.clock_errors[id.value])
      sheet.add(to_seconds(*error), {{"device", std::to_string(id.value)}});
  }
}

}  // namespace

void write_run(Sheet& sheet, const run::Result& result, const RunTallies& tallies) {
  sheet.label_all("run", tallies.name);
  write_service(sheet, result, tallies);
  write_emulator(sheet, result, tallies);
  write_network(sheet, result);
  write_collection(sheet, result, tallies);
  write_medium(sheet, result, tallies);
  write_energy(sheet, result, tallies);
  write_clocks(sheet, result, tallies);
  write_faults(sheet, result, tallies);
  write_firmware(sheet, result.firmware);
  write_devices(sheet, result, tallies);
  write_site(sheet, result, tallies.site, tallies.shown);
}

}  // namespace magpie::metrics
