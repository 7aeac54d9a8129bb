// The main energy store, between a harvester and the device's loads.
#pragma once

#include <optional>
#include <span>

#include "models/harvester.h"
#include "node/cache.h"
#include "node/messages.h"

namespace magpie::node {

/// Power delivered over [start, end). The store also pays the converter's loss on it.
struct Load {
  EnergyUse use = EnergyUse::sleep;
  Power power;
  TrueTime start, end;
};

/// Loads that last until further notice. They seldom change, so they cost an event nothing.
struct Baseload {
  Power sleep, clock, sensor, wur_listen;
  friend bool operator==(const Baseload&, const Baseload&) = default;
};

/// Voltages to look out for. "Above" includes the level and "below" does not.
struct Watch {
  std::optional<core::Millivolts> floor;  ///< Below it, at any time.
  std::optional<core::Millivolts> below, above;
  TrueTime from;  ///< `below` and `above` count from then on.
  /// The caller will ask again by then, so there is no need to look further.
  TrueTime until = kEndOfTime;
};

/// Power is constant between changes, so energy is exact and crossings are solved for, never stepped to.
class Capacitor {
 public:
  explicit Capacitor(const DeviceSpec& spec);

  /// Loads must have been removed by the time that they would empty the store.
  void advance(TrueTime time);
  /// Replaces every load from now on, but for the baseload.
  void plan(std::span<const Load> loads);
  void plan(const Baseload& baseload);
  void scale_harvest(double factor) { harvester_.scale(factor); }

  /// Rounded down, so comparing it with a level is the same as comparing energies.
  [[nodiscard]] core::Millivolts voltage() const;
  /// The first instant at which the watch is met. When that is far off, an earlier time to ask again.
  [[nodiscard]] TrueTime next_crossing(const Watch& watch) const;
  void read_meters(DeviceSnapshot& snapshot) const;

  void archive(auto& archive) {
    archive(harvester_, now_, stored_, draws_, baseload_, baseload_since_, lasting_, harvested_, unleaked_,
            spilled_, consumed_);
  }

 private:
  using Meters = std::array<Energy, kEnergyUses>;
  struct Draw {
    Load load;
    Power from_store;
  };
  /// What leaves the store at some instant, and until when that holds.
  struct Outflow {
    Power power;
    TrueTime end;
  };

  [[nodiscard]] Energy energy_at(core::Millivolts level) const;
  [[nodiscard]] Outflow outflow_at(TrueTime time) const;
  [[nodiscard]] TrueTime lasts_unaided(TrueTime time, Energy spare) const;
  /// Whether an ideal supply holds the store at the clamp, in that segment.
  [[nodiscard]] bool held_full(const Harvester& harvester) const { return always_ready_ && harvester.lit(); }
  /// Whether, for good, the harvest covers the lasting loads and `spare` covers the rest.
  [[nodiscard]] bool never_spends(Energy spare) const;
  [[nodiscard]] Power from_store(Power load) const;
  void meter_loads(TrueTime time);
  /// Adds what it has taken since it last changed.
  void meter_baseload(Meters& meters) const;

  std::shared_ptr<const PowerTrace> trace_;   ///< Keeps the harvester's samples alive.
  std::shared_ptr<const Exposure> exposure_;  ///< Likewise.
  Harvester harvester_;
  bool always_ready_;
  double efficiency_;
  std::int64_t half_picofarads_;  ///< Times millivolts squared, this gives attojoules.
  Energy clamp_;
  Power leakage_;
  Energy initial_;

  TrueTime now_;
  Energy stored_;
  SmallVector<Draw, 4> draws_;
  Baseload baseload_;
  TrueTime baseload_since_;
  Power lasting_;  ///< What the baseload and the leakage take from the store.

  Energy harvested_, spilled_;
  Energy unleaked_;  ///< While the store was empty.
  Meters consumed_{};
};

/// A current as a power, at the mean rail voltage of Eq. (4).
Power at_mean_rail(const Hardware& hardware, Amperes current);

}  // namespace magpie::node
