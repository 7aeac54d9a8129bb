// Boards that all hear one another, run side by side.
#pragma once

#include <deque>
#include <list>
#include <span>

#include "chip/board_model.h"

namespace magpie::chip {

class Bench {
 public:
  /// It starts without power.
  BoardModel& add(std::span<const std::uint8_t> image, Wiring wiring = {});
  /// A frame from outside the bench. It must not end before `now`.
  void transmit(AirFrame frame);
  void run_until(Nanos time);
  void run_for(Nanos span) { run_until(now_ + span); }
  [[nodiscard]] Nanos now() const { return now_; }

 private:
  struct Place {
    Place(std::span<const std::uint8_t> image, Wiring wiring)
        : board(image, {0, 0, "chip entropy"}, std::make_shared<Wiring>(std::move(wiring))) {}
    BoardModel board;
    std::size_t frames_seen = 0;
  };
  struct Flight {
    AirFrame frame;
    const Place* sender = nullptr;
    std::size_t index = 0;  ///< Among the sender's frames.
  };

  void launch(Flight flight);
  void land_frames();

  std::deque<Place> places_;
  std::list<Flight> in_flight_;
  Nanos now_{};
};

}  // namespace magpie::chip
