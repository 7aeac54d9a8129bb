#include "building/timeline.h"

#include <algorithm>

#include "core/bits.h"

namespace magpie::building {
namespace {

/// Older measurements fade, as a crystal's rate follows the temperature.
constexpr Duration kLongestBaseline = core::seconds(86'400);
/// A greater difference than this and the bound explain is another timeline, not a rate to be learned.
constexpr std::int64_t kWildestPpm = 500;
/// Keeps products in 64 bits. Nothing is left of a phase after so long.
constexpr Duration kLongestSpan = core::seconds(std::int64_t{1000} * 86'400);

Duration magnitude(Duration span) { return span.us < 0 ? Duration{-span.us} : span; }
Duration parts_per_million(Duration span, std::int64_t parts) { return span / 1000 * parts / 1000; }
Duration parts_per_billion(Duration span, std::int32_t parts) { return span / 1000 * parts / 1'000'000; }

}  // namespace

Duration Timeline::drift_in(Duration span) const {
  return parts_per_billion(std::min(span, kLongestSpan), rate_ppb_);
}

Duration Timeline::phase(LocalTime time) const {
  const Duration span = time - taken_;
  return (phase_ + span + drift_in(span)) % plan_.repeat;
}

Standing Timeline::standing(LocalTime time) const {
  if (standing_.rounds >= Standing::kShared || origin_ == config_.id) return standing_;
  // Rounded up, so that time grows no fresher by being passed on.
  const std::int64_t rounds = standing_.rounds + core::ceil_div(magnitude(time - taken_), plan_.cycle);
  return {static_cast<std::uint8_t>(std::min<std::int64_t>(rounds, Standing::kShared - 1))};
}

TimeOffer Timeline::offer(LocalTime time) const {
  return {static_cast<std::uint32_t>(phase(time) / plan_.phase_unit), origin_, standing(time)};
}

LocalTime Timeline::slot(NodeId reporter, LocalTime from) const {
  const Duration now = phase(from);
  const std::int64_t round = now / plan_.cycle;
  Duration wait = plan_.cycle * round + plan_.slot_offset(reporter, round) - now;
  if (wait < Duration{}) wait = plan_.cycle * (round + 1) + plan_.slot_offset(reporter, round + 1) - now;
  return from + (wait - drift_in(wait));
}

LocalTime Timeline::next_slot(LocalTime from) const {
  const Duration now = phase(from);
  const std::int64_t round = now / plan_.cycle;
  const Duration into_round = now - plan_.cycle * round;
  for (std::int64_t id = into_round / plan_.slot + 1; id <= config_.reporters; ++id) {
    const Duration wait = plan_.slot_offset({static_cast<std::uint16_t>(id)}, round) - into_round;
    if (wait >= Duration{}) return from + wait;
  }
  return from + (plan_.cycle + plan_.slot_offset({1}, round + 1) - into_round);
}

bool Timeline::is_between_slots(LocalTime time) const {
  const Duration clearance = plan_.advert_lead * 2;
  return next_slot(time - clearance) - time >= clearance;
}

LocalTime Timeline::alarm_window(LocalTime from) const {
  return from + (plan_.alarm_gap - phase(from) % plan_.cycle % plan_.alarm_gap);
}

Duration Timeline::uncertainty(LocalTime time) const {
  const Duration span = std::min(magnitude(time - taken_), kLongestSpan);
  const Duration bound = parts_per_million(span, 2 * std::int64_t{config_.drift_ppm});
  if (baseline_ <= Duration{}) return bound;
  // A rate is off by at most the noise at both ends of its baseline.
  return std::min(bound, plan_.noise * 2 * core::ceil_div(span, baseline_));
}

Duration Timeline::lead(const TimeOffer& other, LocalTime time) const {
  const Duration half = plan_.repeat / 2;
  return (plan_.phase_unit * other.phase - phase(time) + half) % plan_.repeat - half;
}

bool Timeline::agrees(const TimeOffer& other, LocalTime time) const {
  return magnitude(lead(other, time)) <= plan_.margin;
}

Timeline::Rank Timeline::rank(const TimeOffer& other, LocalTime time) const {
  if (alone()) return Rank::better;
  const int own = standing(time).rounds;
  const int theirs = other.standing.rounds;
  // Rounding alone can part two counts by one.
  const int slack = std::max(own, theirs) < Standing::kShared ? 1 : 0;
  if (theirs + slack < own) return Rank::better;
  if (own + slack < theirs) return Rank::worse;
  if (agrees(other, time)) return Rank::equal;
  if (other.origin != origin_) return other.origin < origin_ ? Rank::better : Rank::worse;
  return lead(other, time) > Duration{} ? Rank::better : Rank::worse;
}

void Timeline::take(const TimeOffer& other, LocalTime time, NodeId source) {
  // Either end of the span may have come through relays.
  const bool second_hand = source == other.origin && (other.standing.rounds > 0 || standing_.rounds > 0);
  if (config_.extensions.keep_phase) learn(lead(other, time), time, source, second_hand);
  set(other, time, source);
  relay_ = {};
}

void Timeline::take_from_relay(const TimeOffer& other, LocalTime time, const Receipt& relay) {
  constexpr Duration kWrap = RelayClock::kUnit * (std::int64_t{1} << RelayClock::kBits);
  const Duration span = time - taken_;
  if (config_.extensions.keep_phase && relay_ && relay_->relay == relay.relay &&
      relay_->session == relay.session && span < kWrap / 2) {
    const RelayClock& before = relay_->clock;
    const Duration elapsed = RelayClock::kUnit * (relay.clock.reading - before.reading) % kWrap;
    const Duration in_network_time =
        elapsed + parts_per_billion(elapsed, before.rate * RelayClock::kRateUnitPpb);
    learn(in_network_time - span - drift_in(span), time, other.origin, false);
    const std::int32_t change = (relay.clock.rate - before.rate) * RelayClock::kRateUnitPpb;
    rate_ppb_ += change;
    gained_ = gained_ + parts_per_billion(baseline_, change);
    set(other, time, other.origin);
  } else {
    take(other, time, other.origin);
  }
  relay_ = relay;
}

RelayClock Timeline::clock(LocalTime time) const {
  return {core::low_bits(static_cast<std::uint32_t>(time.since_zero / RelayClock::kUnit), RelayClock::kBits),
          static_cast<std::int16_t>(
              std::clamp<std::int32_t>(rate_ppb_ / RelayClock::kRateUnitPpb, INT16_MIN, INT16_MAX))};
}

void Timeline::set(const TimeOffer& other, LocalTime time, NodeId source) {
  taken_ = time;
  phase_ = plan_.phase_unit * other.phase % plan_.repeat;
  origin_ = other.origin;
  standing_ = {std::min(other.standing.rounds, Standing::kShared)};
  // Only the sink itself may claim that the time is its own and new.
  if (origin_ == config_.id && standing_.rounds < Standing::kShared) standing_ = {Standing::kShared};
  source_ = source;
}

bool Timeline::is_plausible(LocalTime now) const {
  constexpr std::int32_t kMostPpb = 100'000'000;
  return taken_ <= now + plan_.noise && rate_ppb_ <= kMostPpb && rate_ppb_ >= -kMostPpb &&
         gained_ <= baseline_ && gained_ >= Duration{} - baseline_;
}

void Timeline::anchor() {
  origin_ = config_.id;
  standing_ = {0};
}

void Timeline::learn(Duration error, LocalTime time, NodeId source, bool second_hand) {
  const Duration span = time - taken_;
  const Duration noise = plan_.noise * 2;
  const Duration plausible =
      noise + parts_per_million(span, kWildestPpm + 2 * std::int64_t{config_.drift_ppm});
  const bool jumped = alone() || span > kLongestSpan || magnitude(error) > plausible;
  const bool new_source = source != source_ || source == kStranger;
  const bool new_rate = magnitude(error) > noise + uncertainty(time);
  if (second_hand && !jumped && !new_source) return;
  if (jumped) rate_ppb_ = 0;
  if (jumped || new_source || new_rate) baseline_ = gained_ = {};
  if (jumped || new_source) return;

  baseline_ = baseline_ + span;
  gained_ = gained_ + drift_in(span) + error;
  // On a short baseline, noise would pass for a greater rate than any clock has.
  const bool telling = parts_per_million(baseline_, config_.drift_ppm) >= plan_.noise;
  if ((telling || magnitude(gained_) > noise) && baseline_ >= core::seconds(1)) {
    rate_ppb_ = static_cast<std::int32_t>(gained_.us * 1'000'000 / (baseline_.us / 1000));
  }
  while (baseline_ > kLongestBaseline) {
    baseline_ = baseline_ / 2;
    gained_ = gained_ / 2;
  }
}

}  // namespace magpie::building
