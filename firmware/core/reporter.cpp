#include "core/reporter.h"

namespace magpie::core {

void Reporter::handle(const Event& event, Commands& commands) {
  Turn turn(config_, timing_, event, commands);
  if (event.kind == EventKind::boot) boot(turn);
  check_flash(turn);
  update_state(turn);
  meter_.observe(turn);
  if (event.kind == EventKind::wake) on_wake(turn);
  if (event.kind == EventKind::packet) on_packet(turn);

  bool discovering = false;
  if (family_.unsaved() || (event.kind == EventKind::packet && commands.notes.time_taken)) {
    // Nothing is sent or planned until an exchange's news has been stored, and each step fills a turn.
    if (!family_.unsaved() || !make_room(turn, flash_record_, 1)) {
      if (family_.unsaved() && turn.may_do_long_job()) store_family(turn);
      turn.wake_at(turn.now());
    }
  } else {
    discovering = act(turn);
  }
  close(turn, discovering ? kBeaconPattern : address_of(config_.id), sender_.awaits_confirmation());
}

void Reporter::update_state(const Turn& turn) {
  const Version& held = family_.assignment().version;
  const std::uint8_t running = held.issuer == time_issuer_ ? clock_.running_tag() : 0;
  if (!held.epoch.exists()) {
    state_ = State::joining;
  } else if (running == tag_of(held.epoch)) {
    state_ = clock_.valid(turn.now()) ? State::collecting : State::stale;
  } else if (running != 0 && running == tag_of(family_.previous_assignment().version.epoch)) {
    state_ = State::bridging;
  } else {
    state_ = State::waiting;
  }
}

const Assignment* Reporter::running_assignment() const {
  if (state_ == State::bridging) return &family_.previous_assignment();
  return collecting() ? &family_.assignment() : nullptr;
}

bool Reporter::act(Turn& turn) {
  MAGPIE_ASSERT(!family_.unsaved());
  const std::int32_t rounds = stride(turn);
  sender_.run(turn, clock_, {running_assignment(), rounds, reserve(turn, rounds)});
  keep_time(turn);
  if (const auto outcome = handshake_.run(turn, family_.root(), *this)) on_outcome(turn, *outcome);
  const bool free = !family_.unsaved() && handshake_.idle() && start_work(turn);
  if (family_.unsaved()) {
    turn.do_long_job();
    turn.wake_at(turn.now());
    return false;
  }
  const bool discovering = discovery_.run(turn, family_, clock_, gate_, free);
  sync_listener_.run(turn, clock_, !collecting() || turn.now() < relay_until_);
  return discovering;
}

void Reporter::on_wake(Turn& turn) {
  const WakeMessage message = decode_wake(turn.event.frame);
  const auto known = [&](NodeId id) { return id != config_.id && id.value <= config_.reporters; };
  if (const auto* beacon = std::get_if<Beacon>(&message); beacon != nullptr && known(beacon->from)) {
    const auto reply = discovery_.on_beacon(turn, family_, clock_, *beacon);
    if (reply && handshake_.idle() && ready_for_exchange(turn)) {
      handshake_.call(beacon->from, reply->purpose, reply->start);
    }
  } else if (const auto* call = std::get_if<Call>(&message); call != nullptr && call->from != config_.id) {
    if (call->to == config_.id && ready_for_exchange(turn)) handshake_.answer(turn, *call);
  } else if (const auto* answer = std::get_if<Answer>(&message); answer != nullptr) {
    if (answer->to == config_.id) handshake_.on_answer(turn, *answer);
  } else if (const auto* sync = std::get_if<Sync>(&message);
             sync != nullptr && sync->issuer == time_issuer_) {
    accept_time(turn, sync->issuer, time_in(*sync, timing_), 0);
    sync_listener_.heard();
  }
}

void Reporter::on_packet(Turn& turn) {
  const PacketMessage message = decode_packet(turn.event.frame);
  if (const auto* confirmation = std::get_if<Confirmation>(&message)) {
    sender_.on_confirmation(turn, *confirmation);
  } else {
    handshake_.on_packet(turn, message, *this);
  }
}

bool Reporter::start_work(Turn& turn) {
  if (make_room(turn, flash_record_, kRecordsPerExchange) || make_room(turn, sender_.queue().overflow(), 1))
    return false;
  if (family_.is_root()) lead(turn);
  if (family_.unsaved()) return false;

  const bool recovering_time = clock_.keeps_time() && !clock_.known();
  const auto errand = upkeep_.next_errand(
      turn, family_, {meter_.quantile(), needs_time(turn), recovering_time || state_ == State::collecting});
  if (!errand || !turn.reached(errand->at)) return true;
  if (sync_sender_.saving_up(turn, clock_, meter_.quantile()) || !gate_.may_open(turn) ||
      !turn.may_do_long_job())
    return false;
  handshake_.call(errand->peer, errand->purpose, clock_.control_instant(turn));
  handshake_.run(turn, family_.root(), *this);
  if (handshake_.idle()) turn.wake_at(turn.now());
  return false;
}

std::int32_t Reporter::stride(const Turn& turn) const {
  if (!config_.extensions.membership || clock_.running_tag() == 0) return 1;
  // The cycle suits the median reporter. A slot costs about a quarter of the store, so a slower one still
  // spends at most half its harvest on slots if it leaves half its charging time between them.
  const std::uint32_t cycle = clock_.cycle_ticks(turn.now());
  const auto charge = static_cast<std::uint32_t>(meter_.quantile().count());
  return charge <= cycle ? 1 : static_cast<std::int32_t>(1 + charge / (2 * cycle + 1));
}

Millivolts Reporter::reserve(const Turn& turn, std::int32_t rounds) const {
  if (gate_.starving(turn)) return {UINT16_MAX};
  // Slots that outrun the harvest would pin the store at their own gate, too low to answer a call or to
  // send a time beacon. Taken only from a full store, just as many go out. At a quarter of the store each,
  // they outrun it once a charge takes four strides; three leaves a quarter for upkeep.
  const std::uint32_t cycle = clock_.cycle_ticks(turn.now());
  const auto charge = static_cast<std::uint32_t>(meter_.quantile().count());
  const bool overdrawn = charge > cycle && charge > cycle * 3 * rounds;
  if (overdrawn || (clock_.keeps_time() && sync_sender_.missed_beacon())) return config_.full;
  return sync_sender_.saving_up(turn, clock_, meter_.quantile()) ? config_.levels.wur_2x : Millivolts{};
}

Status Reporter::status() const {
  const Assignment& assignment = family_.assignment();
  Status status{.root = family_.root(),
                .parent = family_.parent(),
                .issuer = assignment.version.issuer,
                .epoch = assignment.version.epoch,
                .slot = assignment.slots.first,
                .cycle = running_assignment() != nullptr ? clock_.cycle(now_) : Duration{},
                .time_valid = clock_.valid(now_),
                .keeps_time = clock_.keeps_time(),
                .unsaved = family_.unsaved(),
                .queued = sender_.queued(),
                .charge_time = config_.tick * meter_.quantile().count()};
  for (std::size_t i = 0; i < kMaxNeighbours; ++i) {
    if (const Neighbour& neighbour = family_.neighbours()[i]; neighbour.below())
      status.children[i] = neighbour.id;
  }
  if (!family_.is_root())
    status.parent_edge = upkeep_.parent_suspect(config_) ? EdgeState::suspect : EdgeState::valid;
  return status;
}

}  // namespace magpie::core
