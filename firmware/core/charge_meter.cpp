#include "core/charge_meter.h"

#include <algorithm>

namespace magpie::core {
namespace {

constexpr std::int32_t squared(Millivolts level) { return std::int32_t{level.value} * level.value; }

/// Longer than this, a device is out rather than slow, and should not set everyone's cycle.
Duration longest_charge(const Timing& timing) { return timing.opportunity * 500; }

}  // namespace

void ChargeMeter::observe(Turn& turn) {
  if (!quiet_since_) return;
  gained_ += squared(turn.event.voltage) - squared(quiet_since_->voltage);
  elapsed_ = elapsed_ + (turn.now() - quiet_since_->time);
  quiet_since_.reset();

  const std::int32_t store = squared(turn.config.levels.wur_2x) - squared(turn.config.levels.off);
  const Duration longest = longest_charge(turn.timing);
  if (gained_ >= store / 16 || elapsed_ >= longest) {
    record(turn, gained_ > 0 ? std::min(std::min(elapsed_, longest) * store / gained_, longest) : longest);
  }
}

void ChargeMeter::plan(Turn& turn, bool radio_engaged) {
  if (turn.now() < rest_until_) return;
  just_spent_ = just_spent_ || !turn.radio_free();
  if (radio_engaged) return;
  if (!turn.radio_free() || turn.stores() || turn.commands.sample_sensor) {
    // Measuring starts once these commands have run.
    if (just_spent_) turn.wake_at(turn.now());
    return;
  }
  if (!turn.charged_to(turn.config.full)) {
    quiet_since_ = Mark{turn.now(), turn.event.voltage};
  } else if (just_spent_) {
    // The harvest refilled the store as fast as the radio drew on it.
    record(turn, Duration{});
  }
  just_spent_ = false;
}

void ChargeMeter::record(Turn& turn, Duration charge_time) {
  history_[next_] = sync_cycle(charge_time, turn.config.tick);
  next_ = static_cast<std::uint8_t>((next_ + 1) % kWindow);
  gained_ = 0;
  elapsed_ = {};
  just_spent_ = false;
  update_quantile(turn.config);
  // A sample costs two extra wake-ups, so they thin out once there are enough for an estimate.
  if (history_[kWindow / 4].known()) {
    rest_until_ =
        turn.now() + std::max(turn.timing.opportunity * 40, turn.config.tick * turn.config.reporters * 4);
  }
}

void ChargeMeter::update_quantile(const Config& config) {
  const auto samples = std::count_if(history_.begin(), history_.end(), [](Coarse c) { return c.known(); });
  if (samples == 0) {
    quantile_ = sync_cycle(config.default_charge_time, config.tick);
    return;
  }
  // The smallest code that covers the wanted share of the samples, found a bit at a time.
  const auto uncovered = samples - (samples * config.quantile_percent + 99) / 100;
  quantile_ = {};
  for (unsigned bit = 128; bit != 0; bit >>= 1U) {
    const Coarse trial{static_cast<std::uint8_t>(quantile_.code | bit)};
    if (std::count_if(history_.begin(), history_.end(), [&](Coarse c) { return c >= trial; }) > uncovered) {
      quantile_ = trial;
    }
  }
}

}  // namespace magpie::core
