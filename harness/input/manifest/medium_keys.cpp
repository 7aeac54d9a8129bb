#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <set>

#include "manifest/measured_links.h"
#include "manifest/placement.h"
#include "manifest/sections.h"
#include "node/random.h"

namespace magpie::manifest {
namespace {

using text::Dimension;
using text::Value;
using Topology = MediumSettings::Topology;

constexpr text::Range kLevel{"-200dBm", "60dBm"};
constexpr text::Range kLoss{"0dB", "200dB"};
constexpr text::Range kSigma{"0dB", "30dB"};
constexpr std::size_t kMaxWalls = 2'000;
constexpr std::size_t kMaxLinkLosses = 50'000;

/// In the order of Topology.
text::Names topology_names() { return {"clique", "links", "positions"}; }

Value id_value(NodeId id) { return Value::of(std::to_string(id.value)); }
Value list_unless_empty(std::vector<Value> items) {
  return items.empty() ? Value{} : Value::list(std::move(items));
}

Field hidden_field(std::vector<NodePair>& hidden, Roster roster) {
  const auto read = [&hidden, roster](const Value& value) {
    std::set<NodePair> seen;
    for (const Value& item : value.items()) hidden.push_back(read_pair(item, 2, roster, seen));
  };
  return {"hidden", read, [&hidden] { return write_pairs(hidden); }};
}

/// A file needs the whole manifest, so it is read elsewhere.
bool names_a_file(const Value* value) { return value != nullptr && value->kind == Value::Kind::map; }

Field unless_a_file(const Field& inner) {
  const auto read = [read_list = inner.read](const Value& value) {
    if (!names_a_file(&value)) read_list(value);
  };
  return {inner.key, read, inner.write};
}

Field links_field(std::vector<Link>& links, Roster roster) {
  const auto read = [&links, roster](const Value& value) {
    std::set<NodePair> seen;
    for (const Value& item : value.items()) {
      const auto [a, b] = read_pair(item, 3, roster, seen);
      const bool has_gain = item.children.size() == 3 && !is_level(item.children[2]);
      if (has_gain && !text::lower(item.children[2].scalar).ends_with("db"))
        item.children[2].fail("this is neither a level nor a gain",
                              "write a level such as -60dBm, or a gain such as -6dB");
      links.push_back({a, b, has_gain ? item.children[2].quantity(Dimension::gain, {"-200dB", "200dB"}) : 0});
    }
    if (links.empty()) value.fail("there are no links", "list pairs that hear each other: [[0, 1], [1, 2]]");
  };
  const auto write = [&links] {
    std::vector<Value> items;
    for (const Link& link : links) {
      Value& item = items.emplace_back(Value::list({id_value(link.a), id_value(link.b)}));
      if (link.gain_db != 0)
        item.children.push_back(Value::of(format_quantity(link.gain_db, Dimension::gain)));
    }
    return list_unless_empty(std::move(items));
  };
  return {"links", read, write};
}

/// The layout needs the whole manifest, so it is read elsewhere.
Field positions_field(const std::vector<Position>& positions) {
  const auto write = [&positions] {
    std::vector<Value> items;
    items.reserve(positions.size());
    for (const Position& position : positions) items.push_back(write_position(position));
    return list_unless_empty(std::move(items));
  };
  return {"positions", [](const Value& /*value*/) {}, write};
}

/// A map of `fields`, of which `required` must be there.
struct Required {
  std::string_view key, example;
};
void read_requiring(const Value& value, const Fields& fields, std::initializer_list<Required> required) {
  read_fields(value, fields);
  for (const Required& each : required) std::ignore = value.require(each.key, each.example);
}

Field floors_field(std::optional<Floors>& target) {
  return optional_field("floors", target, [](Floors& floors) {
    const Fields fields{field("height", floors.height_m, Dimension::length, {"10cm", "1km"}),
                        field("loss", floors.loss_db, Dimension::gain, kLoss)};
    return Field{"floors",
                 [fields](const Value& value) {
                   read_requiring(value, fields, {{"height", "3.5m"}, {"loss", "12dB"}});
                 },
                 [fields] { return write_fields(fields); }};
  });
}

/// A list of maps, each with the keys that `fields_of` binds. `finish` checks an item once it is read.
template <typename Item, typename FieldsOf, typename Finish>
Field list_field(std::string_view key, std::vector<Item>& items, std::size_t most, FieldsOf fields_of,
                 Finish finish) {
  const auto read = [&items, most, fields_of, finish](const Value& value) {
    if (value.items().size() > most) value.fail(fmt::format("there are more than {}", most), "list fewer");
    for (const Value& entry : value.items()) {
      Item& item = items.emplace_back();
      read_fields(entry, fields_of(item));
      finish(entry, item);
    }
  };
  const auto write = [&items, fields_of] {
    std::vector<Value> entries;
    entries.reserve(items.size());
    for (Item& item : items) entries.push_back(write_fields(fields_of(item)));
    return list_unless_empty(std::move(entries));
  };
  return {key, read, write};
}

Field walls_field(MediumSettings& medium) {
  const auto fields_of = [](Wall& wall) {
    return Fields{
        position_field("from", wall.from), position_field("to", wall.to),
        field("loss", wall.loss_db, Dimension::gain, kLoss),
        optional_field("floor", wall.floor, [](int& floor) { return field("floor", floor, -1000, 1000); })};
  };
  const auto finish = [&medium](const Value& entry, const Wall& wall) {
    for (const std::string_view end : {"from", "to"}) {
      const Value& point = entry.require(end, "[10m, 0m]");
      if (point.children.size() > 2)
        point.fail("a wall's end has only x and y", "say where it stands with 'floor'");
    }
    std::ignore = entry.require("loss", "6dB");
    if (wall.from == wall.to) entry.fail("the wall has no length", "give it two different ends");
    if (wall.floor && !medium.floors)
      entry.fail("it names a floor, and there are none", "add floors: {height: 3.5m, loss: 12dB}");
  };
  return list_field("walls", medium.walls, kMaxWalls, fields_of, finish);
}

Field end_field(std::string_view key, NodeId& id, Roster roster) {
  return {key, [&id, roster](const Value& value) { id = read_id(value, roster, SinkIs::allowed); },
          [&id] { return id_value(id); }};
}

void require_two_ends(const Value& entry, NodeId from, NodeId to) {
  std::ignore = entry.require("from", "3");
  std::ignore = entry.require("to", "0");
  if (from == to) entry.fail("a device is paired with itself", "name two different devices");
}

Field measured_field(std::vector<MeasuredLink>& links, Roster roster) {
  const auto fields_of = [roster](MeasuredLink& link) {
    return Fields{
        end_field("from", link.from, roster), end_field("to", link.to, roster),
        written_if(field("at", link.at, {"0s", kLongestTime}), [&link] { return link.at != Nanos{}; }),
        optional_field("level", link.level_dbm,
                       [](double& dbm) { return field("level", dbm, Dimension::level, kLevel); }),
        field("delivery", link.delivery, Dimension::fraction, {"0", "1"})};
  };
  const auto finish = [seen = std::make_shared<std::set<std::pair<NodePair, Nanos>>>()](
                          const Value& entry, const MeasuredLink& link) {
    require_two_ends(entry, link.from, link.to);
    if (!seen->emplace(NodePair{link.from, link.to}, link.at).second)
      entry.fail("the link is repeated", "list each direction once for each 'at'");
  };
  return list_field("measured", links, kMaxMeasuredLinks, fields_of, finish);
}

Field link_loss_field(std::vector<LinkLoss>& losses, Roster roster) {
  const auto fields_of = [roster](LinkLoss& link) {
    return Fields{end_field("from", link.from, roster), end_field("to", link.to, roster),
                  field("loss", link.loss, Dimension::fraction, {"0", "1"}),
                  written_if(field("attenuation", link.attenuation_db, Dimension::gain, {"-200dB", "200dB"}),
                             [&link] { return link.attenuation_db != 0; })};
  };
  const auto finish = [seen = std::make_shared<std::set<NodePair>>()](const Value& entry,
                                                                      const LinkLoss& link) {
    require_two_ends(entry, link.from, link.to);
    if (entry.find("attenuation") == nullptr) std::ignore = entry.require("loss", "30%");
    if (!seen->emplace(link.from, link.to).second) {
      entry.fail(fmt::format("the link from {} to {} is repeated", link.from.value, link.to.value),
                 "list each direction once");
    }
  };
  return list_field("link_loss", losses, kMaxLinkLosses, fields_of, finish);
}

Field fading_field(Fading& fading) {
  const Fields fields{field("sigma", fading.sigma_db, Dimension::gain, kSigma),
                      field("coherence", fading.coherence, {"1ms", kLongestTime})};
  return {"fading",
          [fields](const Value& value) {
            read_requiring(value, fields, {{"sigma", "4dB"}, {"coherence", "10s"}});
          },
          [fields, &fading] { return fading.sigma_db > 0 ? write_fields(fields) : Value{}; }};
}

Field path_loss_field(MediumSettings& medium) {
  constexpr std::ptrdiff_t kSensitivities = 2;  // The last fields, and all that measured levels need.
  Propagation& model = medium.propagation;
  const Fields fields = {
      field("tx_power", model.tx_power_dbm, Dimension::level, kLevel),
      field("reference_loss", model.reference_loss_db, Dimension::gain, kLoss),
      written_if(field("reference_distance", model.reference_distance_m, Dimension::length, {"1cm", "100km"}),
                 [&model] { return model.reference_distance_m != 1; }),
      field("exponent", model.exponent, Dimension::number, {"1", "8"}),
      field("wake_sensitivity", model.wake_sensitivity_dbm, Dimension::level, kLevel),
      field("main_sensitivity", model.main_sensitivity_dbm, Dimension::level, kLevel),
  };
  const auto read = [fields, &model](const Value& value) {
    read_fields(value, fields);
    if (value.find("reference_distance") == nullptr || value.find("reference_loss") != nullptr) return;
    // Free space as far as that, to a hundredth of a decibel.
    const double further_db = 20 * portable_log(model.reference_distance_m) / std::numbers::ln10;
    model.reference_loss_db = std::max(0.0, std::round(100 * (model.reference_loss_db + further_db)) / 100);
  };
  return {"path_loss", read, [fields, &medium] {
            if (medium.topology == Topology::positions) return write_fields(fields);
            if (medium.physical) return write_fields({fields.front(), fields.end()[-2], fields.back()});
            return medium.measured.empty() ? Value{}
                                           : write_fields({fields.end() - kSensitivities, fields.end()});
          }};
}

Field capture_field(std::optional<double>& margin) {
  const auto read = [&margin](const Value& value) {
    const std::string word = text::lower(value.string());
    if (word == "false" || word == "off" || word == "no") return;
    if (word == "true" || word == "on" || word == "yes")
      value.fail("it needs a margin", "write 6dB, or false");
    margin = value.quantity(Dimension::gain, {"0dB", "100dB"});
  };
  return {"capture", read,
          [&margin] { return Value::of(margin ? format_quantity(*margin, Dimension::gain) : "false"); }};
}

Field carrier_field(std::uint32_t& khz) {
  const auto read = [&khz](const Value& value) {
    khz = static_cast<std::uint32_t>(value.count(Dimension::frequency, 0, {"826MHz", "958MHz"}) / 1000);
  };
  return {"carrier", read, [&khz] { return Value::of(format_quantity(khz * 1e3, Dimension::frequency)); }};
}

/// What the profile and the region set.
MediumSettings usual_medium(const Manifest& manifest) {
  MediumSettings medium{.physical = manifest.hardware.radio.physical};
  // A noise figure of 7 dB.
  if (medium.physical) medium.propagation.main_sensitivity_dbm = -108;
  if (const Region* region = manifest.region) {
    medium.carrier_khz = region->carrier_khz;
    medium.propagation.tx_power_dbm = region->power_dbm;
    medium.duty_cycle = region->duty_cycle;
  }
  return medium;
}

/// Whether any key gives levels that a sensitivity could be applied to.
bool has_levels(const Value& value, const MediumSettings& medium) {
  const Value* links = medium.topology == Topology::links ? value.find("links") : nullptr;
  const auto has_level = [](const Value& item) {
    return item.children.size() == 3 && is_level(item.children[2]);
  };
  return !medium.measured.empty() || names_a_file(links) || names_a_file(value.find("link_loss")) ||
         (links != nullptr && std::any_of(links->children.begin(), links->children.end(), has_level));
}

}  // namespace

Fields medium_fields(MediumSettings& medium, Roster roster) {
  return {
      named_field("topology", medium.topology, topology_names()),
      unless_a_file(links_field(medium.links, roster)),
      measured_field(medium.measured, roster),
      positions_field(medium.positions),
      path_loss_field(medium),
      floors_field(medium.floors),
      walls_field(medium),
      written_if(field("shadowing", medium.shadowing_db, Dimension::gain, kSigma),
                 [&medium] { return medium.shadowing_db > 0; }),
      fading_field(medium.fading),
      unless_a_file(link_loss_field(medium.link_losses, roster)),
      hidden_field(medium.hidden, roster),
      field("hidden_fraction", medium.hidden_fraction, Dimension::fraction, {"0", "1"}),
      field("loss", medium.loss, Dimension::fraction, {"0", "1"}),
      capture_field(medium.capture_db),
      field("false_wakes", medium.false_wakes_hz, Dimension::frequency, {"0Hz", "1kHz"}),
      field("shared_band", medium.shared_band),
      written_if(carrier_field(medium.carrier_khz),
                 [&medium] { return medium.carrier_khz != node::kUsualCarrierKhz; }),
      optional_field("duty_cycle", medium.duty_cycle,
                     [](double& share) {
                       return field("duty_cycle", share, Dimension::fraction, {"0", "1"});
                     }),
  };
}

Fields radio_fields(RadioLevels& levels) {
  const auto level = [](std::string_view key, std::optional<double>& target) {
    return optional_field(key, target,
                          [key](double& dbm) { return field(key, dbm, Dimension::level, kLevel); });
  };
  return {level("tx_power", levels.tx_power_dbm), level("wake_sensitivity", levels.wake_sensitivity_dbm),
          level("main_sensitivity", levels.main_sensitivity_dbm)};
}

const Region& read_region(const Value& value) {
  text::Names names;
  for (const Region& region : kRegions) names.push_back(region.name);
  return kRegions.at(value.choice(names));
}

void tune_radios(Manifest& manifest, const Value& medium) {
  const MediumSettings& settings = manifest.medium;
  const auto tune = [&](node::Hardware& hardware, double dbm) {
    hardware.radio.carrier_khz = settings.carrier_khz;
    hardware.radio.power = {static_cast<std::int16_t>(std::floor(2 * dbm))};
  };
  tune(manifest.hardware, settings.propagation.tx_power_dbm);
  for (NodeId id; id.value < manifest.devices.size(); ++id.value)
    tune(manifest.devices[id.value].hardware, settings.tx_power_dbm(id));
  if (settings.physical && settings.capture_db) {
    manifest.warnings.push_back(
        text::located(medium.find("capture")->where,
                      "capture has no effect on this profile, where it follows from the levels"));
  }
  const Region* region = manifest.region;
  if (region == nullptr || region->holds(settings.carrier_khz)) return;
  medium.find("carrier")->fail(fmt::format("a channel there is not within {}'s band of {:g} to {:g} MHz",
                                           region->name, region->lowest_khz / 1e3, region->highest_khz / 1e3),
                               "remove it, or move it into the band");
}

MediumSettings read_medium(const Value& value, const Manifest& manifest, Roster roster, bool placed) {
  MediumSettings medium = usual_medium(manifest);
  read_fields(value, medium_fields(medium, roster));
  if (value.find("topology") == nullptr && (value.one_of({"links", "positions"}) != nullptr || placed)) {
    medium.topology = value.find("links") == nullptr ? Topology::positions : Topology::links;
  } else if (value.find("topology") == nullptr && !medium.measured.empty()) {
    medium.topology = Topology::links;
  }
  // Whether the key applies. An override of the topology sets aside the keys that the old one needed.
  const auto applies = [&](std::string_view key, Topology topology) {
    if (medium.topology == topology) return true;
    const Value* entry = value.find(key);
    const Value* chosen = value.find("topology");
    if (entry == nullptr || (chosen != nullptr && chosen->revision > entry->revision)) return false;
    entry->fail("this topology has no use for it",
                fmt::format("remove it, or set topology: {}",
                            topology_names().at(static_cast<std::size_t>(topology))));
  };
  if (!applies("links", Topology::links)) medium.links.clear();
  applies("positions", Topology::positions);
  if (medium.topology != Topology::positions && medium.physical) {
    const Value* levels = value.find("path_loss");
    const Value* chosen = value.find("topology");
    if (levels != nullptr && (chosen == nullptr || chosen->revision <= levels->revision))
      levels->allow_keys({"tx_power", "wake_sensitivity", "main_sensitivity"});
  } else if (medium.topology != Topology::positions && has_levels(value, medium)) {
    if (const Value* levels = value.find("path_loss"))
      levels->allow_keys({"wake_sensitivity", "main_sensitivity"});
  } else if (!applies("path_loss", Topology::positions)) {
    medium.propagation = usual_medium(manifest).propagation;
  }
  if (!applies("floors", Topology::positions)) medium.floors.reset();
  if (!applies("walls", Topology::positions)) medium.walls.clear();
  if (!applies("shadowing", Topology::positions)) medium.shadowing_db = 0;
  if (!applies("fading", Topology::positions)) medium.fading = {};
  const auto attenuates = [](const LinkLoss& link) { return link.attenuation_db != 0; };
  if (std::any_of(medium.link_losses.begin(), medium.link_losses.end(), attenuates) &&
      !applies("link_loss", Topology::positions)) {
    for (LinkLoss& link : medium.link_losses) link.attenuation_db = 0;
  }
  if (medium.topology == Topology::links && medium.measured.empty())
    std::ignore = value.require("links", "[[0, 1], [1, 2]]");
  if (medium.topology == Topology::positions && !placed)
    std::ignore = value.require("positions", "[[0m, 0m], [2m, 1m]]");
  return medium;
}

}  // namespace magpie::manifest
