#include "sink/building_sink.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/hash.h"

namespace magpie::sink {
namespace {

using building::Batch;
using building::Bundle;
using building::Report;
using core::Duration;
using core::EventKind;
using core::LocalTime;
using core::NodeId;
using core::Turn;

/// A reporter leaves the flock after four to eight silent periods.
constexpr std::int64_t kGenerationPeriods = 4;
/// It listens to the slots of about so many strangers in a round, in turn.
constexpr int kStrangersPerRound = 256;
constexpr int kPacesBeforeOwnTime = 3;
/// Bounds the work of one event.
constexpr int kSlotsSearched = 64;
/// A supply that keeps the store full earns windows up to so many stretches long, which saves events.
constexpr int kMostStretches = 128;
constexpr Duration kLongestWindow = core::seconds(8);
/// A repeated call to any sink may mean that several confirmed at once. Each then does so with a chance of
/// one in 2^n, the same n for all; the mix suits any number up to 64.
constexpr std::array<std::uint8_t, 16> kRivalOdds{0, 1, 2, 1, 0, 1, 3, 1, 0, 1, 2, 4, 5, 6, 3, 6};

// When airtime is short, the regular slots come first, and then these, by the savings that each must leave.
constexpr Duration kKeptFromSearchers = building::AirtimeBudget::kMostSaved / 16;
constexpr Duration kKeptFromRelays = building::AirtimeBudget::kMostSaved / 8;
constexpr Duration kKeptFromBacklogs = building::AirtimeBudget::kMostSaved / 3;
constexpr Duration kKeptFromQuickBeacons = building::AirtimeBudget::kMostSaved / 2;

}  // namespace

void BuildingSink::handle(const core::Event& event, core::Commands& commands) {
  Turn turn(config_, timing_, event, commands);
  if (event.kind == EventKind::boot) boot(turn);
  // An open window gives way to an answer, but a confirmation does not.
  const bool interruptible = state_ == State::resting || state_ == State::listening;
  const bool was_hailing = hailer_.busy();
  if (hailer_.follow(turn, !timeline_.alone(), interruptible)) hold_timeline(turn);

  switch (state_) {
    case State::resting: break;
    case State::listening:
      if (!turn.radio_free()) {
        enter(State::resting);
      } else if (event.kind == EventKind::packet || event.kind == EventKind::timeout) {
        if (was_hailing)
          enter(State::resting);
        else
          on_window_end(turn);
      } else if (searching_window_ && !turn.has(config_.spending.spare)) {
        // The supply that earned this window has gone.
        turn.receive_until(turn.radio_start());
        searching_window_ = false;
        stretches_ = 1;
      }
      break;
    case State::confirming: confirm(turn); break;
    case State::confirmed:
      enter(State::resting);
      if (turn.has(config_.levels.radio_on))
        listen_until(turn, turn.radio_start() + plan_.confirmation_window +
                               (plan_.data_packet - config_.packet_airtime));
      break;
  }
  if (state_ == State::resting && !hailer_.busy()) rest(turn);

  if (state_ == State::listening && searching_window_) commands.watch_below = config_.spending.spare;
  commands.listen = building::kHailPattern;
  budget_.pay(turn);
}

core::Status BuildingSink::status() const {
  core::Status status = common_status();
  status.keeps_time = status.time_valid;
  return status;
}

void BuildingSink::boot(Turn& turn) {
  restore(turn);
  backup_due_ = turn.event.clock_failed;
  own_time_from_ = turn.now() + plan_.pace * kPacesBeforeOwnTime;
  if (timeline_.alone()) return hailer_.start(turn);
  slot_ = first_slot(turn.now());
}

void BuildingSink::hold_timeline(Turn& turn) {
  timeline_.anchor();
  hailer_.announce(turn);
  slot_ = first_slot(turn.now());
  advert_ = alarm_window_ = {};
  backup_due_ = true;
}

void BuildingSink::on_window_end(Turn& turn) {
  enter(State::resting);
  if (searching_window_ && turn.event.kind == EventKind::timeout) {
    stretches_ =
        static_cast<std::uint8_t>(turn.has(config_.full) ? std::min(stretches_ * 2, kMostStretches) : 1);
  }
  if (turn.event.kind != EventKind::packet) return;
  heard_ = turn.frame_start();
  if (const auto report = building::decode<Report>(turn.event.bytes())) {
    const bool for_it = !report->addressed || report->time.origin == config_.id || timeline_.alone();
    if (for_it && report->source != NodeId{}) on_report(turn, *report);
  } else if (const auto bundle = building::decode<Bundle>(turn.event.bytes())) {
    if (bundle->to == config_.id && !timeline_.alone()) on_bundle(turn, *bundle);
  }
}

void BuildingSink::on_report(Turn& turn, const Report& report) {
  // The clock's reading is cut off, not rounded.
  const LocalTime sent = heard_ + plan_.noise / 2;
  const bool theirs = report.addressed && report.time.origin != config_.id;
  const bool has_time = report.time.standing.rounds != building::Standing::kAlone;
  if (timeline_.alone() || (unfollowed_ && has_time && !timeline_.agrees(report.time, sent))) {
    timeline_.take(report.time, sent, building::Timeline::kStranger);
    turn.commands.notes.time_taken = true;
    hold_timeline(turn);
  }
  if (theirs) return;

  const bool repeated = hand_over(turn, {report.source, report.batch}, report.in_slot);
  note_sender(report.source, sent);
  if (report.quiet || (!report.addressed && !budget_.allows_packet(turn.now(), kKeptFromSearchers))) return;
  if (!report.addressed && repeated) {
    const unsigned odds = kRivalOdds[core::scramble(report.time.phase) % kRivalOdds.size()];
    if (turn.random_below(1U << odds) != 0) return;
  }
  confirmation_ = {report.source, config_.id, report.batch.first, timeline_.offer(sent).phase, report.more};
  airtime_kept_ = kKeptFromBacklogs;
  enter(State::confirming);
  turn.wake_at(turn.now());
}

void BuildingSink::on_bundle(Turn& turn, const Bundle& bundle) {
  const LocalTime sent = heard_ + plan_.noise / 2;
  const auto& [first, second] = bundle.runs;
  hand_over(turn, first, bundle.in_slot && first.source == bundle.sender);
  if (second.batch.count > 0) run_ = second;
  note_sender(bundle.sender, sent);
  confirmation_ = {bundle.sender, config_.id, first.batch.first, timeline_.offer(sent).phase, bundle.more};
  airtime_kept_ = kKeptFromRelays;
  enter(State::confirming);
  turn.wake_at(turn.now());
}

void BuildingSink::note_sender(NodeId sender, LocalTime sent) {
  unfollowed_ = false;
  flock_.add(sender);
  if (slot_->reporter == sender && sent >= opening(*slot_)) slot_ = first_slot(slot_->start + Duration{1});
}

bool BuildingSink::hand_over(Turn& turn, const building::Run& run, bool in_slot) {
  const Batch& batch = run.batch;
  if (batch.count > 0) missing_.heard(run.source);
  // One that was added later could otherwise never leave its relay.
  if (batch.count > 0 && run.source.value > config_.reporters) flock_.add(run.source);
  core::Reception reception{run.source, building::kOnlyEpoch, in_slot ? run.source.value : std::uint16_t{0}};
  const Duration first_age = Batch::kAgeUnit * batch.age + (turn.now() - heard_);
  for (std::uint8_t index = 0; index < batch.count; ++index) {
    if (!handed_over_.add(run.source, batch.sequence(index))) continue;
    core::Reading& reading = reception.readings[reception.count++];
    reading = {batch.sequence(index), batch.values[index], {}, batch.further[index]};
    if (batch.age == Batch::kUnknownAge) continue;
    reading.age = core::Age::of(std::max(first_age - plan_.period * index, Duration{}));
  }
  if (reception.count > 0) turn.commands.reception = reception;
  return reception.count < batch.count;
}

void BuildingSink::confirm(Turn& turn) {
  if (run_) {
    hand_over(turn, *std::exchange(run_, {}), false);
    return turn.wake_at(turn.now());
  }
  enter(State::resting);
  // Without its advert, those that it cannot confirm yet would take relays, which cost it more airtime.
  const Duration for_the_advert = config_.extensions.relays ? budget_.packet() : Duration{};
  if (!turn.has(config_.levels.radio_on) || !budget_.allows_packet(turn.now(), for_the_advert)) return;
  const bool has_time = !slot_->wanted || turn.now() + plan_.exchange * 2 < opening(*slot_) ||
                        !flock_.contains(slot_->reporter);
  confirmation_.go_on = confirmation_.go_on && has_time && budget_.allows_packet(turn.now(), airtime_kept_) &&
                        turn.has(config_.spending.spare);
  confirmation_.beacons_wanted = beacons_.wanted();
  building::send(turn, encode(confirmation_));
  if (!confirmation_.go_on) return;
  enter(State::confirmed);
  turn.wake_at(turn.now());
}

void BuildingSink::rest(Turn& turn) {
  // Beacons need a time to offer.
  if (timeline_.alone() && plan_.beacon_gap != Duration{} && turn.reached(own_time_from_)) {
    hold_timeline(turn);
    unfollowed_ = true;
  }
  if (backup_due_ && turn.radio_free() && !turn.stores()) {
    backup_due_ = false;
    begin_record();
    commit(turn);
  }
  if (!turn.radio_free() || turn.stores()) return turn.wake_at(turn.now());
  if (turn.now() >= round_end_) begin_round(turn);

  if (slot_ && (turn.radio_start() > slot_->start + plan_.reach ||
                (!slot_->wanted && turn.now() >= opening(*slot_)))) {
    slot_ = first_slot(std::max(slot_->start + Duration{1}, turn.radio_start() - plan_.reach));
  }
  const Duration hail = turn.timing.wake_latency + plan_.answer_window;
  if (!slot_ || turn.now() + hail < opening(*slot_)) hailer_.hail_if_due(turn, true);
  if (!turn.radio_free() || advertise_if_due(turn) || send_beacon_if_due(turn)) return;

  if (config_.extensions.probes || !slot_) {
    const LocalTime needed = std::min(advert_.value_or(core::kNever), slot_ ? beacons_.next() : core::kNever);
    const bool has_time = turn.now() + plan_.exchange < needed;
    if (has_time && allowance_.permits(turn) && turn.charged_to(config_.levels.wur_1x))
      return listen_for_searchers(turn);
  }
  if (!slot_ || listen_for_alarms(turn) || !turn.reached(opening(*slot_))) return;
  if (slot_->wanted && affords_slot(turn)) {
    listen_until(turn, closing(*slot_));
    turn.commands.notes.slot_data = true;
  } else {
    slot_ = first_slot(slot_->start + Duration{1});
    turn.wake_at(opening(*slot_));
  }
}

void BuildingSink::begin_round(Turn& turn) {
  round_end_ = turn.now() + plan_.cycle;
  if (plan_.beacon_gap != Duration{}) beacons_.set_wanted(missing_.next_round());
  if (++round_ % (kGenerationPeriods * core::ceil_div(plan_.period, plan_.cycle)) == 0)
    flock_.next_generation();
}

bool BuildingSink::advertise_if_due(Turn& turn) {
  if (!config_.extensions.relays || !slot_) return false;
  if (!advert_) advert_ = timeline_.slot(plan_.sinks_advert, turn.now() + plan_.cycle / 4);
  if (!turn.reached(*advert_ - config_.action_delay)) return false;
  const bool in_time = turn.radio_start() - *std::exchange(advert_, {}) <= plan_.noise;
  turn.wake_at(turn.now());
  if (in_time && turn.has(config_.levels.wur_1x) && budget_.allows_packet(turn.now())) {
    const bool busy = !budget_.allows_packet(turn.now(), kKeptFromRelays + budget_.packet());
    building::send(turn,
                   encode(building::Advert{
                       .time = timeline_.offer(turn.radio_start()), .sender = config_.id, .busy = busy}));
  }
  return true;
}

bool BuildingSink::send_beacon_if_due(Turn& turn) {
  if (!slot_) return false;
  if (turn.has(config_.levels.wur_2x)) harvesting_until_ = turn.now() + plan_.pace;
  beacons_.send_if_due(turn, 0, means_for_beacons(turn));
  return !turn.radio_free();
}

building::Beacons::Means BuildingSink::means_for_beacons(const Turn& turn) {
  using Means = building::Beacons::Means;
  if (turn.now() >= harvesting_until_ || !turn.has(plan_.half_full) ||
      !budget_.allows_packet(turn.now(), kKeptFromBacklogs))
    return Means::none;
  // Beacons find a weak reporter for less energy than windows do, unless the supply pays for listening all
  // the time.
  const bool ample = stretches_ == 1 && turn.has(plan_.nearly_full) &&
                     budget_.allows_packet(turn.now(), kKeptFromQuickBeacons);
  return ample ? Means::ample : Means::enough;
}

bool BuildingSink::listen_for_alarms(Turn& turn) {
  if (plan_.alarm_gap == Duration{}) return false;
  if (!alarm_window_ || turn.radio_start() > *alarm_window_ + plan_.margin / 2)
    alarm_window_ = timeline_.alarm_window(turn.radio_start());
  if (!turn.reached(*alarm_window_ - plan_.margin - config_.action_delay)) return false;
  LocalTime end = *alarm_window_ + plan_.margin + plan_.data_packet;
  if (!turn.has(config_.levels.wur_1x)) {
    alarm_window_ = *alarm_window_ + plan_.alarm_gap;
    turn.wake_at(*alarm_window_ - plan_.margin - config_.action_delay);
    return false;
  }
  if (slot_->wanted && opening(*slot_) <= end) end = std::max(end, closing(*slot_));
  listen_until(turn, end);
  return true;
}

bool BuildingSink::affords_slot(const Turn& turn) {
  if (owed_ == slot_->reporter || turn.now() >= owed_until_) owed_ = {};
  if (owed_ && !turn.has(config_.levels.wur_2x)) return false;
  // Strangers have only what the flock leaves.
  if (!flock_.contains(slot_->reporter)) return turn.has(config_.levels.wur_1x);
  if (turn.has(config_.spending.spare)) return true;
  owed_ = slot_->reporter;
  owed_until_ = turn.now() + plan_.cycle + plan_.slot;
  return false;
}

void BuildingSink::listen_for_searchers(Turn& turn) {
  allowance_.spend(turn, plan_.pace);
  const Duration stretch = config_.spending.stretch;
  LocalTime end = turn.radio_start() + std::max(stretch, std::min(stretch * stretches_, kLongestWindow));
  if (slot_) {
    end = std::min(end, beacons_.next());
    // The receiver is off for a moment between windows, which must not fall into a slot.
    const Slot last = first_slot(end - plan_.reach - plan_.data_packet);
    if (last.wanted && opening(last) <= end) end = closing(last);
  }
  if (advert_) end = std::min(end, *advert_ - config_.action_delay * 2);
  listen_until(turn, end);
  searching_window_ = true;
}

void BuildingSink::listen_until(Turn& turn, LocalTime end) {
  turn.receive_until(std::max(end, turn.radio_start()));
  searching_window_ = false;
  enter(State::listening);
}

BuildingSink::Slot BuildingSink::first_slot(LocalTime from) const {
  const int reporters = config_.reporters;
  const auto turns = static_cast<unsigned>((reporters + kStrangersPerRound - 1) / kStrangersPerRound);
  const auto number = static_cast<int>(timeline_.phase(from) % plan_.cycle / plan_.slot);
  NodeId reporter{static_cast<std::uint16_t>(std::min(number + 1, reporters))};
  // One that was added later follows the owner of its slot, and is listened to only once it has been heard.
  const auto advance = [&] {
    const NodeId added{static_cast<std::uint16_t>(reporter.value + reporters)};
    const int owner = reporter.value > reporters ? reporter.value - reporters : reporter.value;
    const NodeId next{static_cast<std::uint16_t>(owner == reporters ? 1 : owner + 1)};
    reporter = owner == reporter.value && flock_.contains(added) ? added : next;
  };
  const auto has_passed = [&] { return timeline_.slot(reporter, from) - from > plan_.slot; };
  if (has_passed()) advance();
  if (reporter.value > reporters && has_passed()) advance();
  const auto wanted = [&] { return flock_.contains(reporter) || (reporter.value + round_) % turns == 0; };
  for (int searched = 0; searched < kSlotsSearched && !wanted(); ++searched) advance();
  return {reporter, timeline_.slot(reporter, from), wanted()};
}

LocalTime BuildingSink::opening(const Slot& slot) const {
  return slot.start - plan_.reach - config_.action_delay;
}

LocalTime BuildingSink::closing(const Slot& slot) const {
  return slot.start + plan_.reach + plan_.data_packet;
}

}  // namespace magpie::sink
