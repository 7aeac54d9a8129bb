#include "baselines/recharge.h"

#include <algorithm>

#include "baselines/packet.h"

namespace magpie::baselines {
namespace {

/// An unfinished charge is taken to need at most this many times as long as it has had.
constexpr std::int64_t kMostStretch = 4;

/// Leaves enough to stop the receiver and sleep.
core::Millivolts drained_level(const core::Thresholds& levels) {
  return {static_cast<std::uint16_t>((levels.off.value + levels.radio_off.value) / 2)};
}

std::int64_t energy_between(core::Millivolts low, core::Millivolts high) {
  return std::int64_t{high.value} * high.value - std::int64_t{low.value} * low.value;
}

}  // namespace

void Recharge::begin(core::Turn& turn) {
  start_timing(turn);
  if (!whole_store_ || !turn.has(turn.config.levels.radio_off)) return;
  // The receiver is the one load that the port lets firmware leave on. Whatever it hears is ignored.
  state_ = State::draining;
  turn.receive_until(turn.radio_start() + core::seconds(1));
}

void Recharge::start_timing(const core::Turn& turn) {
  state_ = State::charging;
  since_ = turn.now();
  from_ = turn.event.voltage;
}

std::optional<core::Duration> Recharge::run(core::Turn& turn) {
  if (state_ == State::draining) {
    const core::Millivolts level = drained_level(turn.config.levels);
    // A supply that covers the receiver cannot be drained.
    if (turn.has(level) && turn.event.kind != core::EventKind::timeout) {
      if (window_ended(turn)) turn.receive_until(turn.radio_start() + core::seconds(1));
      turn.commands.watch_below = level;
      return {};
    }
    if (!window_ended(turn)) {
      turn.receive_until(turn.radio_start());
      return {};
    }
    start_timing(turn);
  }
  if (state_ == State::charged || !turn.charged_to(target(turn.config))) return {};
  state_ = State::charged;
  charge_time_ = turn.now() - since_;
  return charge_time_;
}

std::optional<core::Duration> Recharge::interrupt(const core::Turn& turn) {
  if (state_ != State::charging) return {};
  const std::int64_t needed = energy_between(from_, target(turn.config));
  const std::int64_t gained =
      std::max({energy_between(from_, turn.event.voltage), needed / kMostStretch, std::int64_t{1}});
  return (turn.now() - since_) * (needed * 256 / gained) / 256;
}

Readiness Recharge::readiness(const core::Turn& turn) const {
  const bool charged = state_ == State::charged;
  return {charged, turn.has(turn.config.levels.radio_on) && (charged || !whole_store_),
          charge_time_.value_or(turn.config.default_charge_time)};
}

}  // namespace magpie::baselines
