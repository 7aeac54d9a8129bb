// What became of a frame, at each listener and as a whole.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

#include "node/messages.h"

namespace magpie::medium {

/// A frame's own fate is the first of these that befell any of its listeners.
enum class Fate : std::uint8_t {
  captured,      ///< Received, over a weaker frame.
  received,      ///< Received, with nothing else audible.
  cut,           ///< The sender lost power before the frame's end.
  collision,     ///< Another audible frame overlapped it.
  half_duplex,   ///< The listener was sending.
  jammed,        ///< A jamming fault overlapped it.
  lost,          ///< Random or bursty loss, or on `board` noise.
  deaf,          ///< The wake-up receiver was still answering an earlier frame.
  out_of_range,  ///< No link, too weak, hidden, or cut off by a fault.
  unheard,       ///< Nobody listened from its start to its end.
};
inline constexpr std::size_t kFates = 10;
inline constexpr std::array<std::string_view, kFates> kFateNames{
    "captured", "received", "cut",  "collision",    "half_duplex",
    "jammed",   "lost",     "deaf", "out_of_range", "unheard"};
inline constexpr std::array<std::string_view, 2> kRadioNames{"wake", "main"};

constexpr std::string_view name(Fate fate) { return kFateNames[static_cast<std::size_t>(fate)]; }
constexpr std::string_view name(node::Radio radio) { return kRadioNames[static_cast<std::size_t>(radio)]; }
constexpr bool arrived(Fate fate) { return fate == Fate::captured || fate == Fate::received; }

struct Hearing {
  static constexpr float kNoLevel = -std::numeric_limits<float>::infinity();

  NodeId listener;
  Fate fate = Fate::received;
  float level_dbm = kNoLevel;  ///< None without a link, or where it is too weak to be worth working out.
};

/// Known at the frame's planned end. Valid only during the call that hands it over.
struct FrameOutcome {
  NodeId sender;
  node::record::Transmit transmit;
  TrueTime air_end;  ///< Before `transmit.end` if it was cut; `transmit.start` if nothing went out.
  Fate fate = Fate::unheard;
  std::span<const Hearing> hearings;  ///< Of those who listened for all of it, in a repeatable order.
  double power_dbm = 0;
  std::span<const std::uint8_t> long_packet;  ///< Whole, if it has more bytes than `transmit.frame` holds.

  [[nodiscard]] std::span<const std::uint8_t> bytes() const {
    return long_packet.empty() ? node::bytes_of(transmit.frame) : long_packet;
  }
};

}  // namespace magpie::medium
