// How a reporter chooses between the sink and the relays that it hears.
#include <algorithm>

#include "building/reporter.h"

namespace magpie::building {
namespace {

using core::Turn;

/// A sink gets so many packets' chance to answer before a reporter first looks for a relay.
constexpr int kPacketsBeforeScouting = 6;
/// The rounds for which a reporter waits for a sink that it has heard well, or that has served it.
constexpr int kRoundsForTheSink = 8;
/// After so many rounds without a route, a weak link will do.
constexpr int kChoosyRounds = 4;
/// A route that has grown by so many hops runs in a circle.
constexpr int kHopsOfACircle = 5;
/// A reporter gives up its relay only for a link that is so much above a firm level.
constexpr int kBetterLinkDb = 3;
/// A change of parent repeats all that is on its way, so a route that works is kept for so many rounds.
constexpr int kSettledRounds = 12;

bool is_firm(const Turn& turn, int lead_db = 0) {
  const core::Dbm level = turn.event.level;
  return level == core::kNoLevel || level.value >= turn.config.site.firm_level_dbm + lead_db;
}

}  // namespace

Relay::Footing Reporter::footing() const {
  return {routed_ ? hops_ : kNoRoute, routed_ && state_ == State::served && missed_slots_ == 0, slot_};
}

void Reporter::take_route(Turn& turn, const Receipt& receipt) {
  const auto hops = static_cast<std::uint8_t>(receipt.hops + 1);
  if (receipt.relay != parent_ || sent_.occasion == Occasion::join) least_hops_ = hops;
  if (receipt.relay != parent_) {
    route_due_ = true;
    joined_at_ = turn.now();
  }
  parent_ = receipt.relay;
  routed_ = receipt.hops < kMostHops && hops < least_hops_ + kHopsOfACircle;
  if (!routed_) {
    if (state_ != State::searching) enter(State::searching, turn);
    return;
  }
  route_due_ = config_.extensions.relays && (route_due_ || hops != hops_);
  hops_ = hops;
  least_hops_ = std::min(least_hops_, hops);
  routed_at_ = turn.now();
  vouched_at_ = timeline_.held();
  scout_.on_route();
  enter(State::served, turn);
}

void Reporter::scout(Turn& turn, LocalTime until) {
  Scout::Need need = Scout::Need::urgent;
  if (state_ == State::served) {
    if (!relayed()) return;
    need = hops_ > 2 && turn.now() - joined_at_ > plan_.cycle * kSettledRounds ? Scout::Need::shorter
                                                                               : Scout::Need::sink;
  } else if (turn.now() < sink_near_until_ || (!relayed() && unanswered_ < kPacketsBeforeScouting)) {
    return;
  } else if (hops_ == 1 && turn.now() - routed_at_ > plan_.cycle * kRoundsForTheSink) {
    need = Scout::Need::patient;
  }
  if (scout_.listen_if_due(turn, need, until)) radio_ = Radio::scouting;
}

void Reporter::on_scouted(Turn& turn) {
  radio_ = Radio::idle;
  if (turn.event.kind != core::EventKind::packet) return;
  if (const auto advert = decode<Advert>(turn.event.frame)) {
    if (on_advert(turn, *advert)) return;
  } else if (const auto report = decode<Report>(turn.event.bytes());
             report && report->addressed && report->time.standing.rounds <= 2 * kMostHops) {
    overhear(turn, report->time);
  }
  // With new time, aimed windows cost less.
  if (!turn.commands.notes.time_taken && scout_.resume(turn)) radio_ = Radio::scouting;
}

bool Reporter::on_advert(Turn& turn, const Advert& advert) {
  if (advert.hops > 0 && !advert.beacon && suits(turn, advert)) {
    send_bundle(turn, Occasion::join, advert.sender);
    return true;
  }
  // One that does not suit it yet will do in a few rounds.
  if (advert.beacon && advert.hops > 0 && state_ != State::served) scout_.aim_at(advert.sender);
  overhear(turn, advert.time);
  if (advert.hops > 0 || !is_firm(turn, kBetterLinkDb) || advert.sender != timeline_.origin()) return false;
  // A sink that is heard but never answers must not keep it from a relay for good.
  if (!advert.busy && turn.now() < sink_near_until_ + plan_.cycle * kRoundsForTheSink * 8 &&
      sink_near_until_ != LocalTime{})
    return true;
  sink_near_until_ = turn.now() + plan_.cycle * kRoundsForTheSink;
  // Its first few probes are free again. The sink may not be listening to its slot.
  if (!advert.busy && config_.site.added) unanswered_ = 0;
  route_due_ = route_due_ || relayed();
  parent_ = {};
  missed_slots_ = std::max<std::uint8_t>(missed_slots_, 1);
  return true;
}

void Reporter::overhear(Turn& turn, const TimeOffer& time) {
  if (state_ == State::served) return;
  const LocalTime sent = turn.frame_start() + plan_.noise / 2;
  if (timeline_.rank(time, sent) != Timeline::Rank::better) return;
  if (!wants_time(sent) && timeline_.agrees(time, sent)) return;
  timeline_.take(time, sent, time.origin);
  turn.commands.notes.time_taken = true;
  turn.do_long_job();
  on_new_time(turn);
}

bool Reporter::suits(const Turn& turn, const Advert& advert) const {
  if (advert.hops >= kMostHops || !turn.has(config_.levels.radio_on) || !budget_.allows_packet(turn.now()))
    return false;
  if (state_ == State::served) return advert.hops + 1 < least_hops_ && is_firm(turn, kBetterLinkDb);
  // A route that is no fresher than the one that it has lost may run through it, or be lost as well.
  if (vouched_at_ && turn.now() - plan_.cycle * advert.time.standing.rounds <= *vouched_at_) return false;
  return is_firm(turn) || (turn.now() - routed_at_) / plan_.cycle > kChoosyRounds || advert.sender == parent_;
}

}  // namespace magpie::building
