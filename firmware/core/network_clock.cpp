#include "core/network_clock.h"

#include <algorithm>

#include "core/phase.h"

namespace magpie::core {

std::int64_t NetworkClock::tick_from(LocalTime time) const {
  return ceil_div(std::max(network(time).since_zero, Duration{}), config_.tick);
}

CyclePlan NetworkClock::plan(LocalTime time) const {
  if (plan_.multiple == plan_.next_multiple || network(time) < era_end_) return plan_;
  return {plan_.tag, plan_.next_multiple, plan_.next_multiple};
}

std::uint32_t NetworkClock::cycle_ticks(LocalTime now) const {
  return plan_.running() ? static_cast<std::uint32_t>(plan(now).multiple.count()) * config_.reporters : 0;
}

std::int64_t NetworkClock::next_tick(std::int64_t from, SlotRange slots, std::int32_t stride) const {
  MAGPIE_ASSERT(plan_.running() && stride > 0);
  const auto search = [&](std::int64_t start, Coarse multiple) {
    return next_slot_tick(start, std::int64_t{multiple.count()} * config_.reporters * stride, slots);
  };
  if (plan_.multiple == plan_.next_multiple) return search(from, plan_.multiple);
  const std::int64_t boundary = era_end_.since_zero / config_.tick;
  const std::int64_t in_era = search(from, plan_.multiple);
  return in_era < boundary ? in_era : search(std::max(from, boundary), plan_.next_multiple);
}

LocalTime NetworkClock::control_instant(Turn& turn) const {
  if (!valid(turn.now()) || !plan_.running()) return turn.radio_start() + turn.random_within(config_.tick);
  const Duration offset = network(turn.now()).since_zero - turn.now().since_zero;
  const Duration phase = timing_.control_phase + turn.random_within(timing_.control_span) - offset;
  LocalTime from = turn.radio_start();
  if (timing_.long_rounds) {
    // Listeners have fewer beacons to spare, so no exchange may run into the next one's tick. One takes
    // two wake turns and three ticks, and its start up to two more.
    const Duration since_beacon = (network(from).since_zero - config_.tick) % timing_.sync_period;
    const Duration until_clear = timing_.sync_period - since_beacon;
    if (until_clear <= timing_.wake_turn * 2 + config_.tick * 5) from = from + until_clear;
  }
  return next_edge(from, phase, config_.tick);
}

TimeShare NetworkClock::share(LocalTime time) const {
  if (!known_) return {};
  const std::int64_t units = ceil_div(age(time) * TimeShare::kAgeUnitsPerLimit, timing_.age_limit);
  const std::int64_t oldest = (1 << TimeShare::kAgeBits) - 1;
  return {true, network(time), static_cast<std::uint16_t>(std::clamp<std::int64_t>(units, 0, oldest)),
          plan(time)};
}

Duration NetworkClock::age_of(const TimeShare& offer) const {
  return timing_.age_limit * offer.age / TimeShare::kAgeUnitsPerLimit;
}

NetworkClock::Taken NetworkClock::take(const TimeShare& offer, LocalTime at, int hops) {
  if (!offer.known) return Taken::no;
  const Duration offered_age = age_of(offer) + timing_.hop_age * hops;
  if (known_ && offered_age >= age(at)) return Taken::no;
  // The reference must not inherit an error that would put it outside everyone's guard.
  if (keeper_ && config_.time_upkeep && offered_age > timing_.age_limit) return Taken::no;

  const Duration step = offer.time - network(at);
  const bool jumped = known_ && (step > config_.guard || step < Duration{} - config_.guard);
  if (!known_ || jumped) {
    drift_ = {};
  } else if (config_.extensions.adaptive) {
    drift_.learn(step, at - taken_at_, config_, timing_);
  }
  restore(offer, at);
  age_when_taken_ = offered_age;
  return jumped ? Taken::jumped : Taken::refreshed;
}

void NetworkClock::restore(const TimeShare& offer, LocalTime at) {
  if (!offer.known) return;
  known_ = true;
  offset_ = offer.time.since_zero - at.since_zero;
  taken_at_ = at;
  age_when_taken_ = age_of(offer);
  announce(offer.plan, at);
}

void NetworkClock::keep_time(bool keeper, LocalTime now) {
  if (keeper == keeper_) return;
  keeper_ = keeper;
  // The timeline goes on from where it is, at the pace of whichever clock now leads.
  const TimeShare current = share(now);
  drift_ = {};
  restore(current, now);
}

void NetworkClock::forget() {
  known_ = false;
  drift_ = {};
  plan_ = {};
  ++revision_;
}

void NetworkClock::announce(const CyclePlan& plan, LocalTime at) {
  plan_ = plan;
  const NetworkTime time = network(at);
  era_end_ = time - time.since_zero % timing_.era + timing_.era;
  ++revision_;
}

}  // namespace magpie::core
