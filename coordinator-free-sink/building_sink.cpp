#include "sink/building_sink.h"

#include <algorithm>
#include <array>

namespace magpie::sink {
namespace {

using building::Batch;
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
/// Bounds the work of one event.
constexpr int kSlotsSearched = 64;
/// A supply that keeps the store full earns windows up to so many stretches long, which saves events.
constexpr int kMostStretches = 128;
constexpr Duration kLongestWindow = core::seconds(8);
/// A repeated call to any sink may mean that several confirmed at once. Each then does so with a chance of
/// one in 2^n, the same n for all; the mix suits any number up to a dozen.
constexpr std::array<unsigned, 8> kRivalOdds{0, 1, 2, 1, 0, 1, 3, 1};
/// Follow-ups stop when confirmations have taken this many thousandths of a round, which keeps to a 1% limit.
constexpr std::int64_t kAirtimePerMille = 9;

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
        listen_until(turn, turn.radio_start() + plan_.confirmation_window);
      break;
  }
  if (state_ == State::resting && !hailer_.busy()) rest(turn);

  if (state_ == State::listening && searching_window_) commands.watch_below = config_.spending.spare;
  commands.listen = building::kHailPattern;
}

core::Status BuildingSink::status() const {
  core::Status status = common_status();
  status.keeps_time = status.time_valid;
  return status;
}

void BuildingSink::boot(Turn& turn) {
  restore(turn);
  if (timeline_.alone()) return hailer_.start(turn);
  slot_ = first_slot(turn.now());
}

void BuildingSink::hold_timeline(Turn& turn) {
  timeline_.anchor();
  hailer_.announce(turn);
  slot_ = first_slot(turn.now());
  backup_due_ = true;
}

void BuildingSink::on_window_end(Turn& turn) {
  enter(State::resting);
  if (searching_window_ && turn.event.kind == EventKind::timeout) {
    stretches_ =
        static_cast<std::uint8_t>(turn.has(config_.full) ? std::min(stretches_ * 2, kMostStretches) : 1);
  }
  const std::optional<Report> report = building::decode<Report>(turn.event.frame);
  if (!report || report->source.value == 0 || report->source.value > config_.reporters) return;
  if (!report->addressed || report->time.origin == config_.id || timeline_.alone()) on_report(turn, *report);
}

void BuildingSink::on_report(Turn& turn, const Report& report) {
  // The clock's reading is cut off, not rounded.
  const LocalTime sent = turn.frame_start() + plan_.noise / 2;
  const bool theirs = report.addressed && report.time.origin != config_.id;
  if (timeline_.alone()) {
    timeline_.take(report.time, sent, building::Timeline::kStranger);
    turn.commands.notes.time_taken = true;
    hold_timeline(turn);
  }
  if (theirs) return;

  const std::uint8_t repeats = flock_.repeats_in(report);
  hand_over(turn, report, repeats);
  flock_.add(report.source);
  if (slot_->reporter == report.source && sent >= opening(*slot_))
    slot_ = first_slot(slot_->start + Duration{1});

  if (!report.addressed && repeats > 0) {
    const unsigned odds = kRivalOdds[core::scramble(report.time.phase) % kRivalOdds.size()];
    if (turn.random_below(1U << odds) != 0) return;
  }
  confirmation_ = {report.source, config_.id, report.batch.first, timeline_.offer(sent).phase, report.more};
  enter(State::confirming);
  turn.wake_at(turn.now());
}

void BuildingSink::hand_over(Turn& turn, const Report& report, std::uint8_t repeats) {
  const Batch& batch = report.batch;
  if (repeats == batch.count) return;
  core::Reception& reception = turn.commands.reception.emplace();
  reception.source = report.source;
  reception.epoch = building::kOnlyEpoch;
  reception.slot = report.in_slot ? report.source.value : std::uint16_t{0};
  const Duration first_age = Batch::kAgeUnit * batch.age + (turn.now() - turn.frame_start());
  for (std::uint8_t index = repeats; index < batch.count; ++index) {
    core::Reading& reading = reception.readings[reception.count++];
    reading = {(batch.first + index) % Batch::kSequences, batch.values[index]};
    if (batch.age == Batch::kUnknownAge) continue;
    reading.age = core::Age::of(std::max(first_age - plan_.period * index, Duration{}));
  }
}

void BuildingSink::confirm(Turn& turn) {
  enter(State::resting);
  if (!turn.has(config_.levels.radio_on)) return;
  const std::int64_t allowed = std::max<std::int64_t>(
      plan_.cycle * kAirtimePerMille / 1000 / config_.packet_airtime - config_.reporters, config_.reporters);
  const bool has_time = !slot_->wanted || turn.now() + plan_.exchange * 2 < opening(*slot_) ||
                        !flock_.contains(slot_->reporter);
  confirmation_.go_on =
      confirmation_.go_on && has_time && follow_ups_ < allowed && turn.has(config_.spending.spare);
  turn.commands.radio = {.kind = core::RadioCommand::Kind::send_packet, .frame = encode(confirmation_)};
  if (!confirmation_.go_on) return;
  ++follow_ups_;
  enter(State::confirmed);
  turn.wake_at(turn.now());
}

void BuildingSink::rest(Turn& turn) {
  if (backup_due_ && turn.radio_free() && !turn.stores()) {
    backup_due_ = false;
    begin_record();
    commit(turn);
  }
  if (!turn.radio_free() || turn.stores()) return turn.wake_at(turn.now());
  if (turn.now() >= round_end_) begin_round(turn);

  if (slot_ && (turn.radio_start() > slot_->start + plan_.margin ||
                (!slot_->wanted && turn.now() >= opening(*slot_)))) {
    slot_ = first_slot(std::max(slot_->start + Duration{1}, turn.radio_start() - plan_.margin));
  }
  const Duration hail = turn.timing.wake_latency + plan_.answer_window;
  if (!slot_ || turn.now() + hail < opening(*slot_)) hailer_.hail_if_due(turn, true);
  if (!turn.radio_free()) return;

  if (config_.extensions.probes || !slot_) {
    if (allowance_.permits(turn) && turn.charged_to(config_.levels.wur_1x)) return listen_for_searchers(turn);
  }
  if (!slot_ || !turn.reached(opening(*slot_))) return;
  // Strangers have only what the flock leaves.
  const bool known = flock_.contains(slot_->reporter);
  if (slot_->wanted && turn.has(known ? config_.spending.spare : config_.levels.wur_1x)) {
    listen_until(turn, closing(*slot_));
    turn.commands.notes.slot_data = true;
  } else {
    slot_ = first_slot(slot_->start + Duration{1});
    turn.wake_at(opening(*slot_));
  }
}

void BuildingSink::begin_round(Turn& turn) {
  round_end_ = turn.now() + plan_.cycle;
  follow_ups_ = 0;
  if (++round_ % (kGenerationPeriods * core::ceil_div(plan_.period, plan_.cycle)) == 0)
    flock_.next_generation();
}

void BuildingSink::listen_for_searchers(Turn& turn) {
  allowance_.spend(turn, plan_.pace);
  const Duration stretch = config_.spending.stretch;
  LocalTime end = turn.radio_start() + std::max(stretch, std::min(stretch * stretches_, kLongestWindow));
  if (slot_) {
    // The receiver is off for a moment between windows, which must not fall into a slot.
    const Slot last = first_slot(end - plan_.margin - config_.packet_airtime);
    if (last.wanted && opening(last) <= end) end = closing(last);
  }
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
  const auto advance = [&] { reporter = {static_cast<std::uint16_t>(reporter.value % reporters + 1)}; };
  if (timeline_.slot(reporter, from) - from > plan_.slot) advance();
  const auto wanted = [&] { return flock_.contains(reporter) || (reporter.value + round_) % turns == 0; };
  for (int searched = 0; searched < kSlotsSearched && !wanted(); ++searched) advance();
  return {reporter, timeline_.slot(reporter, from), wanted()};
}

LocalTime BuildingSink::opening(const Slot& slot) const {
  return slot.start - plan_.margin - config_.action_delay;
}

LocalTime BuildingSink::closing(const Slot& slot) const {
  return slot.start + plan_.margin + config_.packet_airtime;
}

}  // namespace magpie::sink
