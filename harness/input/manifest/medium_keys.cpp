#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "manifest/ids.h"
#include "manifest/sections.h"

namespace magpie::manifest {
namespace {

using text::Dimension;
using text::Value;
using Topology = MediumSettings::Topology;

/// In the order of Topology.
text::Names topology_names() { return {"clique", "links", "positions"}; }

Value id_value(NodeId id) { return Value::of(std::to_string(id.value)); }
Value list_unless_empty(std::vector<Value> items) {
  return items.empty() ? Value{} : Value::list(std::move(items));
}

Field hidden_field(std::vector<NodePair>& hidden, std::uint16_t reporters) {
  const auto read = [&hidden, reporters](const Value& value) {
    std::set<NodePair> seen;
    for (const Value& item : value.items()) hidden.push_back(read_pair(item, 2, reporters, seen));
  };
  return {"hidden", read, [&hidden] { return write_pairs(hidden); }};
}

Field links_field(std::vector<Link>& links, std::uint16_t reporters) {
  const auto read = [&links, reporters](const Value& value) {
    std::set<NodePair> seen;
    for (const Value& item : value.items()) {
      const auto [a, b] = read_pair(item, 3, reporters, seen);
      const bool has_gain = item.children.size() == 3;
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

Position read_position(const Value& item) {
  const std::vector<Value>& parts = item.children;
  if (item.kind != Value::Kind::list || parts.size() < 2 || parts.size() > 3) {
    item.fail("expected two or three coordinates", "write, for example, [2m, 3.5m]");
  }
  const auto metres = [&](std::size_t i) {
    return i < parts.size() ? parts[i].quantity(Dimension::length, {"-1000km", "1000km"}) : 0;
  };
  return {metres(0), metres(1), metres(2)};
}

Field positions_field(std::vector<Position>& positions, std::uint16_t reporters) {
  const auto read = [&positions, reporters](const Value& value) {
    if (value.items().size() != reporters + 1U) {
      value.fail(fmt::format("{} positions are given for {} devices", value.items().size(), reporters + 1),
                 "give the sink's first, then one for each reporter");
    }
    for (const Value& item : value.items()) positions.push_back(read_position(item));
  };
  const auto write = [&positions] {
    const auto metres = [](double length) { return Value::of(format_quantity(length, Dimension::length)); };
    std::vector<Value> items;
    for (const Position& position : positions) {
      Value& item = items.emplace_back(Value::list({metres(position.x_m), metres(position.y_m)}));
      if (position.z_m != 0) item.children.push_back(metres(position.z_m));
    }
    return list_unless_empty(std::move(items));
  };
  return {"positions", read, write};
}

Field path_loss_field(MediumSettings& medium) {
  constexpr text::Range kLevel{"-200dBm", "60dBm"};
  Propagation& model = medium.propagation;
  const Fields fields = {
      field("tx_power", model.tx_power_dbm, Dimension::level, kLevel),
      field("reference_loss", model.reference_loss_db, Dimension::gain, {"0dB", "200dB"}),
      field("exponent", model.exponent, Dimension::number, {"1", "8"}),
      field("wake_sensitivity", model.wake_sensitivity_dbm, Dimension::level, kLevel),
      field("main_sensitivity", model.main_sensitivity_dbm, Dimension::level, kLevel),
  };
  return {
      "path_loss", [fields](const Value& value) { read_fields(value, fields); },
      [fields, &medium] { return medium.topology == Topology::positions ? write_fields(fields) : Value{}; }};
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

Field topology_field(Topology& topology) {
  return {
      "topology",
      [&topology](const Value& value) { topology = static_cast<Topology>(value.choice(topology_names())); },
      [&topology] {
        return Value::of(std::string(topology_names().at(static_cast<std::size_t>(topology))));
      }};
}

}  // namespace

Fields medium_fields(MediumSettings& medium, std::uint16_t reporters) {
  return {
      topology_field(medium.topology),
      links_field(medium.links, reporters),
      positions_field(medium.positions, reporters),
      path_loss_field(medium),
      hidden_field(medium.hidden, reporters),
      field("hidden_fraction", medium.hidden_fraction, Dimension::fraction, {"0", "1"}),
      field("loss", medium.loss, Dimension::fraction, {"0", "1"}),
      capture_field(medium.capture_db),
      field("false_wakes", medium.false_wakes_hz, Dimension::frequency, {"0Hz", "1kHz"}),
      field("shared_band", medium.shared_band),
  };
}

MediumSettings read_medium(const Value& value, std::uint16_t reporters) {
  MediumSettings medium;
  read_fields(value, medium_fields(medium, reporters));
  if (value.find("topology") == nullptr && value.one_of({"links", "positions"}) != nullptr) {
    medium.topology = medium.links.empty() ? Topology::positions : Topology::links;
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
  if (!applies("positions", Topology::positions)) medium.positions.clear();
  if (!applies("path_loss", Topology::positions)) medium.propagation = {};
  if (medium.topology == Topology::links) std::ignore = value.require("links", "[[0, 1], [1, 2]]");
  if (medium.topology == Topology::positions)
    std::ignore = value.require("positions", "[[0m, 0m], [2m, 1m]]");
  return medium;
}

}  // namespace magpie::manifest
