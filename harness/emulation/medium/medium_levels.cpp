// What receivers measure of the air: carrier sense, and the level that a chip's registers follow.
#include <algorithm>
#include <cmath>
#include <utility>

#include "medium/medium.h"

namespace magpie::medium {

node::HalfDbm Medium::as_measured(double dbm) {
  constexpr double kTopOfScale = 95;
  // The allowance keeps a whole number that has been through a logarithm from falling a step short.
  const double halves = 2 * std::clamp<double>(dbm, core::kNoLevel.value, kTopOfScale) + 1e-4;
  return {static_cast<std::int16_t>(std::floor(halves))};
}

TrueTime Medium::next_measurement() const {
  TrueTime next = level_changes_.empty() ? kEndOfTime : *level_changes_.begin() + node::kLevelDelay;
  for (const Sensing& sensing : sensings_) next = std::min(next, sensing.end);
  return next;
}

void Medium::note_level_change(TrueTime time) {
  if (followers_.empty(0) || time >= kEndOfTime) return;
  level_changes_.insert(time);
  next_settling_ = std::min(next_settling_, time + node::kLevelDelay);
}

bool Medium::settle_measurement(TrueTime time) {
  if (const auto due = std::ranges::find(sensings_, time, &Sensing::end); due != sensings_.end()) {
    const Sensing sensing = *due;
    sensings_.erase(due);
    client_.give(
        {time, sensing.device, node::input::Level{strongest_level(sensing.device, sensing.start, time)}});
    return true;
  }
  const TrueTime change = time - node::kLevelDelay;
  if (level_changes_.erase(change) == 0) return false;
  followers_.for_each(0, [&](NodeId device) { tell_follower(device, change); });
  return true;
}

void Medium::tell_follower(NodeId device, TrueTime change) {
  Receivers& receivers = receivers_[device.value];
  const TrueTime time = change + node::kLevelDelay;
  if (receivers.window.end < time) return followers_.remove(device);
  if (receivers.window.start > change) return;
  const node::HalfDbm level = strongest_level(device, change, change + Nanos{1});
  if (std::exchange(receivers.told, level) != level) client_.give({time, device, node::input::Level{level}});
  for (const Flight& flight : flights_) {
    const TrueTime found = std::max(flight.transmit.start, receivers.window.start);
    const bool is_news = change == found || (change > found && change == flight.written);
    if (is_news && flight.air_end > time) tell_of_onset(flight, device, time);
  }
}

void Medium::tell_of_onset(const Flight& flight, NodeId device, TrueTime time) {
  const node::record::Transmit& frame = flight.transmit;
  const node::record::Receive& window = receivers_[device.value].window;
  const bool legible = frame.pattern.value == window.format;
  if (frame.radio != node::Radio::main || (frame.sync_format != window.sync_format && !legible) ||
      !is_in_time_and_tune(window, frame) || impairments_.jams(device, frame))
    return;
  const auto level = level_above(topology_.floor_dbm(device, frame.radio), flight, device, frame);
  if (!level) return;
  const node::record::Transmit instant{.start = time - node::kLevelDelay,
                                       .end = time - node::kLevelDelay + Nanos{1}};
  find_overlapping(instant, &flight);
  gather_interference(device, instant, level->dbm());
  double interference = 0;
  for (const Interference& other : interference_) interference += other.power;
  const double margin_db = level->dbm() - topology_.sensitivity_dbm(device, frame.radio);
  if (!Reception(frame, margin_db, window.filter_hz).can_lock(interference)) return;
  give_more_bytes(flight, device, time);
  client_.give(
      {time, device, node::input::Onset{frame.frame, legible, as_measured(level->dbm()), frame.end}});
}

node::HalfDbm Medium::strongest_level(NodeId device, TrueTime from, TrueTime until) {
  const node::record::Transmit during{.start = from, .end = until};
  const double noise = noise_dbm(topology_.sensitivity_dbm(device, node::Radio::main),
                                 receivers_[device.value].window.filter_hz);
  find_overlapping(during, nullptr);
  gather_interference(device, during, noise);
  double strongest = impairments_.jams(device, during) ? power_ratio(Level::kNominalDbm - noise) : 0;
  for (const Stretch& stretch : summed(interference_, from, until))
    strongest = std::max(strongest, stretch.power);
  return as_measured(noise + decibels(1 + strongest));
}

}  // namespace magpie::medium
