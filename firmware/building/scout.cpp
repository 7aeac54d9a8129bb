#include "building/scout.h"

#include <algorithm>
#include <utility>

namespace magpie::building {
namespace {

using core::Turn;

/// Between searches, unless the need is urgent. A short window so often costs about 17 uW on the chip.
constexpr Duration kSlowGap = core::seconds(120);
/// One that has a route listens for the sink once in so many rounds.
constexpr int kRoundsBetweenSinks = 4;
/// Time that is older may be of a timeline that nobody follows any more, so every other round is then blind.
constexpr int kTrustedRounds = 4;
/// A relay that nobody needs advertises in every third round, and a weak link is not taken for four.
constexpr std::uint8_t kAimedWindows = 8;
/// So many sweeps need only a store that is half full. Later windows must each be made good.
constexpr int kFreeSweeps = 3;

}  // namespace

bool Scout::listen_if_due(Turn& turn, Need need, LocalTime until) {
  const bool timed = timeline_.is_a_sinks() && timeline_.uncertainty(turn.now()) <= plan_.margin * 2;
  if (timed && listen_for_the_sink(turn, need, until)) return true;
  if (need == Need::sink) return false;
  if (need != Need::shorter && listen_to_the_aim(turn, until)) return true;
  if (need != Need::shorter && sweep_due_) return sweep(turn, until);
  if (!relay_due_) return search(turn, need, timed, until);
  if (!turn.reached(*relay_due_ - plan_.margin - turn.config.action_delay)) return false;
  const LocalTime due = *std::exchange(relay_due_, {});
  turn.wake_at(next_search_);
  return turn.radio_start() <= due && turn.has(plan_.half_full) &&
         open(turn, due + plan_.margin + turn.config.packet_airtime, until);
}

bool Scout::listen_for_the_sink(Turn& turn, Need need, LocalTime until) {
  if (!sink_due_) {
    if (!turn.reached(next_sink_) || !turn.may_do_long_job()) return false;
    sink_due_ = timeline_.slot(plan_.sinks_advert, turn.radio_start() + plan_.margin);
  }
  if (!turn.reached(*sink_due_ - plan_.margin - turn.config.action_delay)) return false;
  const LocalTime due = *std::exchange(sink_due_, {});
  const bool urgent = need == Need::urgent;
  next_sink_ = due + plan_.cycle * (urgent ? 1 : kRoundsBetweenSinks) - plan_.cycle / 2;
  turn.wake_at(next_sink_);
  return turn.radio_start() <= due && turn.has(urgent ? plan_.half_full : turn.config.levels.wur_2x) &&
         open(turn, due + plan_.margin + turn.config.packet_airtime, until);
}

void Scout::aim_at(NodeId relay) {
  if (std::exchange(aim_, relay) != relay) aimed_due_ = {};
  aimed_windows_ = kAimedWindows;
}

bool Scout::listen_to_the_aim(Turn& turn, LocalTime until) {
  if (aimed_windows_ == 0 || !timeline_.is_a_sinks()) return false;
  const Duration widest = std::max(plan_.margin, turn.config.spending.stretch / 2);
  if (!aimed_due_) {
    if (!turn.reached(next_aimed_) || !turn.may_do_long_job()) return false;
    aimed_due_ = timeline_.slot(aim_, turn.radio_start() + plan_.advert_lead + widest) - plan_.advert_lead;
    aimed_width_ = std::min(plan_.margin + timeline_.uncertainty(*aimed_due_), widest);
  }
  if (!turn.reached(*aimed_due_ - aimed_width_ - turn.config.action_delay)) return false;
  const LocalTime due = *std::exchange(aimed_due_, {});
  next_aimed_ = due + plan_.cycle / 2;
  turn.wake_at(next_aimed_);
  const Millivolts gate = aimed_width_ > plan_.margin * 2 ? plan_.half_full : turn.config.spending.spare;
  if (turn.radio_start() > due || !turn.has(gate)) return false;
  --aimed_windows_;
  return open(turn, due + aimed_width_ + turn.config.packet_airtime, until);
}

bool Scout::search(Turn& turn, Need need, bool timed, LocalTime until) {
  if (!turn.reached(next_search_) || !turn.may_do_long_job()) return false;
  const bool urgent = need == Need::urgent && turn.has(plan_.half_full);
  const Duration gap = urgent ? std::max(plan_.pace / 16, plan_.exchange * 8) : kSlowGap;
  next_search_ = turn.now() + gap / 2 + turn.random_within(gap);
  const bool free = urgent && swept_ < plan_.beacon_gap * kFreeSweeps;
  if (!turn.has(urgent ? plan_.half_full : turn.config.levels.wur_2x) ||
      !(free || allowance_.made_good(turn))) {
    turn.wake_at(next_search_);
    return false;
  }
  allowance_.spend(turn, {});

  const std::int64_t rounds = (turn.now() - timeline_.taken()) / plan_.cycle;
  if (timed && (rounds < kTrustedRounds || rounds % 2 == 1)) {
    const Duration lead = plan_.advert_lead + plan_.margin;
    relay_due_ = timeline_.next_slot(turn.radio_start() + lead) - plan_.advert_lead;
    // Where slots are far apart, it can try each of them.
    if (urgent && plan_.slot > gap / 2) next_search_ = *relay_due_;
    turn.wake_at(*relay_due_ - plan_.margin - turn.config.action_delay);
    return false;
  }
  turn.wake_at(next_search_);
  if (need == Need::shorter) return false;
  const Duration whole = plan_.sweep_gap;
  swept_to_ = whole == Duration{} ? turn.now() : turn.now() + (swept_to_ - turn.now()) % whole;
  sweep_due_ = true;
  return sweep(turn, until);
}

bool Scout::sweep(Turn& turn, LocalTime until) {
  if (!turn.reached(swept_to_)) return false;
  sweep_due_ = false;
  turn.wake_at(next_search_);
  if (turn.now() - swept_to_ > plan_.margin) return false;
  const LocalTime end = std::min(turn.radio_start() + turn.config.spending.stretch, until);
  if (!open(turn, end, until)) return false;
  // The windows overlap, since the two clocks drift while it saves for the next.
  const Duration covered = (end - turn.radio_start()) * 7 / 8;
  swept_to_ = swept_to_ + covered;
  swept_ = swept_ + covered;
  return true;
}

bool Scout::open(Turn& turn, LocalTime end, LocalTime until) {
  window_end_ = end;
  return end <= until && resume(turn);
}

bool Scout::resume(Turn& turn) const {
  if (turn.radio_start() + turn.config.packet_airtime >= window_end_ || !turn.has(turn.config.spending.spare))
    return false;
  turn.receive_until(window_end_);
  return true;
}

}  // namespace magpie::building
