// A transmission, as the main radio's registers shaped it.
#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

namespace magpie::chip {

using Nanos = std::chrono::nanoseconds;
inline constexpr Nanos kForever = Nanos::max() / 2;

/// What a receiver must share with a sender, besides a carrier within its filter.
struct AirFormat {
  enum class Coding : std::uint8_t { none, error_correcting, three_of_six, manchester };

  std::int64_t symbols_per_second = 0;
  bool on_off_keyed = false;
  bool manchester = false;
  bool whitened = false;
  /// What the radio adds around the bytes by itself.
  std::uint32_t preamble_bits = 0, sync_bits = 0, crc_bits = 0;
  std::uint32_t sync_word = 0;
  std::uint32_t length_bits = 0;
  bool four_levels = false;
  /// CRC_MODE, which names the polynomial. Like the seeds, it is zero if it is not used.
  std::uint32_t crc_mode = 0, crc_seed = 0, whitening_seed = 0;
  /// The options that reorder or invert bits, side by side.
  std::uint32_t bit_mapping = 0;
  Coding coding = Coding::none;
  bool is_802_15_4 = false;

  /// How long it takes to send bits as they are, and bits that are coded.
  [[nodiscard]] Nanos time_of(std::int64_t plain_bits, std::int64_t coded_bits) const {
    const std::int64_t halves = coding == Coding::none ? 2 : (coding == Coding::three_of_six ? 3 : 4);
    return Nanos{(plain_bits + coded_bits * halves / 2) * 1'000'000'000 / symbols_per_second /
                 (four_levels ? 2 : 1)};
  }

  /// Whether the bytes alone go out, as a wake-up receiver needs them.
  [[nodiscard]] bool bare_manchester() const {
    return on_off_keyed && manchester && !whitened && bit_mapping == 0 &&
           preamble_bits + sync_bits + crc_bits + length_bits == 0;
  }
  /// Without what comes after the sync word, or the preamble, of which a receiver needs only enough.
  [[nodiscard]] AirFormat up_to_sync() const {
    return {.symbols_per_second = symbols_per_second,
            .on_off_keyed = on_off_keyed,
            .sync_bits = sync_bits,
            .sync_word = sync_word,
            .four_levels = four_levels};
  }
  friend bool operator==(const AirFormat&, const AirFormat&) = default;
};

struct AirFrame {
  Nanos start{}, end{};
  AirFormat format;
  std::vector<std::uint8_t> bytes;
  bool damaged = false;  ///< By another frame, or cut short.
  std::int64_t carrier_hz = 0;
  int half_dbm = 0;  ///< As it was sent; on a bench, also as it is heard.
};

}  // namespace magpie::chip
