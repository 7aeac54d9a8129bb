#include "core/timing.h"

#include <algorithm>

namespace magpie::core {

Timing::Timing(const Config& config) {
  const auto whole_ticks = [&](Duration span) { return config.tick * ceil_div(span, config.tick); };
  const Duration half_guard = config.guard / 2;

  data_phase = half_guard;
  data_window = config.guard + config.packet_airtime;
  // After the notification, three eighths of a guard for the error of its sender and of the caller.
  control_phase = data_window + (config.notify ? config.wake_airtime : Duration{}) + half_guard * 3 / 4;
  control_span =
      config.tick - half_guard - std::max(config.wake_airtime, config.packet_airtime) - control_phase;

  wake_latency = config.wake_airtime + config.wake_response;
  // A notification goes out as an earlier slot's window closes, early enough to wake the receiver.
  const Duration window_rest = data_window - data_phase;
  notify_lead = whole_ticks(config.wake_response + window_rest) - window_rest;
  // Two timestamps and a clock edge have gone into the time of a packet, and its sender may be one event
  // late.
  exchange_guard = config.timing_noise * 3 + config.action_delay;
  // The receiver wakes, handles the frame and the alarm for its own, and may be a guard early or late.
  wake_turn = whole_ticks(wake_latency + exchange_guard * 2 + config.action_delay * 2);
  // A merge takes about seven frames, so 25 leave the band free for over two thirds of the time.
  opportunity = whole_ticks(std::max(wake_turn, config.wake_airtime * 25));

  hop_age = stale_age(config.timing_noise * 2, config.drift_ppm);
  // The sink's offset has its own noise. With very good clocks, the shortest heartbeat caps it.
  age_limit = std::min(stale_age(config.guard, config.drift_ppm) - hop_age * 2, opportunity * 1000);
  // Time must stay usable over several hops.
  hop_age = std::min(hop_age, age_limit / 8);
  // From SyncListener::refresh_age, eighths leave room for three misses and a handshake within the limit.
  // Four wake turns hold one exchange between two beacons.
  sync_period = std::max(whole_ticks(age_limit / 8), wake_turn * 4);
  // Everyone must hear a beacon in each era, and those who have learned their drift listen half as often.
  syncs_per_era = config.extensions.adaptive ? 16 : 8;
  era = sync_period * syncs_per_era;
  long_rounds = config.tick * config.reporters > age_limit / 2;
  // An exchange takes one opportunity, so N heartbeats take at most an eighth of them. The floor, which sets
  // how soon a death is noticed, is a choice: it costs a device one exchange in 1,000 opportunities.
  heartbeat = opportunity * std::max(1000, 8 * config.reporters);
}

}  // namespace magpie::core
