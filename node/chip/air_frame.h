// A transmission, as the main radio's registers shaped it.
#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

namespace magpie::chip {

using Nanos = std::chrono::nanoseconds;
inline constexpr Nanos kForever = Nanos::max() / 2;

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
  std::uint32_t length_bits = 0;
  std::uint32_t channel = 0;
  bool four_levels = false;

  /// Whether the bytes alone go out, as a wake-up receiver needs them.
  [[nodiscard]] bool bare_manchester() const {
    return on_off_keyed && manchester && !whitened && preamble_bits + sync_bits + crc_bits + length_bits == 0;
  }
  friend bool operator==(const AirFormat&, const AirFormat&) = default;
};

struct AirFrame {
  Nanos start{}, end{};
  AirFormat format;
  std::vector<std::uint8_t> bytes;
  bool damaged = false;  ///< By another frame, or cut short.
};

}  // namespace magpie::chip
