#include "core/charge_meter.h"

#include <algorithm>
#include <utility>

namespace magpie::core {
namespace {

constexpr std::int32_t squared(Millivolts level) { return std::int32_t{level.value} * level.value; }

/// Longer than this, a device is out rather than slow, and should not set everyone's cycle: it is half
/// the shortest heartbeat.
Duration longest_charge(const Timing& timing) { return timing.opportunity * 500; }

}  // namespace

void ChargeMeter::observe(Turn& turn) {
  if (!quiet_since_) return;
  gained_ += squared(turn.event.voltage) - squared(quiet_since_->voltage);
  elapsed_ = elapsed_ + (turn.now() - quiet_since_->time);
  quiet_since_.reset();

  const std::int32_t store = squared(turn.config.levels.wur_2x) - squared(turn.config.levels.off);
  const Duration longest = longest_charge(turn.timing);
  // A sixteenth of the store is some 80 mV, which a millivolt's rounding hardly blurs.
  if (gained_ >= store / 16 || elapsed_ >= longest) {
    end_recharge(turn,
                 gained_ > 0 ? std::min(std::min(elapsed_, longest) * store / gained_, longest) : longest);
  }
}

void ChargeMeter::plan(Turn& turn, bool radio_engaged) {
  if (sample_.known() && turn.may_do_long_job()) record(turn);
  if (turn.now() < rest_until_) return;
  // Only a recharge after radio use is timed. Starting whenever the store is short would pick out lulls.
  if (!turn.radio_free()) stage_ = Stage::spent;
  if (!turn.radio_free() || turn.event.kind == EventKind::packet || turn.event.kind == EventKind::timeout)
    radio_used_at_ = turn.now();
  if (radio_engaged || sample_.known() || stage_ == Stage::idle) return;
  if (!turn.radio_free() || turn.stores() || turn.commands.sample_sensor) {
    // Measuring starts once these commands have run.
    turn.wake_at(turn.now());
  } else if (!turn.charged_to(turn.config.full)) {
    quiet_since_ = Mark{turn.now(), turn.event.voltage};
    stage_ = Stage::recharging;
  } else if (stage_ == Stage::spent && !looked_too_late(turn)) {
    // The harvest refilled the store as fast as the radio drew on it.
    end_recharge(turn, Duration{});
    if (turn.may_do_long_job()) record(turn);
  } else {
    stage_ = Stage::idle;
  }
}

bool ChargeMeter::looked_too_late(const Turn& turn) const {
  // After an unanswered call the store has had two wake turns to fill. The longest quantile hides such a
  // false sample, but the median of `membership` would make the cycle too short.
  return turn.config.extensions.membership &&
         turn.now() - radio_used_at_ > turn.config.wake_airtime + turn.config.tick;
}

void ChargeMeter::end_recharge(const Turn& turn, Duration charge_time) {
  sample_ = sync_cycle(charge_time, turn.config.tick);
  gained_ = 0;
  elapsed_ = {};
  stage_ = Stage::idle;
}

void ChargeMeter::record(Turn& turn) {
  const Coarse sample = std::exchange(sample_, {});
  const bool new_regime = turn.config.extensions.adaptive && regime_.changed(sample, history_);
  history_.add(sample);
  if (new_regime) history_.keep_newest(RegimeTest::kStrikes);
  const Coarse before = quantile_;
  estimate(turn.config);
  // This turn's plans were made with the old one.
  if (quantile_ != before) turn.wake_at(turn.now());
  // A sample costs two extra wake-ups, so they thin out once there are enough for an estimate: to one in
  // four rounds, or in 40 opportunities, so that the window still spans little more than a heartbeat.
  if (history_.size() > kChargeWindow / 4 && !regime_.in_doubt()) {
    stage_ = Stage::idle;
    rest_until_ =
        turn.now() + std::max(turn.timing.opportunity * 40, turn.config.tick * turn.config.reporters * 4);
  }
}

const std::optional<Listening>& ChargeMeter::listening(Turn& turn) {
  if (listening_stale_ && turn.has_time()) {
    turn.do_long_job();
    listening_ = cheapest_listening(history_.whole_charges(), turn.config, turn.timing);
    listening_stale_ = false;
  }
  return listening_;
}

void ChargeMeter::update(const Config& config) {
  history_.recount();
  estimate(config);
}

void ChargeMeter::estimate(const Config& config) {
  const ChargeTimes& times = history_.whole_charges();
  if (times.empty()) {
    quantile_ = sync_cycle(config.default_charge_time, config.tick);
  } else if (config.extensions.adaptive) {
    quantile_ = cheapest_quantile(times);
    listening_stale_ = true;
  } else {
    quantile_ = times.quantile(config.quantile_percent);
  }
}

}  // namespace magpie::core
