// A device's knowledge of the coordinator's cycle. Nothing of it outlives a brownout: it just asks again.
#pragma once

#include <optional>

#include "baselines/packet.h"
#include "core/turn.h"

namespace magpie::baselines {

/// With a period there is no race to recharge, so a large store is spent further down.
inline core::Millivolts exchange_gate(const core::Config& config) {
  return config.report_every > core::Duration{} ? config.levels.radio_on : config.levels.wur_1x;
}

class CycleClient {
 public:
  CycleClient() = default;
  /// With several `sinks` it asks each in turn, and stays with one that answers.
  explicit CycleClient(core::Duration cycle, std::uint16_t sinks = 1) : cycle_(cycle), sinks_(sinks) {}

  /// Sends the question, and the reading if there is one.
  void ask(core::Turn& turn, std::optional<core::Reading> reading = {});
  /// Asks if the store allows, backing off at random after each question that went unanswered.
  void acquire(core::Turn& turn);
  /// On each event while `busy`. Returns the coordinator's answer when it comes.
  std::optional<Packet> run(core::Turn& turn);

  [[nodiscard]] bool busy() const { return step_ != Step::idle; }
  [[nodiscard]] core::Duration cycle() const { return cycle_; }
  /// Whose time it has.
  [[nodiscard]] core::NodeId coordinator() const { return told_by_; }
  /// Whether it knows the cycle from less than `age` before `time`.
  [[nodiscard]] bool fresh(core::LocalTime time, core::Duration age) const {
    return known_ && time - told_at_ < age;
  }
  [[nodiscard]] core::Duration age_at(core::LocalTime time) const { return time - told_at_; }
  /// The first time after `from` that lies `offset` into a cycle.
  [[nodiscard]] core::LocalTime next(core::LocalTime from, core::Duration offset) const {
    return from + (cycle_ - (from - cycle_start_ - offset) % cycle_);
  }

 private:
  enum class Step : std::uint8_t { idle, asked, listening };

  core::Duration cycle_;
  std::uint16_t sinks_ = 1;
  std::uint16_t asked_ = 0;    ///< Which of the sinks, counted from zero.
  std::uint8_t patience_ = 0;  ///< How many more questions it may leave unanswered.
  core::NodeId told_by_;
  Step step_ = Step::idle;
  bool known_ = false;
  core::LocalTime told_at_, cycle_start_, retry_at_;
};

}  // namespace magpie::baselines
