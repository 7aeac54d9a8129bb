// What a charger sees: a current that depends on the voltage across it.
#pragma once

#include "node/parts.h"

namespace magpie::node {

class Generator {
 public:
  /// Cells in some light, between or beyond their curves. They must outlive the generator.
  Generator(const Panel& panel, double light_lx);
  /// The same current at any voltage. A charger that tracks takes `ceiling` for its open-circuit voltage.
  Generator(Amperes current, Volts ceiling) : short_circuit_(current), open_circuit_(ceiling) {}

  [[nodiscard]] Volts open_circuit() const { return open_circuit_; }
  [[nodiscard]] Amperes most_current() const { return short_circuit_; }
  /// From zero to `most_current`.
  [[nodiscard]] Amperes current_at(Volts voltage) const;

 private:
  // The shape is a blend of two curves, each stretched to these ends.
  Amperes short_circuit_;
  Volts open_circuit_;
  const IvCurve* dimmer_ = nullptr;
  const IvCurve* brighter_ = nullptr;
  double weight_ = 0;  ///< Of the brighter.
};

}  // namespace magpie::node
