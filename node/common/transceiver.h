// What the main radio's frames cost, and how their bytes and levels pass to and from the medium.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/config.h"
#include "core/port.h"
#include "node/units.h"

namespace magpie::node {

/// The step of the chip's amplifier, and of the level that it measures.
struct HalfDbm {
  std::int16_t value = 0;

  static constexpr HalfDbm of(core::Dbm level) { return {static_cast<std::int16_t>(2 * level.value)}; }
  [[nodiscard]] constexpr double dbm() const { return value / 2.0; }
  /// Halves round up, as a measured level has been rounded down.
  [[nodiscard]] constexpr core::Dbm whole() const { return {static_cast<std::int16_t>((value + 1) >> 1)}; }
  friend constexpr auto operator<=>(HalfDbm, HalfDbm) = default;
};

/// The power that Hardware's figures for sending are for.
inline constexpr HalfDbm kUsualPower{28};
inline constexpr std::uint32_t kUsualCarrierKhz = 915'000, kHighestCarrierKhz = 958'000;
/// The port's packets: 2-FSK, behind a filter of this width.
inline constexpr std::uint32_t kBitRate = 38'400, kFilterHz = 100'000;
/// The receiver's measure of the level lags the air by this.
inline constexpr Nanos kLevelDelay = std::chrono::microseconds{250};

struct Transceiver {
  /// The radio of `board`: packets may be long, and what one costs follows its length and its power.
  bool physical = false;
  HalfDbm power = kUsualPower;  ///< Unless a command gives another.
  std::uint32_t carrier_khz = kUsualCarrierKhz;

  friend bool operator==(const Transceiver&, const Transceiver&) = default;
};

constexpr std::uint32_t packet_bits(std::size_t bytes) {
  return static_cast<std::uint32_t>(8 * (core::kPacketOverheadBytes + bytes));
}

/// A fifth of the figure for +14 dBm is the same at any level, and the rest is in proportion to the output.
constexpr Power draw_at(Power usual, HalfDbm power) {
  constexpr std::int64_t kHalfDecibel = 1'122'018, kOne = 1'000'000;
  std::int64_t output = usual.nanowatts - usual.nanowatts / 5;
  for (int level = kUsualPower.value; level < power.value; ++level) output = output * kHalfDecibel / kOne;
  for (int level = kUsualPower.value; level > power.value; --level) output = output * kOne / kHalfDecibel;
  return {usual.nanowatts / 5 + output};
}

/// As many of the bytes as a Frame holds.
inline core::Frame first_frame_of(std::span<const std::uint8_t> bytes) {
  core::Frame frame{.size = static_cast<std::uint8_t>(std::min(bytes.size(), core::kPacketBytes))};
  std::copy_n(bytes.begin(), frame.size, frame.bytes.begin());
  return frame;
}

/// Calls `take` with each Frame that the bytes fill after their first.
void for_each_further_frame(std::span<const std::uint8_t> bytes, auto take) {
  for (std::size_t at = core::kPacketBytes; at < bytes.size(); at += core::kPacketBytes)
    take(first_frame_of(bytes.subspan(at)));
}

inline std::span<const std::uint8_t> bytes_of(const core::Frame& frame) {
  return {frame.bytes.data(), frame.size};
}

inline void append(std::vector<std::uint8_t>& bytes, const core::Frame& frame) {
  bytes.insert(bytes.end(), frame.bytes.begin(), frame.bytes.begin() + frame.size);
}

}  // namespace magpie::node
