#include "medium/topology.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "node/random.h"

namespace magpie::medium {

Topology::Topology(manifest::MediumSettings settings, std::uint64_t seed)
    : settings_(std::move(settings)), seed_(seed) {
  for (const auto& link : settings_.links) link_gains_[pair_key(link.a, link.b)] = link.gain_db;
  for (const auto& [a, b] : settings_.hidden) hidden_.insert(pair_key(a, b));
}

std::optional<double> Topology::level_db(NodeId sender, NodeId listener, node::Radio receiver) const {
  using Kind = manifest::MediumSettings::Topology;
  if (hidden(sender, listener)) return {};
  if (settings_.topology == Kind::clique) return 0.0;
  if (settings_.topology == Kind::links) {
    const auto link = link_gains_.find(pair_key(sender, listener));
    return link == link_gains_.end() ? std::nullopt : std::optional{link->second};
  }
  const double level = received_dbm(sender, listener);
  const double sensitivity = receiver == node::Radio::wake ? settings_.propagation.wake_sensitivity_dbm
                                                           : settings_.propagation.main_sensitivity_dbm;
  return level >= sensitivity ? std::optional{level} : std::nullopt;
}

bool Topology::hidden(NodeId a, NodeId b) const {
  if (!hidden_.empty() && hidden_.contains(pair_key(a, b))) return true;
  return settings_.hidden_fraction > 0 && a != kSinkId && b != kSinkId &&
         Random(seed_, pair_key(a, b), "hidden").chance(settings_.hidden_fraction);
}

double Topology::received_dbm(NodeId sender, NodeId listener) const {
  const manifest::Position& from = settings_.positions[sender.value];
  const manifest::Position& to = settings_.positions[listener.value];
  const double dx = from.x_m - to.x_m;
  const double dy = from.y_m - to.y_m;
  const double dz = from.z_m - to.z_m;
  // The model holds from its reference distance, 1 m, outwards.
  const double square = std::max(1.0, dx * dx + dy * dy + dz * dz);
  const manifest::Propagation& model = settings_.propagation;
  return model.tx_power_dbm - model.reference_loss_db -
         5 * model.exponent * portable_log(square) / std::numbers::ln10;
}

}  // namespace magpie::medium
