// All that feeds one store: its harvesters, and the charger behind its cells.
#pragma once

#include <vector>

#include "models/charger.h"
#include "models/harvester.h"
#include "node/cache.h"

namespace magpie::node {

/// A cursor over the segments in which no source changes. A copy looks ahead without disturbing the original.
class Sources {
 public:
  /// What never changes. It must outlive the cursor and its copies.
  struct Wiring {
    explicit Wiring(const DeviceSpec& spec);

    std::vector<Harvest> sources;
    double common_factor = 1;
    Charger charger;
    Volts clamp;
    bool has_generator;
  };

  Sources(const Wiring& wiring, std::uint64_t seed, NodeId device);

  [[nodiscard]] Intake intake_at(Volts store) const {
    return store >= settles_at_ ? settled_ : work_out_intake(store);
  }
  /// At any voltage.
  [[nodiscard]] Power most_delivered() const { return most_delivered_; }
  /// Whether an ideal supply holds the store at the clamp.
  [[nodiscard]] bool holds_full() const { return always_ready_ && harvesters_.front().lit(); }
  /// Of the cells and currents, in this segment.
  [[nodiscard]] std::span<const Generator> generators() const { return generators_; }
  [[nodiscard]] TrueTime segment_end() const { return end_; }
  void next_segment();
  /// Replaces the earlier factor.
  void scale(double factor);

  void archive(auto& archive) {
    archive(harvesters_);
    add_up();
  }

 private:
  void add_up();
  [[nodiscard]] Intake work_out_intake(Volts store) const;
  void add_cells(std::size_t first, const Panel& panel);

  const Wiring* wiring_;
  bool always_ready_;
  SmallVector<Harvester, 1> harvesters_;  ///< In the order of the wiring's sources.

  // These follow from the harvesters.
  TrueTime end_;
  Power power_;  ///< Of the sources that are no generators.
  Power most_delivered_;
  Volts settles_at_;  ///< From this voltage on, the intake is `settled_`.
  Intake settled_;
  SmallVector<Generator, 1> generators_;
};

}  // namespace magpie::node
