#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "manifest/ids.h"
#include "manifest/measured_links.h"
#include "manifest/protocol_setup.h"
#include "medium/topology.h"
#include "run/forewarnings.h"

namespace magpie::run {
namespace {

/// Whether two devices can ever reach each other, wherever their routes take them.
class Reach {
 public:
  /// Every link is taken to be `help_db` stronger than its mean.
  explicit Reach(const manifest::Manifest& manifest, double help_db = 0)
      : medium_(manifest.medium),
        duration_(manifest.duration),
        topology_(helped(manifest.medium, help_db), manifest.seed, manifest.reporters) {
    for (const manifest::MeasuredLink& link : medium_.measured) {
      if (link.at != Nanos{}) changes_[medium::pair_key(link.from, link.to)].push_back(link.at);
    }
  }

  bool one_way(NodeId from, NodeId to, node::Radio radio) {
    return at_some_time(from, to, [&](TrueTime time) { return topology_.reaches(from, to, radio, time); });
  }
  bool both_ways(NodeId a, NodeId b, node::Radio radio) {
    return at_some_time(a, b, [&](TrueTime time) {
      return topology_.reaches(a, b, radio, time) && topology_.reaches(b, a, radio, time);
    });
  }
  /// Whether it has been asked enough to keep a user waiting for seconds.
  [[nodiscard]] bool exhausted() const { return questions_ > 20'000'000; }

 private:
  static manifest::MediumSettings helped(manifest::MediumSettings medium, double help_db) {
    medium.propagation.reference_loss_db -= help_db;
    return medium;
  }

  bool at_some_time(NodeId a, NodeId b, const auto& holds) {
    constexpr int kSteps = 64;
    const auto ask = [&](Nanos time) {
      ++questions_;
      return time <= duration_ && holds(TrueTime{time});
    };
    if (ask({})) return true;
    if (const auto times = changes_.find(medium::pair_key(a, b));
        times != changes_.end() && std::ranges::any_of(times->second, ask))
      return true;
    for (const NodeId mover : {a, b}) {
      const auto route = medium_.routes.find(mover);
      if (route == medium_.routes.end()) continue;
      const auto& waypoints = route->second.waypoints;
      for (int step = 1; step <= kSteps; ++step) {
        if (ask(std::min(duration_, waypoints.back().at) / kSteps * step)) return true;
      }
      if (std::any_of(waypoints.begin(), waypoints.end(), [&](const auto& each) { return ask(each.at); }))
        return true;
    }
    return false;
  }

  const manifest::MediumSettings& medium_;
  Nanos duration_;
  medium::Topology topology_;
  std::map<std::uint32_t, std::vector<Nanos>> changes_;  ///< When each measured pair's links change.
  std::size_t questions_ = 0;
};

/// Beyond this, the loudest device does not wake the keenest, even with six deviations of shadowing to help.
double wake_horizon_m(const manifest::MediumSettings& medium) {
  const manifest::Propagation& model = medium.propagation;
  double loudest = model.tx_power_dbm;
  double keenest = model.wake_sensitivity_dbm;
  for (const auto& [id, own] : medium.radios) {
    loudest = std::max(loudest, own.tx_power_dbm.value_or(loudest));
    keenest = std::min(keenest, own.wake_sensitivity_dbm.value_or(keenest));
  }
  double help = 0;
  for (const manifest::LinkLoss& link : medium.link_losses) help = std::max(help, -link.attenuation_db);
  const double budget_db = loudest - model.reference_loss_db - keenest + help + 6 * medium.shadowing_db +
                           medium::reach_below_sensitivity_db(medium);
  return model.reference_distance_m * (1 + std::pow(10, budget_db / (10 * model.exponent)));
}

/// The sets of reporters that are joined by chains of two-way wake-up links, largest first. Sinks do not
/// relay. None if it would take too long to find them.
std::vector<std::vector<NodeId>> wake_pieces(const manifest::Manifest& manifest, Reach& reach) {
  const manifest::MediumSettings& medium = manifest.medium;
  std::vector<std::uint16_t> piece_of(manifest.reporters + 1U);
  std::iota(piece_of.begin(), piece_of.end(), std::uint16_t{0});
  std::size_t count = manifest.reporters;
  const auto try_link = [&](NodeId a, NodeId b) {
    const std::uint16_t ours = piece_of[a.value];
    const std::uint16_t theirs = piece_of[b.value];
    if (ours == theirs || !reach.both_ways(a, b, node::Radio::wake)) return;
    std::replace(piece_of.begin(), piece_of.end(), theirs, ours);
    --count;
  };
  if (medium.topology == manifest::MediumSettings::Topology::links) {
    for (const manifest::Link& link : manifest::linked_pairs(medium)) {
      if (!manifest.is_sink(link.a) && !manifest.is_sink(link.b)) try_link(link.a, link.b);
    }
  } else {
    const double horizon = wake_horizon_m(medium);
    const auto too_far = [&](NodeId a, NodeId b) {
      if (medium.positions.empty() || !medium.measured.empty()) return false;
      const manifest::Position& here = medium.positions[a.value];
      const manifest::Position& there = medium.positions[b.value];
      return std::max(std::abs(here.x_m - there.x_m), std::abs(here.y_m - there.y_m)) > horizon &&
             !medium.routes.contains(a) && !medium.routes.contains(b);
    };
    for (NodeId a{1}; a.value <= manifest.reporters && count > 1; ++a.value) {
      for (NodeId b = a; b.value++ < manifest.reporters;) {
        if (piece_of[a.value] != piece_of[b.value] && !too_far(a, b)) try_link(a, b);
        if (reach.exhausted()) return {};
      }
    }
  }
  std::map<std::uint16_t, std::vector<NodeId>> by_name;
  for (NodeId id{1}; id.value <= manifest.reporters; ++id.value) by_name[piece_of[id.value]].push_back(id);
  std::vector<std::vector<NodeId>> pieces;
  pieces.reserve(by_name.size());
  for (auto& [name, members] : by_name) pieces.push_back(std::move(members));
  std::sort(pieces.begin(), pieces.end(), [](const auto& a, const auto& b) {
    return a.size() != b.size() ? a.size() > b.size() : a.front() < b.front();
  });
  return pieces;
}

/// Takes out of `unheard` the reporters from which a path leads to a sink, if their firmware may relay.
void forget_relayed(const manifest::Manifest& manifest, std::vector<NodeId>& unheard) {
  if (unheard.empty()) return;
  Reach reach(manifest);
  const bool all_relay = manifest::setup_of(manifest).relays(manifest);
  const auto may_relay = [&](NodeId id) {
    return all_relay || manifest.devices[id.value].runs_other_firmware();
  };
  std::vector<NodeId> relays;
  for (NodeId id{1}; id.value <= manifest.reporters; ++id.value) {
    if (may_relay(id) && !std::binary_search(unheard.begin(), unheard.end(), id)) relays.push_back(id);
  }
  while (!relays.empty() && !reach.exhausted()) {
    const NodeId relay = relays.back();
    relays.pop_back();
    const auto found = std::stable_partition(unheard.begin(), unheard.end(), [&](NodeId id) {
      return !may_relay(id) || !reach.one_way(id, relay, node::Radio::main);
    });
    relays.insert(relays.end(), found, unheard.end());
    unheard.erase(found, unheard.end());
  }
  // The search was cut short, and in the best case it would have found them all.
  if (!relays.empty()) std::erase_if(unheard, may_relay);
}

/// Takes out of `unheard`, and returns, those that a sink hears in a fade of two deviations, which comes 2%
/// of the time.
std::vector<NodeId> take_helped_by_fading(const manifest::Manifest& manifest,
                                          const std::vector<NodeId>& sinks, std::vector<NodeId>& unheard) {
  if (unheard.empty() || manifest.medium.fading.sigma_db == 0) return {};
  Reach at_best(manifest, 2 * manifest.medium.fading.sigma_db);
  const auto found = std::stable_partition(unheard.begin(), unheard.end(), [&](NodeId id) {
    return std::none_of(sinks.begin(), sinks.end(),
                        [&](NodeId sink) { return at_best.one_way(id, sink, node::Radio::main); });
  });
  std::vector<NodeId> helped(found, unheard.end());
  unheard.erase(found, unheard.end());
  return helped;
}

}  // namespace

std::vector<std::string> reach_warnings(const manifest::Manifest& manifest, bool wake_radio) {
  Reach reach(manifest);
  const std::vector<NodeId> sinks = manifest::Roster(manifest).sink_ids();
  std::vector<NodeId> unheard;
  std::vector<NodeId> lonely_sinks = sinks;
  for (NodeId id{1}; id.value <= manifest.reporters; ++id.value) {
    const auto hears = [&](NodeId sink) { return reach.one_way(id, sink, node::Radio::main); };
    if (std::none_of(sinks.begin(), sinks.end(), hears)) unheard.push_back(id);
    std::erase_if(lonely_sinks, [&](NodeId sink) { return reach.both_ways(id, sink, node::Radio::wake); });
  }

  std::vector<std::string> warnings;
  forget_relayed(manifest, unheard);
  if (const std::vector<NodeId> helped = take_helped_by_fading(manifest, sinks, unheard); !helped.empty()) {
    warnings.push_back(
        fmt::format("a sink hears {} only while fading favours the link, which is less than half the time",
                    manifest::name_ids("reporter", helped)));
  }
  if (!unheard.empty()) {
    warnings.push_back(
        fmt::format("no sink can hear {}: out of range on the main radio. Bring a sink nearer, or add one",
                    manifest::name_ids("reporter", unheard)));
  }
  if (!wake_radio) return warnings;
  const bool by_main_radio_too = manifest::setup_of(manifest).wake_radio_use(manifest).main_radio_does_too;
  if (!lonely_sinks.empty() && !by_main_radio_too) {
    warnings.push_back(fmt::format("no reporter is within wake-up range of {}, which first contact needs",
                                   manifest::name_ids("sink", lonely_sinks)));
  }
  const std::vector<std::vector<NodeId>> pieces = wake_pieces(manifest, reach);
  if (pieces.empty())
    warnings.emplace_back("the wake-up graph is too large to check whether it is in one piece");
  if (pieces.size() > 1) {
    std::vector<NodeId> apart;
    for (auto piece = pieces.begin() + 1; piece != pieces.end(); ++piece)
      apart.insert(apart.end(), piece->begin(), piece->end());
    std::sort(apart.begin(), apart.end());
    warnings.push_back(fmt::format(
        "the wake-up graph is in {} pieces, which {}: the largest has {} of the {} reporters, "
        "and leaves out {}. {}",
        pieces.size(), by_main_radio_too ? "meet only through a sink" : "cannot meet", pieces.front().size(),
        manifest.reporters, manifest::name_ids("reporter", apart),
        by_main_radio_too ? "That matters only while there is no sink" : "Close the gaps with more devices"));
  }
  return warnings;
}

std::vector<std::string> forewarnings(const manifest::Manifest& manifest) {
  const manifest::WakeRadioUse wake_radio = manifest::setup_of(manifest).wake_radio_use(manifest);
  std::vector<std::string> warnings = reach_warnings(manifest, wake_radio.makes_first_contact);
  for (std::string& warning : energy_warnings(manifest, wake_radio.always_listens))
    warnings.push_back(std::move(warning));
  return warnings;
}

}  // namespace magpie::run
