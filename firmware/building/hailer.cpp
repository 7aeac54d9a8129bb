#include "building/hailer.h"

#include <algorithm>
#include <array>
#include <bit>

namespace magpie::building {
namespace {

using core::RadioCommand;
using core::Turn;

/// Nobody knows how many neighbours will answer, so successive hails suit about 8, 2, 32 and 4.
constexpr std::array<std::uint8_t, 4> kOdds{2, 0, 4, 1};
/// A hail costs as much as six reports. At one in 64 gaps, it is a third of a lone reporter's spending.
constexpr int kLongestGaps = 64;

}  // namespace

void Hailer::enter(State state, LocalTime until) {
  state_ = state;
  until_ = until;
}

void Hailer::start(Turn& turn) {
  announce(turn);
  gap_ = plan_.hail_gap;
}

void Hailer::announce(Turn& turn) {
  next_ = turn.now() + turn.random_within(plan_.hail_gap);
  gap_ = {};
  forestalled_ = false;
}

void Hailer::stop() {
  next_ = core::kNever;
  gap_ = {};
}

void Hailer::note_neighbour() {
  has_neighbour_ = true;
  silent_tries_ = 0;
}

void Hailer::plan_next(Turn& turn) {
  tries_ = static_cast<std::uint8_t>(tries_ % kOdds.size() + 1);
  forestalled_ = false;
  if (!has_neighbour_ && !seems_alone()) ++silent_tries_;
  if (gap_ == Duration{}) return stop();
  const Duration longest = plan_.hail_gap * kLongestGaps;
  gap_ = seems_alone() ? longest : std::min(gap_ * 2, longest);
  next_ = turn.now() + gap_ / 2 + turn.random_within(gap_ / 2);
  turn.wake_at(next_);
}

void Hailer::hail_if_due(Turn& turn, bool affordable) {
  if (!turn.reached(next_)) return;
  if (affordable && !forestalled_ && turn.has(turn.config.levels.wur_1x) && budget_.allows_hail(turn.now())) {
    const auto most = static_cast<std::uint8_t>(std::bit_width(turn.config.reporters / 8U));
    const Hail hail{timeline_.offer(turn.radio_start()), std::min(kOdds[tries_ % kOdds.size()], most)};
    turn.commands.radio = {
        .kind = RadioCommand::Kind::send_wake, .pattern = kHailPattern, .frame = encode(hail)};
    enter(State::hailed, turn.now() + turn.timing.wake_latency - plan_.noise);
    turn.wake_at(until_);
  }
  plan_next(turn);
}

bool Hailer::follow(Turn& turn, bool content, bool radio_idle) {
  bool taken = false;
  if (turn.event.kind == core::EventKind::wake) {
    if (const auto hail = decode<Hail>(turn.event.frame)) taken = on_hail(turn, *hail, content, radio_idle);
  }

  const bool has_energy = turn.has(turn.config.levels.radio_on);
  switch (state_) {
    case State::resting: break;
    case State::answering:
      if (!turn.reached(until_)) break;
      if (has_energy && budget_.allows_packet(turn.now(), AirtimeBudget::kMostSaved / 8))
        send(turn, encode(Answer{timeline_.offer(turn.radio_start())}));
      enter(State::resting);
      break;
    case State::hailed:
      if (!turn.reached(until_)) break;
      if (has_energy) turn.receive_until(turn.radio_start() + plan_.answer_window);
      enter(has_energy ? State::listening : State::resting);
      break;
    case State::listening:
      if (turn.event.kind != core::EventKind::packet && turn.event.kind != core::EventKind::timeout) break;
      enter(State::resting);
      if (const auto answer = decode<Answer>(turn.event.frame); answer && !content) {
        note_neighbour();
        turn.commands.notes.aligned = true;
        taken = take_if_better(turn, answer->time);
      }
      break;
  }
  return taken;
}

bool Hailer::on_hail(Turn& turn, const Hail& hail, bool content, bool radio_idle) {
  note_neighbour();
  const LocalTime sent = turn.frame_start();
  const Timeline::Rank rank = timeline_.rank(hail.time, sent);
  if (rank == Timeline::Rank::better && !content) return take_if_better(turn, hail.time);
  const bool agrees = timeline_.agrees(hail.time, sent);
  if (rank == Timeline::Rank::equal) forestalled_ = true;

  const bool wanted = rank == Timeline::Rank::worse || (content && !agrees && hail.time.standing.rounds > 2);
  if (!wanted || !radio_idle || busy() || !turn.has(turn.config.spending.spare)) return false;
  const bool sink = turn.config.is_sink();
  if (!sink && turn.random_below(1U << hail.odds) != 0) return false;
  enter(State::answering, turn.now() + turn.random_within(plan_.answer_spread));
  return false;
}

bool Hailer::take_if_better(Turn& turn, const TimeOffer& time) {
  const LocalTime sent = turn.frame_start();
  if (timeline_.rank(time, sent) != Timeline::Rank::better) return false;
  const bool moved = timeline_.alone() || !timeline_.agrees(time, sent);
  timeline_.take(time, sent, Timeline::kStranger);
  turn.commands.notes.time_taken = true;
  // News travels on, a neighbourhood at a time.
  if (moved) start(turn);
  return true;
}

}  // namespace magpie::building
