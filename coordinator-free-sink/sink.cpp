#include "sink/sink.h"

#include <algorithm>

namespace magpie::sink {

using namespace core;  // NOLINT(google-build-using-namespace): this role is made of the core's parts.

void Sink::handle(const Event& event, Commands& commands) {
  Turn turn(config_, timing_, event, commands);
  if (event.kind == EventKind::boot) boot(turn);
  update_state(turn);
  meter_.observe(turn);
  filter_.hand_over(turn);
  if (event.kind == EventKind::wake) on_wake(turn);
  if (event.kind == EventKind::packet) on_packet(turn);

  if (handshake_.idle()) open_call(turn);
  const auto outcome = handshake_.run(turn, {}, *this);
  if (outcome && !outcome->completed) report_at_ = std::min(report_at_, turn.now() + timing_.sync_period);
  if (!receiver_.run(turn, clock_, gate_.starving(turn))) realignment_.excuse_packet();
  sync_listener_.run(turn, clock_, state_ == State::searching);
  update_state(turn);
  close(turn, pattern(turn), receiver_.receiving());
}

void Sink::update_state(const Turn& turn) {
  if (clock_.running_tag() == 0) {
    state_ = State::searching;
  } else if (!clock_.valid(turn.now())) {
    state_ = State::stale;
  } else {
    state_ = sync_listener_.misses() == 0 ? State::collecting : State::hidden;
  }
}

void Sink::boot(Turn& turn) {
  if (config_.extensions.reliable) filter_.boot(turn);
  if (auto reader = restore(turn)) {
    (*reader)(issuer_);
    (*reader)(reported_quantile_.code, 8);
  }
}

void Sink::save(const Turn& /*turn*/, BitWriter& writer) {
  writer(issuer_);
  writer(reported_quantile_.code, 8);
}

void Sink::on_wake(Turn& turn) {
  const WakeMessage message = decode_wake(turn.event.frame);
  if (const auto* sync = std::get_if<Sync>(&message)) {
    adopt(turn, sync->issuer, time_in(*sync, timing_), 0);
    if (sync->issuer == issuer_) sync_listener_.heard();
  } else if (const auto* notify = std::get_if<Notify>(&message)) {
    on_notify(turn, *notify);
  } else if (const auto* answer = std::get_if<Answer>(&message);
             answer != nullptr && answer->to == config_.id) {
    handshake_.on_answer(turn, *answer);
  }
}

void Sink::on_notify(Turn& turn, const Notify& notify) {
  realignment_.on_notify();
  const CyclePlan plan = clock_.plan(turn.now());
  const bool behind = tag_is_newer(tag_of(notify.epoch), plan.tag) ||
                      (notify.multiple != plan.multiple && notify.multiple != plan.next_multiple);
  // A sink hidden from the root takes its time from whoever it hears.
  const bool ageing =
      sync_listener_.misses() >= config_.r_max && clock_.age(turn.now()) > SyncListener::refresh_age(timing_);
  const bool in_doubt = config_.time_upkeep && (realignment_.out_of_step(config_) || behind || ageing);
  if (!in_step() || in_doubt) realignment_.want(turn, notify.from);
}

void Sink::on_packet(Turn& turn) {
  const PacketMessage message = decode_packet(turn.event.frame);
  if (const auto* data = std::get_if<Data>(&message)) {
    const Reception& reception = data->reception;
    if (names_a_sink(config_, reception.source)) return;
    receiver_.on_data(turn, clock_, *data);
    if (config_.extensions.reliable) {
      filter_.take(turn, *data);
    } else {
      turn.commands.reception = reception;
    }
    realignment_.on_data();
  } else {
    handshake_.on_packet(turn, message, *this);
  }
}

void Sink::adopt(Turn& turn, NodeId issuer, const TimeShare& offer, int hops) {
  if (issuer != issuer_) {
    if (!prefers(turn, offer)) return;
    clock_.forget();
    issuer_ = issuer;
    update_state(turn);
  }
  take_time(turn, offer, hops);
  update_state(turn);
}

bool Sink::prefers(const Turn& turn, const TimeShare& offer) const {
  if (!offer.known) return false;
  if (!in_step()) return true;
  if (!offer.plan.running() || tag_is_newer(clock_.running_tag(), offer.plan.tag)) return false;
  // A successor carries the timeline on. A stranger has its turn only when the present issuer falls silent.
  const Duration step = offer.time - clock_.network(turn.frame_start());
  const bool successor = step < config_.guard / 2 && Duration{} - step < config_.guard / 2;
  return successor || sync_listener_.misses() >= config_.r_max || realignment_.out_of_step(config_);
}

void Sink::open_call(Turn& turn) {
  // The cycle is at least C_dis anyway, so a sink that charges faster than that has nothing to report.
  const bool slow = std::max(meter_.quantile(), reported_quantile_).count() > config_.reporters;
  const bool report = slow && config_.time_upkeep && collecting() && turn.reached(report_at_);
  if ((!realignment_.wanted() && !report) || !gate_.may_open(turn)) return;
  // Twice in an era, so that one lost report does not keep the next era's cycle short.
  if (!realignment_.wanted()) report_at_ = turn.now() + timing_.era / 2;
  const NodeId peer = realignment_.wanted() ? realignment_.begin(turn) : issuer_;
  handshake_.call(peer, Call::Purpose::report, clock_.control_instant(turn));
}

WakePattern Sink::pattern(Turn& turn) {
  if (!config_.notify) return kSyncPattern;
  if (state_ == State::collecting) {
    search_since_ = kNever;
    return kNotifyPattern;
  }
  // Two periods, so that one lost beacon does not hide the root, then one for any reporter's notification.
  const Duration period = timing_.sync_period;
  if (search_since_ == kNever || turn.now() >= search_since_ + period * 3) search_since_ = turn.now();
  if (!turn.reached(search_since_ + period * 2)) return kSyncPattern;
  turn.wake_at(search_since_ + period * 3);
  return kNotifyPattern;
}

Roster Sink::compose_roster(Turn& /*turn*/, Peer peer) {
  return {.from = config_.id, .to = peer.id, .quantile = meter_.quantile()};
}

void Sink::take_range(Turn& turn, const Range& range) {
  if (range.from == issuer_) reported_quantile_ = meter_.quantile();
  adopt(turn, range.version.issuer, range.time, 1);
  realignment_.on_time();
}

Status Sink::status() const {
  // A time beacon names the epoch modulo 255.
  return {.issuer = issuer_,
          .epoch = {clock_.running_tag()},
          .cycle = clock_.cycle(now_),
          .time_valid = clock_.valid(now_),
          .charge_time = config_.tick * meter_.quantile().count()};
}

}  // namespace magpie::sink
