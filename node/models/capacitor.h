// The main energy store, between a harvester and the device's loads.
#pragma once

#include <optional>
#include <span>

#include "models/circuit.h"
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
  /// After its resistance has browned a device out, the supply switch stays open for this long.
  static constexpr Nanos kRestartDelay = std::chrono::seconds{1};

  explicit Capacitor(const DeviceSpec& spec);

  /// Loads must have been removed by the time that they would empty the store.
  void advance(TrueTime time);
  /// Replaces every load from now on, but for the baseload.
  void plan(std::span<const Load> loads);
  void plan(const Baseload& baseload);
  void scale_harvest(double factor) { circuit_.scale_harvest(factor); }

  /// At the terminals, rounded down. A load shows in it from a nanosecond after its start to its end.
  [[nodiscard]] core::Millivolts voltage() const;
  /// The first instant at which the watch is met. When that is far off, an earlier time to ask again.
  [[nodiscard]] TrueTime next_crossing(const Watch& watch) const;
  void read_meters(DeviceSnapshot& snapshot) const;

  void archive(auto& archive) {
    archive(circuit_, draws_, baseload_, baseload_since_, lasting_, restarts_at_, harvested_, leaked_,
            spilled_, consumed_);
  }

 private:
  using Meters = std::array<Energy, kEnergyUses>;
  struct Draw {
    Load load;
    Power from_store;
  };
  /// What the loads take at some instant, and until when that holds.
  struct Outflow {
    Power power;
    TrueTime end;
  };

  [[nodiscard]] TrueTime now() const { return circuit_.now(); }
  [[nodiscard]] Outflow outflow_at(TrueTime time) const;
  /// Until when `circuit` is sure not to meet the watch, whatever it harvests.
  [[nodiscard]] TrueTime safe_until(const Circuit& circuit, const Watch& watch) const;
  [[nodiscard]] TrueTime solve_for(const Watch& watch) const;
  /// Whether, for good, the harvest covers the lasting loads and `spare` covers the rest.
  [[nodiscard]] bool never_spends(Energy spare) const;
  [[nodiscard]] Power from_store(Power load) const;
  void notice_collapse();
  void meter_loads(TrueTime time);
  /// Adds what it has taken since it last changed.
  void meter_baseload(Meters& meters) const;

  std::shared_ptr<const Circuit::Design> design_;
  double efficiency_;
  core::Millivolts off_, boot_;

  Circuit circuit_;
  Energy initial_;
  SmallVector<Draw, 4> draws_;
  Baseload baseload_;
  TrueTime baseload_since_;
  Power lasting_;  ///< What the baseload takes from the store.
  TrueTime restarts_at_;

  Energy harvested_, leaked_, spilled_;
  Meters consumed_{};
};

}  // namespace magpie::node
