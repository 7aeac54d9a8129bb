// Who can hear whom, and how strongly, without a table of all pairs.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "manifest/manifest.h"
#include "node/messages.h"

namespace magpie::medium {

/// The same for (a, b) and (b, a).
constexpr std::uint32_t pair_key(NodeId a, NodeId b) {
  return a < b ? std::uint32_t{a.value} << 16U | b.value : std::uint32_t{b.value} << 16U | a.value;
}

class Topology {
 public:
  Topology(manifest::MediumSettings settings, std::uint64_t seed);

  /// The sender's level at the listener, in dB on a scale common to all links; nothing if the listener's
  /// `receiver` cannot hear it.
  [[nodiscard]] std::optional<double> level_db(NodeId sender, NodeId listener, node::Radio receiver) const;

 private:
  [[nodiscard]] bool hidden(NodeId a, NodeId b) const;
  [[nodiscard]] double received_dbm(NodeId sender, NodeId listener) const;

  manifest::MediumSettings settings_;
  std::uint64_t seed_;
  std::unordered_map<std::uint32_t, double> link_gains_;
  std::unordered_set<std::uint32_t> hidden_;
};

}  // namespace magpie::medium
