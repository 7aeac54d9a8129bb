// Who can hear whom, and how strongly, without a table of all pairs.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "manifest/manifest.h"
#include "medium/moves.h"
#include "medium/reception.h"
#include "node/messages.h"

namespace magpie::medium {

/// The same for (a, b) and (b, a).
constexpr std::uint32_t pair_key(NodeId a, NodeId b) {
  return a < b ? std::uint32_t{a.value} << 16U | b.value : std::uint32_t{b.value} << 16U | a.value;
}

/// How far below its sensitivity a receiver still counts as reached.
constexpr double reach_below_sensitivity_db(const manifest::MediumSettings& settings) {
  return settings.physical ? kHalfwayDb : 0;
}

/// A sender's level at a listener.
struct Level {
  /// What a clique's links have, and those without a gain.
  static constexpr double kNominalDbm = -40;

  double db = 0;
  bool is_gain = false;  ///< Only where levels matter for nothing but capture.

  [[nodiscard]] double dbm() const { return is_gain ? kNominalDbm + db : db; }
};

/// Every answer follows from the settings, the seed and the question alone. For one thread at a time.
class Topology {
 public:
  /// IDs above `reporters` are sinks.
  Topology(manifest::MediumSettings settings, std::uint64_t seed, std::uint16_t reporters = UINT16_MAX);
  explicit Topology(const manifest::Manifest& manifest)
      : Topology(manifest.medium, manifest.seed, manifest.reporters) {
    follow_moves(manifest.faults);
  }

  /// Again whenever a move is injected or lifted.
  void follow_moves(const std::vector<manifest::Fault>& faults);
  /// Whether the device is ever anywhere but at its position.
  [[nodiscard]] bool moves(NodeId device) const {
    return settings_.routes.contains(device) || moves_.contains(device);
  }
  [[nodiscard]] bool anyone_moves() const { return !settings_.routes.empty() || !moves_.empty(); }

  /// The sender's level at the listener, in dB on a scale common to all links; nothing if the listener's
  /// `receiver` cannot hear it.
  [[nodiscard]] std::optional<double> level_db(NodeId sender, NodeId listener, node::Radio receiver,
                                               TrueTime time = {}) const;
  /// The same when it sends at the manifest's power, but nothing only below `floor_dbm`.
  [[nodiscard]] std::optional<Level> level_above(double floor_dbm, NodeId sender, NodeId listener,
                                                 node::Radio receiver, TrueTime time) const {
    return faded_level(floor_dbm, sender, listener, receiver, time, fade_db(sender, listener, time));
  }
  [[nodiscard]] double sensitivity_dbm(NodeId listener, node::Radio receiver) const;
  /// Below this it receives nothing.
  [[nodiscard]] double floor_dbm(NodeId listener, node::Radio receiver) const {
    return sensitivity_dbm(listener, receiver) - (settings_.physical ? kHopelessDb : 0);
  }
  [[nodiscard]] double tx_power_dbm(NodeId sender) const {
    return levels_.empty() ? settings_.propagation.tx_power_dbm : levels_[sender.value].tx_power_dbm;
  }
  /// The square of a distance beyond which no frame that is `boost_db` louder than usual reaches any floor.
  [[nodiscard]] std::optional<double> range_squared(node::Radio receiver, double boost_db) const;
  /// A quick test against that. On a campus it holds for most listeners.
  [[nodiscard]] bool far_apart(NodeId sender, NodeId listener, const std::optional<double>& range) const {
    return range &&
           squared_distance(settings_.positions[sender.value], settings_.positions[listener.value]) > *range;
  }
  /// Whether frames can get through at the link's mean level: with shadowing, but without fading.
  [[nodiscard]] bool reaches(NodeId sender, NodeId listener, node::Radio receiver, TrueTime time = {}) const;
  /// The chance that a frame which can be heard is lost.
  [[nodiscard]] double loss(NodeId sender, NodeId listener, TrueTime time = {}) const;

 private:
  struct Levels {
    double tx_power_dbm;
    std::array<double, 2> sensitivity_dbm;  ///< By radio.
  };
  struct WallLoss {
    std::uint32_t pair = 0;
    double db = 0;
  };

  static double squared_distance(const manifest::Position& a, const manifest::Position& b) {
    const double dx = a.x_m - b.x_m;
    const double dy = a.y_m - b.y_m;
    const double dz = a.z_m - b.z_m;
    return dx * dx + dy * dy + dz * dz;
  }
  void find_ranges();
  [[nodiscard]] std::optional<Level> faded_level(double floor_dbm, NodeId sender, NodeId listener,
                                                 node::Radio receiver, TrueTime time, double fade_db) const;
  [[nodiscard]] bool hidden(NodeId a, NodeId b) const;
  [[nodiscard]] const manifest::LinkLoss* link_loss(NodeId sender, NodeId listener) const;
  /// The measurement that holds at that time, if there is one.
  [[nodiscard]] const manifest::MeasuredLink* measured(NodeId sender, NodeId listener, TrueTime time) const;
  [[nodiscard]] std::optional<Level> placed_level(double floor_dbm, NodeId sender, NodeId listener,
                                                  TrueTime time, double fade_db) const;
  [[nodiscard]] double fade_db(NodeId a, NodeId b, TrueTime time) const;
  [[nodiscard]] double walls_db(NodeId a, NodeId b, TrueTime time) const;

  manifest::MediumSettings settings_;
  Moves moves_;
  std::uint64_t seed_;
  std::uint16_t reporters_;
  std::unordered_map<std::uint32_t, double> link_gains_;
  std::unordered_set<std::uint32_t> hidden_;
  std::unordered_map<std::uint32_t, manifest::LinkLoss> link_losses_;
  std::vector<Levels> levels_;  ///< By ID.
  /// By radio, of the best sender and listener in the open. Nothing where chance or movement may lengthen it.
  std::array<std::optional<double>, 2> range_squared_;
  /// Of the pairs last asked about, by hash, so that a frame's cost does not grow with the walls.
  mutable std::vector<WallLoss> wall_losses_;
};

}  // namespace magpie::medium
