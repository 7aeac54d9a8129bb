#include "chip/bench.h"

#include <algorithm>
#include <utility>

namespace magpie::chip {

BoardModel& Bench::add(std::span<const std::uint8_t> image, Wiring wiring) {
  BoardModel& board = places_.emplace_back(image, std::move(wiring)).board;
  board.run_until(now_);
  return board;
}

void Bench::transmit(AirFrame frame) { launch({std::move(frame)}); }

void Bench::launch(Flight flight) {
  for (Flight& other : in_flight_) {
    const bool overlap = other.frame.start < flight.frame.end && flight.frame.start < other.frame.end;
    if (overlap) other.frame.damaged = flight.frame.damaged = true;
  }
  in_flight_.push_back(std::move(flight));
}

void Bench::land_frames() {
  in_flight_.remove_if([this](Flight& flight) {
    if (flight.frame.end > now_) return false;
    if (flight.sender != nullptr)
      flight.frame.damaged |= flight.sender->board.radio.sent[flight.index].damaged;
    // The sender too: its wake-up receiver is as near as any.
    for (Place& place : places_) {
      place.board.radio.hear(flight.frame);
      place.board.wake_receiver.hear(flight.frame);
    }
    return true;
  });
}

void Bench::run_until(Nanos time) {
  // Shorter than any frame, so that none can start and end unseen within one step.
  constexpr Nanos kLookAhead = std::chrono::milliseconds{4};
  while (now_ < time) {
    Nanos horizon = time;
    for (const Place& place : places_) horizon = std::min(horizon, place.board.next_activity() + kLookAhead);
    for (const Flight& flight : in_flight_) horizon = std::min(horizon, flight.frame.end);
    for (Place& place : places_) {
      place.board.run_until(horizon);
      const std::vector<AirFrame>& sent = place.board.radio.sent;
      for (; place.frames_seen < sent.size(); ++place.frames_seen) {
        launch({sent[place.frames_seen], &place, place.frames_seen});
      }
    }
    now_ = horizon;
    land_frames();
  }
}

}  // namespace magpie::chip
