#include "building/plan.h"

#include <algorithm>

#include "core/hash.h"

namespace magpie::building {
namespace {

using core::ceil_div;
using core::seconds;

/// Without a period. At this rate, flash that endures 10,000 erases lasts about ten years.
constexpr Duration kDefaultPeriod = seconds(60);
/// Misses are counted in rounds, so a longer one would leave a failure unnoticed for hours.
constexpr Duration kLongestCycle = seconds(3600);
constexpr Duration kSlowestPace = seconds(300);

/// More reporters than this are taken not to be in range of one another, on the main and the wake-up radio.
constexpr int kMainCrowd = 512;
constexpr int kWakeCrowd = 64;

/// A store of 22 mF on 45 uW pays for sweeping this in about an hour. It is no round number, so that a beacon
/// does not meet the same part of each round.
constexpr Duration kLeastBeaconGap = core::milliseconds(4130);

/// What a crystal loses when a room cools from 20 C to -15 C.
constexpr int kThermalPpm = 55;
/// An alarm gets so many windows within its deadline.
constexpr int kAlarmWindows = 5;
/// A report holds eight readings, of which two places are left for a confirmation that is lost.
constexpr int kReadingsPerConfirmation = 6;

}  // namespace

Plan::Plan(const core::Config& config) {
  const int reporters = std::max<int>(1, config.reporters);
  const Duration packet = config.packet_airtime;
  const Duration event = config.action_delay;

  period = config.report_every > Duration{} ? config.report_every : kDefaultPeriod;
  cycle = std::max(period / ceil_div(period, kLongestCycle), config.tick * reporters);
  slot = cycle / reporters;
  repeat = cycle * kRounds;
  phase_unit = {(repeat.us >> kPhaseBits) + 1};

  noise = config.timing_noise + phase_unit;
  // One timestamp, the alarms of both ends, and a cycle's drift between two clocks at the bound.
  const Duration drift{cycle.us / 1000 * config.drift_ppm * 2 / 1000};
  margin = std::min(noise * 2 + drift + event, std::max(config.guard / 2, noise * 2));

  reach = margin + std::clamp((cycle - kSlowestPace) / 1000 * kThermalPpm / 1000, Duration{}, slot / 8);

  // The sink takes one event more than the reporter, may take three to hand the readings to its host,
  // and one is left for the two ports' own delays. Each further value makes the host's line longer.
  confirmation_window = packet + event * (5 + config.further_values);
  data_packet = longest_airtime(config);
  exchange = data_packet + confirmation_window + event * 2;
  dither = std::clamp(slot - margin * 2 - exchange * 2, Duration{}, slot / 2);
  dither = std::min(dither, exchange * 32);

  // With six packets' room, one of up to five answers usually stands clear.
  answer_spread = packet * 6;
  answer_window = answer_spread + packet + noise * 3 + event;

  pace = std::min(cycle, kSlowestPace);
  // Were everyone to search at once, probes would fill a twelfth of the channel, and hails a quarter.
  probe_gap = std::max(pace / 16, packet * std::min(reporters, kMainCrowd) * 12);
  probe_gap = std::max(probe_gap, packet * 400);  // One device alone stays below a quarter of 1% on the air.
  const Duration hail = config.wake_airtime + config.wake_response;
  hail_gap = std::max(pace / 4, hail * std::min(reporters, kWakeCrowd) * 4);

  advert_lead = exchange * 2;
  if (config.extensions.relays && reporters <= kMostWithBeacons && packet * reporters * 256 <= cycle) {
    // Were everyone in range of one another, they would fill a thirty-second of the channel.
    beacon_gap = std::max(kLeastBeaconGap, config.airtime_of(kBeaconBytes) * reporters * 32);
    sweep_gap = beacon_gap;
    while (sweep_gap * 2 <= kLeastBeaconGap * kQuietBeaconGaps) sweep_gap = sweep_gap * 2;
  }
  visit = std::max(slot - dither / 2 - advert_lead, exchange * 3);
  sinks_advert = {static_cast<std::uint16_t>(2 * reporters)};

  if (config.site.duty_cycle_ppm > 0) {
    const Duration allowed = cycle / 1000 * config.site.duty_cycle_ppm / 2000;
    while (packet * reporters > allowed * stride && stride < kRounds &&
           cycle * stride * 2 <= period * kReadingsPerConfirmation) {
      stride *= 2;
    }
  }
  if (config.site.alarm_within > Duration{}) {
    const Duration gap = std::max(config.site.alarm_within / kAlarmWindows, (margin + exchange) * 4);
    alarm_gap = cycle / ceil_div(cycle, gap);
  }
  // Half of the energy between the two lies about nine sixteenths of the way up.
  const core::Thresholds& levels = config.levels;
  const int half = levels.off.value + (levels.wur_2x.value - levels.off.value) * 9 / 16;
  half_full = std::max(config.spending.spare, Millivolts{static_cast<std::uint16_t>(half)});
  nearly_full = {static_cast<std::uint16_t>((levels.wur_2x.value + config.full.value) / 2)};
}

Duration Plan::slot_offset(NodeId reporter, std::int64_t round) const {
  const auto owners = [&](int id, std::int64_t in_round) {
    const NodeId owner{static_cast<std::uint16_t>(id)};
    const std::uint32_t share = core::role_hash(owner, static_cast<std::uint32_t>(in_round) % kRounds) >> 24U;
    return slot * (id - 1) + dither * share / 256;
  };
  const int planned = sinks_advert.value / 2;
  if (reporter.value <= planned) return owners(reporter.value, round);
  const int before = (reporter.value - 1) % planned + 1;
  const Duration next = before < planned ? owners(before + 1, round) : slot * planned + owners(1, round + 1);
  return (owners(before, round) + next) / 2;
}

}  // namespace magpie::building
