// The sources, the store and its losses, under a given load.
//
// The store's range is cut into bands of voltage. Within a band and a segment of the harvest every flow is a
// whole number of nanowatts, which follows from the stored energy and the load alone. So energy is exact, and
// the path does not depend on where it is interrupted. An ideal store has one band.
#pragma once

#include "models/sources.h"

namespace magpie::node {

/// A current as a power, at the mean rail voltage of Eq. (4).
Power at_mean_rail(const Hardware& hardware, Amperes current);

/// A cursor in time. A copy looks ahead without disturbing the original.
class Circuit {
 public:
  static constexpr core::Millivolts kBandWidth{20};

  /// What never changes. It must outlive the cursor and its copies.
  struct Design {
    explicit Design(const DeviceSpec& spec, core::Millivolts band = kBandWidth);

    Sources::Wiring wiring;
    Temperature temperature;
    Amperes leakage;
    std::optional<Power> steady_leakage;  ///< If it is the same power at any voltage.
    core::Millivolts top, band_width;
  };

  /// `harvested` is the sum of the load and the next five.
  struct Flows {
    Power harvested;
    Power charger_loss, resistance_loss, leaked, spilled, net;
    Power drawn;  ///< What the load takes through the series resistance.
  };
  struct Stretch {
    Flows flows;
    TrueTime end;
  };

  Circuit(const Design& design, const DeviceSpec& spec);

  /// From now, for as long as the flows stay as they are, but not past `until`.
  [[nodiscard]] Stretch stretch(Power load, TrueTime until) const;
  struct Correction {
    Energy spilled;    ///< What the clamp turned away.
    Energy unleaked;   ///< What an empty store could not leak.
    Energy topped_up;  ///< By an ideal supply that came on.
  };
  /// Goes to the stretch's end.
  Correction follow(const Stretch& stretch);
  void scale_harvest(double factor);
  /// For a forecast: goes to `time` without following what happens until then.
  void skip_to(TrueTime time, Energy stored);

  [[nodiscard]] TrueTime now() const { return now_; }
  [[nodiscard]] Energy stored() const { return stored_; }
  [[nodiscard]] Energy clamp() const { return clamp_; }
  [[nodiscard]] const Sources& sources() const { return sources_; }
  [[nodiscard]] bool is_ideal() const { return ideal_; }
  /// When the harvest or the temperature next changes.
  [[nodiscard]] TrueTime segment_end() const { return std::min(sources_.segment_end(), warmth_changes_); }
  /// Of the nanosecond before now, which is what the terminals show. So a new load never changes the present.
  [[nodiscard]] Power drawn() const { return drawn_; }

  /// The least stored energy at which the terminals show `level`, while `drawn` passes through them.
  [[nodiscard]] Energy energy_at(core::Millivolts level, Power drawn = {}) const {
    if (esr_.value > 0 && drawn > Power{} && level.value > 0) return energy_behind(level, drawn);
    return {static_cast<__int128>(half_picofarads_) * (std::int64_t{level.value} * level.value)};
  }
  /// Rounded down, so comparing it with a level is the same as comparing energies.
  [[nodiscard]] core::Millivolts voltage(Power drawn) const;
  /// The fastest that the store can ever fall under this load.
  [[nodiscard]] Power most_drain(Power load) const {
    return (esr_.value > 0 ? load + load : load) + most_leakage_;
  }
  /// What would flow now, were the store at that voltage and not full.
  [[nodiscard]] Flows flows_at(core::Millivolts level, Power load) const {
    return flows_in(band_at(level), load);
  }

  void archive(auto& archive) {
    archive(sources_, now_, stored_, drawn_, leakage_factor_, warmth_changes_, band_);
  }

 private:
  /// [low, high), but the top band includes the clamp.
  struct Band {
    Energy low, high;
    Volts middle;
    Intake intake;
    Power leakage;
    core::Millivolts floor;
  };

  [[nodiscard]] Band band_at(core::Millivolts level) const;
  [[nodiscard]] Flows flows_in(const Band& band, Power load) const;
  [[nodiscard]] Stretch falling_out(const Flows& flows, Power load, TrueTime end) const;
  [[nodiscard]] Energy energy_behind(core::Millivolts level, Power drawn) const;
  void follow_temperature();
  void find_band() { band_ = band_at(ideal_ ? core::Millivolts{} : voltage({})); }

  const Design* design_;
  std::int64_t half_picofarads_;  ///< Times millivolts squared, this gives attojoules.
  Ohms esr_;
  bool ideal_;
  Energy clamp_;
  Power most_leakage_;

  TrueTime now_;
  Energy stored_;
  Power drawn_;
  double leakage_factor_ = 1;
  TrueTime warmth_changes_;
  Band band_;
  Sources sources_;
};

}  // namespace magpie::node
