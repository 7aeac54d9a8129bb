// What a board draws, from the state that its image has put it in.
#pragma once

#include <array>

#include "chip/board_model.h"
#include "node/hardware.h"
#include "node/messages.h"

namespace magpie::flashed {

// At 3 V, and none of them confirmed. The rest follow the manifest's `hardware`.
inline constexpr Power kDeepstopPower{3'000};
inline constexpr Power kAdcPower{450'000};
inline constexpr Power kCrystalPower{900'000};
inline constexpr Power kFlashWritePower{3'000'000};

struct Draw {
  struct Part {
    node::EnergyUse use = node::EnergyUse::sleep;
    Power power;
    friend bool operator==(const Part&, const Part&) = default;
  };
  /// Beyond kDeepstopPower. The processor's includes its flash and peripherals.
  Part processor, radio;
  /// The board must be told when its supply leaves this.
  chip::SupplyBand band;

  friend bool operator==(const Draw&, const Draw&) = default;
};

/// `polling` says that the port is awake only to look at its store, which counts as part of its sleep.
Draw draw_of(const chip::BoardModel& board, const node::Hardware& hardware, bool polling);

}  // namespace magpie::flashed
