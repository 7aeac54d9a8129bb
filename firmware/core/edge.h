// When a tree edge is next called, and how its calls have gone (Section III-E3).
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/bits.h"
#include "core/coarse.h"
#include "core/status.h"
#include "core/turn.h"

namespace magpie::core {

/// Backup RAM keeps a heartbeat's time as four bits, counting half heartbeats.
class HeartbeatCoder {
 public:
  static constexpr unsigned kBits = 4;

  HeartbeatCoder(const Timing& timing, LocalTime saved_at);
  /// Of the nearest time that the record can hold.
  [[nodiscard]] std::uint8_t code_of(LocalTime heartbeat) const;
  [[nodiscard]] LocalTime time_of(std::uint8_t code) const;

 private:
  [[nodiscard]] Duration unit() const { return steps_.back(); }

  std::array<Duration, kBits> steps_;  ///< What each bit is worth.
  LocalTime start_;                    ///< Of the unit in which the record is saved.
  std::uint8_t start_code_;
};

struct Edge {
  /// A peer may be charging, busy or listening elsewhere, so one complete handshake is this many calls: if
  /// half of them miss a live peer, one handshake in 256 does.
  static constexpr int kCallsPerHandshake = 8;
  static constexpr std::uint8_t kMostFailures = 127;  ///< Seven bits of backup RAM.

  /// R_max misses make an edge suspect.
  [[nodiscard]] bool suspect(const Config& config) const { return failures >= config.r_max; }
  /// L_max complete handshakes later, it expires.
  [[nodiscard]] bool expired(const Config& config) const {
    return failures >= std::min<int>(config.r_max + config.l_max * kCallsPerHandshake, kMostFailures);
  }
  /// When to call: as soon as allowed if there is news, otherwise at the heartbeat.
  [[nodiscard, gnu::always_inline]] LocalTime call_at(bool news) const {
    return news || failures > 0 ? not_before : std::max(not_before, heartbeat_at);
  }

  void succeeded(Turn& turn, Duration quiet_for);
  /// Backs off exponentially. `patience` is how long a peer may take to recharge.
  void failed(Turn& turn, Duration patience);

  void save(const HeartbeatCoder& coder, BitWriter& writer) const;
  void load(const HeartbeatCoder& coder, BitReader& reader);

  NodeId peer;
  LocalTime heartbeat_at;
  LocalTime not_before;
  std::uint8_t failures = 0;
  Coarse quantile;          ///< A child's, or the one that the parent was last told.
  bool wants_time = false;  ///< The child is thought to lack network time.
};

}  // namespace magpie::core
