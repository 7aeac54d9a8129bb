#include "building/elder_watch.h"

#include <algorithm>

namespace magpie::building {
namespace {

/// A window in every fourth round adds a quarter to the cost of the slots.
constexpr int kRestRounds = 4;
/// An elder that is silent twice gives way to the next ID.
constexpr int kMissesForEach = 2;
/// After so many misses there is probably nobody, and the search slows to one window in kRestRounds.
constexpr int kEagerMisses = 16;
/// A wider window would cost more than the slots of the rounds between.
constexpr int kMostMargins = 4;

}  // namespace

bool ElderWatch::listen_if_due(core::Turn& turn) {
  if (elder_ >= turn.config.id || timeline_.alone()) return false;
  // The window widens with the doubt, as far as the store allows.
  const Duration affordable = turn.config.spending.stretch / 2 - turn.config.packet_airtime;
  const Duration widest = std::clamp(affordable, plan_.margin, plan_.margin * kMostMargins);
  const Duration lead = widest + turn.config.action_delay;
  if (!due_) {
    const bool drifting = timeline_.uncertainty(timeline_.taken() + plan_.cycle * kRestRounds) > widest;
    const LocalTime rested = timeline_.taken() + plan_.cycle * (drifting ? 1 : kRestRounds) - plan_.cycle / 2;
    due_ = timeline_.slot(elder_, std::max({rested, not_before_, turn.now() + lead}));
  }
  const Duration margin = std::min(plan_.margin + timeline_.uncertainty(*due_), widest);
  const LocalTime packet = *due_;
  if (!turn.reached(packet - margin - turn.config.action_delay)) return false;

  not_before_ = packet + plan_.cycle * (misses_ < kEagerMisses ? 1 : kRestRounds) - plan_.cycle / 2;
  due_ = {};
  const Millivolts gate = margin > plan_.margin * 2 ? turn.config.levels.wur_1x : turn.config.spending.spare;
  if (turn.radio_start() > packet || !turn.has(gate)) {
    turn.wake_at(not_before_);
    return false;
  }
  turn.receive_until(packet + margin + plan_.data_packet);
  return true;
}

bool ElderWatch::on_window_end(core::Turn& turn) {
  const std::optional<Report> report = decode<Report>(turn.event.bytes());
  if (report && report->source < turn.config.id && report->source.value > 0 &&
      report->time.standing.rounds != Standing::kAlone && (report->source == elder_ || report->in_slot)) {
    elder_ = report->source;
    misses_ = 0;
    timeline_.take(report->time, turn.frame_start() + plan_.noise / 2, elder_);
    turn.commands.notes.time_taken = true;
    return true;
  }
  // A packet from another took the window, which says nothing of the elder.
  if (turn.event.kind == core::EventKind::packet) return false;
  misses_ =
      static_cast<std::uint8_t>(misses_ < kEagerMisses + kMissesForEach - 1 ? misses_ + 1 : kEagerMisses);
  if (misses_ % kMissesForEach == 0) {
    elder_ = {static_cast<std::uint16_t>(elder_.value % (turn.config.id.value - 1) + 1)};
  }
  return false;
}

}  // namespace magpie::building
