// A fault as a manifest states it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "manifest/position.h"
#include "node/messages.h"
#include "node/units.h"

namespace magpie::manifest {

inline constexpr std::size_t kMaxFaults = 10'000;

struct Fault {
  enum class Kind : std::uint8_t {
    rtc_loss,
    sink_outage,
    node_outage,
    blackout,
    dimming,
    drift_step,
    drift_ramp,
    link_cut,
    partition,
    jamming,
    burst_loss,
    false_wakes,
    write_cut,
    storage_corruption,
    move,
  };
  enum class Repeat : std::uint8_t {
    once,
    periodic,   ///< `every`: a duration.
    per_cycle,  ///< `every: cycle`, once the network has one.
    random,     ///< `mean_interval`: a Poisson process.
  };
  enum class Area : std::uint8_t { both, backup, flash };

  Kind kind = Kind::rtc_loss;
  Nanos at{};
  std::optional<Nanos> length;  ///< `for`. Without it, a lasting fault is permanent.
  std::vector<NodeId> nodes;    ///< Sorted. For a sink outage, none means every sink.

  // When and whom it strikes.
  Repeat repeat = Repeat::once;
  Nanos interval{};
  std::optional<Nanos> until;           ///< It strikes only before this.
  std::optional<std::uint16_t> sample;  ///< So many of `nodes`, drawn anew each time.
  double probability = 1;               ///< For each device, each time.
  bool correlated = false;              ///< One draw of `probability` for all of them.

  // Each of these belongs to a kind or two.
  double factor = 0;                             ///< dimming
  Drift by;                                      ///< drift_step, drift_ramp
  Nanos over{};                                  ///< drift_ramp
  std::vector<std::pair<NodeId, NodeId>> links;  ///< link_cut
  std::optional<node::Radio> radio;              ///< jamming; both if none
  double loss = 1;                               ///< burst_loss
  Nanos burst{}, gap{};                          ///< burst_loss
  double rate_hz = 0;                            ///< false_wakes
  std::optional<double> fraction;                ///< write_cut; drawn if none
  std::uint32_t bytes = 1;                       ///< storage_corruption
  Area area = Area::both;                        ///< storage_corruption
  Position to;                                   ///< move

  /// Whether it holds for a time, rather than striking in an instant.
  [[nodiscard]] bool lasts() const {
    return kind != Kind::rtc_loss && kind != Kind::write_cut && kind != Kind::storage_corruption;
  }
  friend bool operator==(const Fault&, const Fault&) = default;
};

inline constexpr std::array<std::string_view, 15> kFaultKindNames{
    "rtc_loss",   "sink_outage", "node_outage", "blackout",           "dimming",
    "drift_step", "drift_ramp",  "link_cut",    "partition",          "jamming",
    "burst_loss", "false_wakes", "write_cut",   "storage_corruption", "move"};
constexpr std::string_view name(Fault::Kind kind) { return kFaultKindNames[static_cast<std::size_t>(kind)]; }

}  // namespace magpie::manifest
