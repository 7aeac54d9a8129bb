// A device's offset to network time, its age, and the cycle plan that came with it.
#pragma once

#include <cstdint>

#include "core/cycle.h"
#include "core/drift_estimator.h"
#include "core/messages.h"
#include "core/turn.h"

namespace magpie::core {

class NetworkClock {
 public:
  enum class Taken : std::uint8_t { no, refreshed, jumped };

  NetworkClock(const Config& config, const Timing& timing) : config_(config), timing_(timing) {}

  [[nodiscard]] bool known() const { return known_; }
  [[nodiscard]] bool keeps_time() const { return keeper_; }
  /// The staleness check of Eq. (3).
  [[nodiscard]] bool valid(LocalTime now) const {
    return known_ && (!config_.time_upkeep || age(now) <= timing_.age_limit);
  }
  /// Since the root's clock was read, plus an allowance for each hop's noise. Time for which the drift
  /// has been learned counts half.
  [[nodiscard]] Duration age(LocalTime now) const {
    if (keeper_) return {};
    return age_when_taken_ + (drift_.learned() ? (now - taken_at_) / 2 : now - taken_at_);
  }
  /// When the offset is, or was, this old.
  [[nodiscard]] LocalTime time_at_age(Duration age) const {
    return taken_at_ + (age - age_when_taken_) * (drift_.learned() ? 2 : 1);
  }
  [[nodiscard]] NetworkTime network(LocalTime time) const {
    return {time.since_zero + offset_ + drift_.over(time - taken_at_)};
  }
  [[nodiscard]] LocalTime local(NetworkTime time) const {
    const LocalTime without_drift{time.since_zero - offset_};
    return without_drift - drift_.over(without_drift - taken_at_);
  }
  [[nodiscard]] LocalTime tick_start(std::int64_t tick) const { return local({config_.tick * tick}); }
  /// The first tick that starts at or after `time`.
  [[nodiscard]] std::int64_t tick_from(LocalTime time) const;
  /// Changes whenever the offset or the plan does.
  [[nodiscard]] std::uint8_t revision() const { return revision_; }

  /// As it stands in the era that holds `time`.
  [[nodiscard]] CyclePlan plan(LocalTime time) const;
  [[nodiscard]] std::uint8_t running_tag() const { return plan_.running() ? plan_.tag : 0; }
  /// C_op, or zero while no schedule runs.
  [[nodiscard]] Duration cycle(LocalTime now) const { return config_.tick * cycle_ticks(now); }
  [[nodiscard]] std::uint32_t cycle_ticks(LocalTime now) const;
  /// The first tick at or after `from` that is one of `slots` in every `stride`th round. Needs a running
  /// plan.
  [[nodiscard]] std::int64_t next_tick(std::int64_t from, SlotRange slots, std::int32_t stride = 1) const;
  /// A dithered start for a control frame, clear of data slots if the device knows where they are.
  [[nodiscard]] LocalTime control_instant(Turn& turn) const;

  [[nodiscard]] TimeShare share(LocalTime time) const;
  /// Takes a peer's time if it is fresher than this one's. `hops` timestamps have added noise to it.
  Taken take(const TimeShare& offer, LocalTime at, int hops);
  /// Takes it unconditionally.
  void restore(const TimeShare& offer, LocalTime at);
  void forget();

  /// Makes this device's clock the reference, or ends that.
  void keep_time(bool keeper, LocalTime now);
  void announce(const CyclePlan& plan, LocalTime at);

  void stored_fields(auto& io) { drift_.stored_fields(io, timing_); }

 private:
  [[nodiscard]] Duration age_of(const TimeShare& offer) const;

  const Config& config_;
  const Timing& timing_;
  Duration offset_;
  LocalTime taken_at_;
  Duration age_when_taken_;
  DriftEstimator drift_;
  NetworkTime era_end_;  ///< Where `plan_.next_multiple` takes over.
  CyclePlan plan_;
  std::uint8_t revision_ = 0;
  bool known_ = false;
  bool keeper_ = false;
};

}  // namespace magpie::core
