// The scheduled exchange of Section III-D3, at the sending end. It is free of acknowledgments unless the
// extension `reliable` is on.
#pragma once

#include <cstdint>

#include "core/family.h"
#include "core/network_clock.h"
#include "core/reading_queue.h"
#include "core/sampler.h"
#include "core/slot_cursor.h"
#include "core/turn.h"

namespace magpie::core {

class SlotSender {
 public:
  struct Orders {
    const Assignment* assignment = nullptr;  ///< The one that runs, if any.
    std::int32_t stride = 1;                 ///< Use only every so many rounds.
    Millivolts reserve;  ///< Below this, the round is given up to save energy for something else.
  };

  /// Takes a reading and notifies ahead of each round's slot, then sends in it. With a period, it samples
  /// by its own clock, slot or no slot, and uses only the slots that it has readings for.
  void run(Turn& turn, const NetworkClock& clock, const Orders& orders);
  void on_confirmation(Turn& turn, const Confirmation& confirmation);
  [[nodiscard]] bool awaits_confirmation() const { return awaiting_ != Awaiting::nothing; }
  [[nodiscard]] std::uint16_t queued() const { return queue_.size(); }
  ReadingQueue& queue() { return queue_; }

 private:
  enum class Awaiting : std::uint8_t { nothing, window, confirmation };

  void finish_last_turn(Turn& turn);
  void sample(Turn& turn, const Orders& orders);
  void prepare(Turn& turn, const NetworkClock& clock, const Assignment& assignment, bool may_notify);
  void send(Turn& turn, const Assignment& assignment);

  SlotCursor notification_;
  SlotCursor packet_;
  Sampler sampler_;
  ReadingQueue queue_;
  LocalTime reading_usable_until_;
  std::uint32_t sample_number_ = 0;
  bool admitted_ = false;
  bool sample_to_queue_ = false;
  Awaiting awaiting_ = Awaiting::nothing;
};

}  // namespace magpie::core
