// Estimates the charging time X, from V_off to boot, which a healthy device never sees whole.
#pragma once

#include <cstdint>
#include <optional>

#include "core/charge_history.h"
#include "core/controllers.h"
#include "core/turn.h"

namespace magpie::core {

/// Times the partial recharges that follow radio use, and scales them to the whole store.
class ChargeMeter {
 public:
  /// First in a turn.
  void observe(Turn& turn);
  /// Last in a turn. `radio_engaged` says that the radio is, or is about to be, in use.
  void plan(Turn& turn, bool radio_engaged);

  /// The empirical alpha-quantile of Eq. (11), in ticks.
  [[nodiscard]] Coarse quantile() const { return quantile_; }
  /// With `adaptive` and some history, how to listen for beacons. A busy turn gets the last answer again.
  const std::optional<Listening>& listening(Turn& turn);
  /// Works the quantile out from the history, or from the default while there is none.
  void update(const Config& config);

  void stored_fields(auto& io) { history_.stored_fields(io); }

 private:
  enum class Stage : std::uint8_t { idle, spent, recharging };
  struct Mark {
    LocalTime time;
    Millivolts voltage;
  };

  /// Whether a full store says nothing of how fast it filled.
  [[nodiscard]] bool looked_too_late(const Turn& turn) const;
  void end_recharge(const Turn& turn, Duration charge_time);
  void record(Turn& turn);
  void estimate(const Config& config);

  ChargeHistory history_;
  RegimeTest regime_;
  Coarse quantile_;
  std::optional<Listening> listening_;
  bool listening_stale_ = false;

  std::optional<Mark> quiet_since_;
  std::int32_t gained_ = 0;  ///< In square millivolts, to which energy is proportional.
  Duration elapsed_;
  Coarse sample_;  ///< Waits for a turn with time to record it.
  LocalTime rest_until_;
  LocalTime radio_used_at_;
  Stage stage_ = Stage::idle;
};

}  // namespace magpie::core
