#include "core/reporter.h"

#include <algorithm>

namespace magpie::core {
namespace {

/// An exchange commits at most twice, and its outcome once more.
constexpr std::size_t kRecordsPerExchange = 3;

}  // namespace

void Reporter::handle(const Event& event, Commands& commands) {
  Turn turn(config_, timing_, event, commands);
  if (event.kind == EventKind::boot) boot(turn);
  meter_.observe(turn);
  if (event.kind == EventKind::wake) on_wake(turn);
  if (event.kind == EventKind::packet) on_packet(turn);

  bool discovering = false;
  if (family_.unsaved() || (event.kind == EventKind::packet && commands.notes.time_taken)) {
    // Nothing is sent or planned until an exchange's news has been stored, and each step fills a turn.
    if (family_.unsaved() && turn.may_do_long_job()) store_family(turn);
    turn.wake_at(turn.now());
  } else {
    discovering = act(turn);
  }
  close(turn, discovering ? kBeaconPattern : address_of(config_.id), sender_.awaits_confirmation());
}

bool Reporter::act(Turn& turn) {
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

void Reporter::store_family(Turn& turn) {
  BitWriter writer(flash_record_.payload());
  family_.save(writer);
  family_.saved();
  turn.store(flash_record_.append(writer.bytes_used()));
}

void Reporter::boot(Turn& turn) {
  if (const auto payload = flash_record_.open(turn.event.flash); !payload.empty()) {
    BitReader reader(payload);
    family_.load(reader);
  } else if (flash_record_.was_used()) {
    const std::uint32_t garbage =
        crc32(turn.event.flash.first(kMaxFlashWriteBytes)) + turn.random_below(4096);
    family_.skip_epochs({static_cast<std::uint16_t>(256 + garbage % 4096)});
  }
  if (config_.extensions.reliable) sender_.queue().open(turn.event);
  upkeep_.follow(turn, family_);
  if (auto reader = restore(turn)) {
    (*reader)(time_issuer_);
    (*reader)(sink_quantile_.code, 8);
    discovery_.load(*reader);
    upkeep_.load(turn, now_, *reader);
  }
  was_aligned_ = family_.assignment().version.epoch.exists();
  follow_issuer(turn, family_.assignment().version.issuer);
  if (clock_.keeps_time() && !clock_.known()) upkeep_.all_want_time();
}

void Reporter::save(const Turn& turn, BitWriter& writer) {
  writer(time_issuer_);
  writer(sink_quantile_.code, 8);
  discovery_.save(writer);
  upkeep_.save(turn, writer);
}

void Reporter::follow_family(Turn& turn) {
  if (!upkeep_.follow(turn, family_)) return;
  discovery_.on_tree_change(turn, family_.root());
  policy_.on_tree_change(turn);
}

bool Reporter::ready_for_exchange(const Turn& turn) const {
  return handshake_.can_answer() && turn.has(config_.levels.wur_1x) &&
         flash_record_.has_room(kRecordsPerExchange) &&
         !sync_sender_.saving_up(turn, clock_, meter_.quantile());
}

void Reporter::on_wake(Turn& turn) {
  const WakeMessage message = decode_wake(turn.event.frame);
  const auto known = [&](NodeId id) { return id != config_.id && id.value <= config_.reporters; };
  if (const auto* beacon = std::get_if<Beacon>(&message); beacon != nullptr && known(beacon->from)) {
    const auto reply = discovery_.on_beacon(turn, family_, clock_, *beacon);
    if (reply && handshake_.idle() && ready_for_exchange(turn)) {
      handshake_.call(beacon->from, reply->purpose, reply->start);
    }
  } else if (const auto* call = std::get_if<Call>(&message); call != nullptr && known(call->from)) {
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

void Reporter::on_outcome(Turn& turn, const Handshake::Outcome& outcome) {
  if (outcome.called && !clock_.known() && calls_without_time_ < UINT8_MAX) ++calls_without_time_;
  const Duration patience = std::max(clock_.cycle(turn.now()) - config_.tick * config_.reporters,
                                     config_.tick * meter_.quantile().count());
  upkeep_.on_outcome(turn, family_, outcome, patience);
  follow_family(turn);
}

bool Reporter::make_room(Turn& turn, FlashRecord& flash_record, std::size_t records) {
  if (flash_record.has_room(records)) return false;
  // An erase takes most of the store and holds up the device, so it has a turn to itself.
  if (gate_.may_open(turn)) {
    if (turn.radio_free() && !turn.stores()) turn.store(flash_record.erase_spare());
    turn.wake_at(turn.now());
  }
  return true;
}

bool Reporter::start_work(Turn& turn) {
  if (make_room(turn, flash_record_, kRecordsPerExchange) || make_room(turn, sender_.queue().overflow(), 1))
    return false;
  if (family_.is_root()) lead(turn);
  if (family_.unsaved()) return false;

  const bool recovering_time = clock_.keeps_time() && !clock_.known();
  const auto errand = upkeep_.next_errand(
      turn, family_, {meter_.quantile(), needs_time(turn), recovering_time || in_step(turn)});
  if (!errand || !turn.reached(errand->at)) return true;
  if (sync_sender_.saving_up(turn, clock_, meter_.quantile()) || !gate_.may_open(turn) ||
      !turn.may_do_long_job())
    return false;
  handshake_.call(errand->peer, errand->purpose, clock_.control_instant(turn));
  handshake_.run(turn, family_.root(), *this);
  if (handshake_.idle()) turn.wake_at(turn.now());
  return false;
}

void Reporter::lead(Turn& turn) {
  using Step = AllocationPolicy::Step;
  const TreeUpkeep::Quantile quantile = network_quantile(turn);
  const Step step =
      policy_.next(turn, family_, clock_, {time_issuer_, quantile.ticks, quantile.everyone_heard});
  if (step == Step::none || !turn.charged_to(config_.levels.radio_on) || !turn.may_do_long_job()) return;
  if (step == Step::start) return family_.start();

  family_.allocate(clock_.running_tag());
  policy_.allocated(turn);
  if (clock_.keeps_time()) return;
  // A root that takes over a network carries its timeline on, so that the old slots work meanwhile.
  time_issuer_ = config_.id;
  follow_issuer(turn, config_.id);
  if (!clock_.known()) SyncSender::begin_timeline(turn, clock_);
  request_backup();
}

TreeUpkeep::Quantile Reporter::network_quantile(Turn& turn) {
  TreeUpkeep::Quantile quantile = upkeep_.subtree_quantile(turn, family_, meter_.quantile());
  quantile.ticks = std::max(quantile.ticks, sink_quantile_);
  return quantile;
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
  // send a time beacon. Taken only from a full store, just as many go out.
  const std::uint32_t cycle = clock_.cycle_ticks(turn.now());
  const auto charge = static_cast<std::uint32_t>(meter_.quantile().count());
  const bool overdrawn = charge > cycle && charge > cycle * 3 * rounds;
  if (overdrawn || (clock_.keeps_time() && sync_sender_.missed_beacon())) return config_.full;
  return sync_sender_.saving_up(turn, clock_, meter_.quantile()) ? config_.levels.wur_2x : Millivolts{};
}

const Assignment* Reporter::running_assignment() const {
  const std::uint8_t tag = clock_.running_tag();
  if (tag == 0 || family_.assignment().version.issuer != time_issuer_) return nullptr;
  for (const Assignment* assignment : {&family_.assignment(), &family_.previous_assignment()}) {
    if (tag_of(assignment->version.epoch) == tag) return assignment;
  }
  return nullptr;
}

bool Reporter::collecting() const { return running_assignment() == &family_.assignment(); }

Roster Reporter::compose_roster(Turn& turn, Peer peer) {
  const bool shunned = discovery_.shuns(turn, peer.id, peer.root);
  sent_roster_ = family_.roster_for(peer.id, shunned ? family_.root() : peer.root);
  sent_roster_.quantile = upkeep_.subtree_quantile(turn, family_, meter_.quantile()).ticks;
  sent_roster_.relayed =
      collecting() ? config_.time_upkeep && hidden_from_root() : sync_listener_.misses() > 0;
  if (sent_roster_.subtree.held.issuer == time_issuer_) sent_roster_.time = clock_.share(turn.radio_start());
  // If an acknowledgment is lost, the parent still sees what it wanted acknowledged, and calls again.
  if (acknowledging_ && peer.id == family_.parent()) upkeep_.reported(sent_roster_);
  acknowledging_ = false;
  return sent_roster_;
}

void Reporter::take_range(Turn& turn, const Range& range) {
  family_.take_range(range, clock_.running_tag());
  follow_family(turn);
  if (!family_.is_root()) follow_issuer(turn, family_.assignment().version.issuer);
  acknowledging_ = range.ack_wanted;
  accept_time(turn, range.version.issuer, range.time, 1);
  if (range.from != family_.parent()) return;
  upkeep_.reported(sent_roster_);
  upkeep_.asked_for_time(turn, in_step(turn));
}

void Reporter::take_roster(Turn& turn, const Roster& roster) {
  if (roster.from == kSinkId) {
    sink_quantile_ = roster.quantile;
    return;
  }
  const Neighbour* before = family_.find(roster.from);
  const bool newcomer = before != nullptr && before->role == Neighbour::Role::offered;
  family_.take_roster(roster);
  follow_family(turn);
  if (roster.relayed) relay_until_ = turn.now() + timing_.age_limit;
  const bool child_has_time = roster.time.known && roster.time.age <= TimeShare::kAgeUnitsPerLimit;
  const bool absorbs_network = config_.extensions.membership && family_.is_root() && newcomer &&
                               child_has_time && roster.time.plan.running() &&
                               roster.claim == Roster::Claim::child &&
                               roster.subtree.size * 2 >= family_.subtree().size;
  if (absorbs_network && roster.subtree.held.issuer != config_.id)
    follow_issuer(turn, roster.subtree.held.issuer);
  const bool same_time = roster.subtree.held.issuer == time_issuer_;
  if (!clock_.valid(turn.now())) accept_time(turn, roster.subtree.held.issuer, roster.time, 1);
  upkeep_.heard_child(roster, !roster.relayed && (child_has_time || !same_time));
}

Range Reporter::compose_range(Turn& turn, NodeId peer) {
  Range range = family_.range_for(peer);
  if (range.version.issuer == time_issuer_) range.time = clock_.share(turn.radio_start());
  if (in_step(turn)) upkeep_.gave_time(peer);
  return range;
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
