// A transmission, as the main radio's registers shaped it.
#pragma once

#include <cstdint>
#include <vector>

#include "chip/bus.h"

namespace magpie::chip {

/// What a receiver must share with a sender.
struct AirFormat {
  std::int64_t carrier_hz = 0;
  std::int64_t symbols_per_second = 0;
  bool on_off_keyed = false;
  bool manchester = false;
  bool whitened = false;
  /// What the radio adds around the bytes by itself.
  std::uint32_t preamble_bits = 0, sync_bits = 0, crc_bits = 0;
  std::uint32_t sync_word = 0;

  friend bool operator==(const AirFormat&, const AirFormat&) = default;
};

struct AirFrame {
  Nanos start{}, end{};
  AirFormat format;
  std::vector<std::uint8_t> bytes;
  bool damaged = false;  ///< By another frame, or cut short.
};

}  // namespace magpie::chip
