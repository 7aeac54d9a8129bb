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

}  // namespace

bool Scout::listen_if_due(Turn& turn, Need need, LocalTime until) {
  const bool timed = timeline_.is_a_sinks() && timeline_.uncertainty(turn.now()) <= plan_.margin * 2;
  if (timed && listen_for_the_sink(turn, need, until)) return true;
  if (need == Need::sink) return false;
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

bool Scout::search(Turn& turn, Need need, bool timed, LocalTime until) {
  if (!turn.reached(next_search_) || !turn.may_do_long_job()) return false;
  const bool urgent = need == Need::urgent && turn.has(plan_.half_full);
  const Duration gap = urgent ? std::max(plan_.pace / 16, plan_.exchange * 8) : kSlowGap;
  next_search_ = turn.now() + gap / 2 + turn.random_within(gap);
  if (!turn.has(urgent ? plan_.half_full : turn.config.levels.wur_2x) || !allowance_.made_good(turn)) {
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
  return need != Need::shorter &&
         open(turn, std::min(turn.radio_start() + turn.config.spending.stretch, until), until);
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
