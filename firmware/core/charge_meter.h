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
  /// With `adaptive` and some history, how to listen for beacons.
  [[nodiscard]] const std::optional<Listening>& listening() const { return listening_; }
  /// Works both out from the history, or from the default while there is none.
  void update(const Config& config, const Timing& timing);

  void stored_fields(auto& io) { history_.stored_fields(io); }

 private:
  enum class Stage : std::uint8_t { idle, spent, recharging };
  struct Mark {
    LocalTime time;
    Millivolts voltage;
  };

  void record(Turn& turn, Duration charge_time);
  void estimate(const Config& config, const Timing& timing);

  ChargeHistory history_;
  RegimeTest regime_;
  Coarse quantile_;
  std::optional<Listening> listening_;

  std::optional<Mark> quiet_since_;
  std::int32_t gained_ = 0;  ///< In square millivolts, to which energy is proportional.
  Duration elapsed_;
  LocalTime rest_until_;
  Stage stage_ = Stage::idle;
};

}  // namespace magpie::core
