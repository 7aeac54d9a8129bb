#include "medium/topology.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <tuple>
#include <utility>

#include "medium/floor_plan.h"
#include "node/random.h"

namespace magpie::medium {
namespace {

constexpr unsigned kWallCacheBits = 17;
/// Far enough above a sensitivity that noise takes no frame.
constexpr double kSafeMarginDb = 10;

constexpr std::uint32_t directed_key(NodeId from, NodeId to) {
  return std::uint32_t{from.value} << 16U | to.value;
}

std::tuple<NodeId, NodeId, Nanos> place_in_order(const manifest::MeasuredLink& link) {
  return {link.from, link.to, link.at};
}

/// Never above log10(x), and less than 0.03 below it: a double's bits are its exponent, then a chord of the
/// rest.
double log10_at_least(double x) {
  constexpr double kLog10Of2 = std::numbers::ln2 / std::numbers::ln10;
  return (static_cast<double>(std::bit_cast<std::int64_t>(x)) * 0x1p-52 - 1023) * kLog10Of2 - 1e-6;
}

}  // namespace

Topology::Topology(manifest::MediumSettings settings, std::uint64_t seed, std::uint16_t reporters)
    : settings_(std::move(settings)), seed_(seed), reporters_(reporters) {
  for (const auto& link : settings_.links) link_gains_[pair_key(link.a, link.b)] = link.gain_db;
  for (const auto& [a, b] : settings_.hidden) hidden_.insert(pair_key(a, b));
  for (const auto& link : settings_.link_losses) link_losses_[directed_key(link.from, link.to)] = link;
  std::ranges::stable_sort(settings_.measured, {}, place_in_order);
  const manifest::Propagation& model = settings_.propagation;
  for (NodeId id; id.value < settings_.positions.size(); ++id.value) {
    const manifest::RadioLevels own =
        settings_.radios.contains(id) ? settings_.radios.at(id) : manifest::RadioLevels{};
    levels_.push_back({own.tx_power_dbm.value_or(model.tx_power_dbm),
                       {own.wake_sensitivity_dbm.value_or(model.wake_sensitivity_dbm),
                        own.main_sensitivity_dbm.value_or(model.main_sensitivity_dbm)}});
  }
  if (!settings_.walls.empty()) wall_losses_.resize(std::size_t{1} << kWallCacheBits);
  find_ranges();
}

void Topology::follow_moves(const std::vector<manifest::Fault>& faults) {
  moves_ = Moves(faults);
  if (anyone_moves()) range_squared_ = {};
}

void Topology::find_ranges() {
  using Kind = manifest::MediumSettings::Topology;
  const bool placed =
      settings_.topology != Kind::clique && settings_.topology != Kind::links && !levels_.empty();
  const bool fixed =
      settings_.routes.empty() && settings_.shadowing_db == 0 && settings_.fading.sigma_db == 0;
  if (!placed || !fixed || !link_losses_.empty() || !settings_.measured.empty()) return;
  const manifest::Propagation& model = settings_.propagation;
  const double loudest = std::ranges::max(levels_, {}, &Levels::tx_power_dbm).tx_power_dbm;
  for (std::size_t radio = 0; radio < range_squared_.size(); ++radio) {
    const auto sensitivity = [radio](const Levels& levels) { return levels.sensitivity_dbm[radio]; };
    const double keenest =
        sensitivity(std::ranges::min(levels_, {}, sensitivity)) - (settings_.physical ? kHopelessDb : 0);
    // The margin is far more than any library's rounding, which so changes no result.
    range_squared_[radio] =
        1.001 * model.reference_distance_m * model.reference_distance_m *
        std::pow(10.0, (loudest - model.reference_loss_db - keenest) / (5 * model.exponent));
  }
}

std::optional<double> Topology::level_db(NodeId sender, NodeId listener, node::Radio receiver,
                                         TrueTime time) const {
  const std::optional<Level> level =
      level_above(floor_dbm(listener, receiver), sender, listener, receiver, time);
  return level ? std::optional{level->db} : std::nullopt;
}

std::optional<double> Topology::range_squared(node::Radio receiver, double boost_db) const {
  const std::optional<double>& usual = range_squared_[static_cast<std::size_t>(receiver)];
  if (!usual || boost_db == 0) return usual;
  return *usual * power_ratio(2 * boost_db / settings_.propagation.exponent);
}

bool Topology::reaches(NodeId sender, NodeId listener, node::Radio receiver, TrueTime time) const {
  const double least_dbm = sensitivity_dbm(listener, receiver) - reach_below_sensitivity_db(settings_);
  return faded_level(least_dbm, sender, listener, receiver, time, 0) && loss(sender, listener, time) < 1;
}

double Topology::loss(NodeId sender, NodeId listener, TrueTime time) const {
  const manifest::LinkLoss* link = link_loss(sender, listener);
  const double given = link == nullptr ? settings_.loss : 1 - (1 - settings_.loss) * (1 - link->loss);
  const manifest::MeasuredLink* found = measured(sender, listener, time);
  return found == nullptr ? given : 1 - (1 - given) * found->delivery;
}

const manifest::MeasuredLink* Topology::measured(NodeId sender, NodeId listener, TrueTime time) const {
  const std::vector<manifest::MeasuredLink>& all = settings_.measured;
  if (all.empty()) return nullptr;
  const auto later = std::ranges::upper_bound(
      all, std::tuple{sender, listener, Nanos{time.time_since_epoch()}}, {}, place_in_order);
  return later != all.begin() && later[-1].from == sender && later[-1].to == listener ? &later[-1] : nullptr;
}

double Topology::sensitivity_dbm(NodeId listener, node::Radio receiver) const {
  if (!levels_.empty()) return levels_[listener.value].sensitivity_dbm[static_cast<std::size_t>(receiver)];
  const manifest::Propagation& model = settings_.propagation;
  return receiver == node::Radio::wake ? model.wake_sensitivity_dbm : model.main_sensitivity_dbm;
}

std::optional<Level> Topology::faded_level(double floor_dbm, NodeId sender, NodeId listener,
                                           node::Radio receiver, TrueTime time, double fade_db) const {
  using Kind = manifest::MediumSettings::Topology;
  const auto if_audible = [=](double dbm) {
    return dbm >= floor_dbm ? std::optional{Level{dbm}} : std::nullopt;
  };
  const auto of_gain = [&](double db) {
    return settings_.physical ? if_audible(Level::kNominalDbm + db) : Level{db, true};
  };
  if (hidden(sender, listener)) return {};
  if (const manifest::MeasuredLink* link = measured(sender, listener, time)) {
    if (link->level_dbm) return if_audible(*link->level_dbm - fade_db);
    if (link->delivery == 0) return {};
    // All that is known of its level is that it can be heard.
    if (settings_.topology == Kind::links && !link_gains_.contains(pair_key(sender, listener))) {
      return Level{settings_.physical ? sensitivity_dbm(listener, receiver) + kSafeMarginDb
                                      : settings_.propagation.main_sensitivity_dbm};
    }
  }
  if (settings_.topology == Kind::clique) return of_gain(0);
  if (settings_.topology == Kind::positions) return placed_level(floor_dbm, sender, listener, time, fade_db);
  const auto link = link_gains_.find(pair_key(sender, listener));
  return link == link_gains_.end() ? std::nullopt : of_gain(link->second);
}

std::optional<Level> Topology::placed_level(double floor_dbm, NodeId sender, NodeId listener, TrueTime time,
                                            double fade_db) const {
  const manifest::Position from = moves_.position(settings_, sender, time);
  const manifest::Position to = moves_.position(settings_, listener, time);
  // The model holds from its reference distance outwards.
  const manifest::Propagation& model = settings_.propagation;
  const double square =
      std::max(1.0, squared_distance(from, to) / (model.reference_distance_m * model.reference_distance_m));
  // Where `far_apart` cannot tell, the exact logarithm would be most of a campus's cost.
  if (settings_.shadowing_db == 0 && link_losses_.empty() &&
      levels_[sender.value].tx_power_dbm - model.reference_loss_db -
              5 * model.exponent * log10_at_least(square) - fade_db <
          floor_dbm) {
    return {};
  }
  double level = levels_[sender.value].tx_power_dbm - model.reference_loss_db -
                 5 * model.exponent * portable_log(square) / std::numbers::ln10;
  level -= floor_loss_db(settings_, from, to) + fade_db;
  if (settings_.shadowing_db > 0)
    level -= settings_.shadowing_db * Random(seed_, pair_key(sender, listener), "shadowing").normal();
  if (const manifest::LinkLoss* link = link_loss(sender, listener)) level -= link->attenuation_db;

  if (level >= floor_dbm && !settings_.walls.empty()) level -= walls_db(sender, listener, time);
  return level >= floor_dbm ? std::optional{Level{level}} : std::nullopt;
}

bool Topology::hidden(NodeId a, NodeId b) const {
  if (!hidden_.empty() && hidden_.contains(pair_key(a, b))) return true;
  return settings_.hidden_fraction > 0 && std::min(a, b) != kSinkId && std::max(a, b).value <= reporters_ &&
         Random(seed_, pair_key(a, b), "hidden").chance(settings_.hidden_fraction);
}

const manifest::LinkLoss* Topology::link_loss(NodeId sender, NodeId listener) const {
  if (link_losses_.empty()) return nullptr;
  const auto link = link_losses_.find(directed_key(sender, listener));
  return link == link_losses_.end() ? nullptr : &link->second;
}

double Topology::fade_db(NodeId a, NodeId b, TrueTime time) const {
  const manifest::Fading& fading = settings_.fading;
  if (fading.sigma_db == 0) return 0;
  Random link(seed_, pair_key(a, b), "fading");
  // Each pair has its own phase, so that links do not all change at once.
  const Nanos phase{link.between(0, fading.coherence.count() - 1)};
  const auto block = static_cast<std::uint64_t>((time.time_since_epoch() + phase) / fading.coherence);
  return fading.sigma_db * Random(link.next(), block, "").normal();
}

double Topology::walls_db(NodeId a, NodeId b, TrueTime time) const {
  // Always from the lower ID, so that a path which grazes a corner is the same both ways.
  const auto trace = [&] {
    return wall_loss_db(settings_, moves_.position(settings_, std::min(a, b), time),
                        moves_.position(settings_, std::max(a, b), time));
  };
  if (moves(a) || moves(b)) return trace();
  const std::uint32_t pair = pair_key(a, b);
  WallLoss& known = wall_losses_[pair * 0x9E3779B1U >> (32 - kWallCacheBits)];
  if (known.pair != pair) known = {pair, trace()};
  return known.db;
}

}  // namespace magpie::medium
