// Opens the main radio for each slot of each round, as far as the store allows.
#pragma once

#include <array>
#include <cstdint>

#include "core/network_clock.h"
#include "core/slot_cursor.h"
#include "core/turn.h"

namespace magpie::sink {

class SlotReceiver {
 public:
  /// Returns false if it left a slot unheard for lack of energy. With `hold_back` it hears none.
  bool run(core::Turn& turn, const core::NetworkClock& clock, bool hold_back);
  /// A packet came in the window that is open.
  void on_data(const core::Turn& turn, const core::NetworkClock& clock, const core::Data& data);
  [[nodiscard]] bool receiving() const { return receiving_; }

 private:
  [[nodiscard]] core::Millivolts gate(const core::Config& config) const;
  /// When to open for the cursor's slot.
  core::LocalTime opening(core::Turn& turn, const core::NetworkClock& clock);
  void set_punctual(std::size_t position, bool punctual);

  core::SlotCursor cursor_;
  core::LocalTime packet_due_;  ///< In the latest window.
  std::uint16_t position_ = 0;  ///< Of that window in its round.
  bool receiving_ = false;

  // A slot map that leaves some reporters out is shorter than N.
  std::uint8_t map_tag_ = 0;
  std::uint16_t slots_in_use_ = 0;

  /// With `adaptive`, a bit for each slot whose last packet was on time, and so gets a narrow guard.
  std::array<std::uint8_t, (core::kMaxReporters + 1) / 8> punctual_{};
};

}  // namespace magpie::sink
