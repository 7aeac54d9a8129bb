// What a run of loads takes from the store.
#pragma once

#include "node/hardware.h"

namespace magpie::manifest {

/// The loads of one phase, one after another.
struct Phase {
  Energy load;
  Nanos length{};

  Phase& then(Power power, Nanos time) {
    load += power * time;
    length += time;
    return *this;
  }
};

/// With conversion loss, idle draw and a margin. A commit is a load like any other, so it too passes through
/// the converter.
inline double required_j(const Phase& phase, const node::Hardware& hardware, double margin) {
  const Energy idle =
      (hardware.sleep_power + hardware.watch_power + hardware.wur_listen_power) * phase.length;
  const double mean_volts = (hardware.v_off.value + hardware.v_boot.value) / 2;
  const double leaked = mean_volts * hardware.leakage.value * to_seconds(phase.length);
  return ((phase.load + idle).joules() / hardware.efficiency + leaked) * (1 + margin);
}

}  // namespace magpie::manifest
