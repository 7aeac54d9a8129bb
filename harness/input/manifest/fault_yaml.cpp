#include "manifest/fault_yaml.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "manifest/fields.h"
#include "manifest/placement.h"

namespace magpie::manifest {
namespace {

using text::Dimension;
using text::Value;
using FaultKind = Fault::Kind;

constexpr text::Range kAnyTime{"0s", kLongestTime};
constexpr text::Range kInterval{"10ms", kLongestTime};
constexpr text::Range kShare{"0", "1"};
/// Strikes of one fault that hold at once.
constexpr int kMostOverlap = 100;

Field optional_time(std::string_view key, std::optional<Nanos>& target, text::Range range) {
  return optional_field(key, target, [=](Nanos& time) { return field(key, time, range); });
}

Field cut_links_field(Fault& fault, Roster roster) {
  const auto read = [&fault, roster](const Value& value) {
    std::set<NodePair> seen;
    for (const Value& item : value.items()) fault.links.push_back(read_pair(item, 2, roster, seen));
    if (fault.links.empty()) value.fail("no link is named", "write pairs, such as [[1, 2], [0, 4]]");
  };
  return {"links", read, [&fault] { return write_pairs(fault.links); }};
}

/// The keys of the fault's own kind.
Fields kind_fields(Fault& fault, Roster roster) {
  const Field by = field("by", fault.by, {"-10000ppm", "10000ppm"});
  switch (fault.kind) {
    case FaultKind::dimming: return {field("factor", fault.factor, Dimension::fraction, kShare)};
    case FaultKind::drift_step: return {by};
    case FaultKind::drift_ramp: return {by, field("over", fault.over, kInterval)};
    case FaultKind::link_cut: return {cut_links_field(fault, roster)};
    case FaultKind::jamming:
      return {optional_field("radio", fault.radio, [](node::Radio& radio) {
        return named_field("radio", radio, {"wake", "main"});
      })};
    case FaultKind::burst_loss:
      return {field("burst", fault.burst, {"1us", kLongestTime}),
              field("gap", fault.gap, {"1us", kLongestTime}),
              field("loss", fault.loss, Dimension::fraction, kShare)};
    case FaultKind::false_wakes: return {field("rate", fault.rate_hz, Dimension::frequency, {"0Hz", "1kHz"})};
    case FaultKind::write_cut:
      return {optional_field("fraction", fault.fraction, [](double& part) {
        return field("fraction", part, Dimension::fraction, kShare);
      })};
    case FaultKind::storage_corruption:
      return {named_field("area", fault.area, {"both", "backup", "flash"}),
              field("bytes", fault.bytes, 1, 4096)};
    case FaultKind::move: return {position_field("to", fault.to)};
    default: return {};
  }
}

void require_kind_keys(const Value& value, FaultKind kind) {
  struct Required {
    FaultKind kind;
    std::string_view key, example;
  };
  constexpr std::array<Required, 9> kRequired{{{FaultKind::dimming, "factor", "0.25"},
                                               {FaultKind::drift_step, "by", "30ppm"},
                                               {FaultKind::drift_ramp, "by", "30ppm"},
                                               {FaultKind::drift_ramp, "over", "10min"},
                                               {FaultKind::link_cut, "links", "[[1, 2]]"},
                                               {FaultKind::burst_loss, "burst", "2s"},
                                               {FaultKind::burst_loss, "gap", "20s"},
                                               {FaultKind::false_wakes, "rate", "2Hz"},
                                               {FaultKind::move, "to", "[10m, 4m]"}}};
  for (const Required& each : kRequired) {
    if (each.kind == kind) static_cast<void>(value.require(each.key, each.example));
  }
}

/// The keys that any kind may have, apart from whom it strikes.
Fields timing_fields(Fault& fault) {
  using Repeat = Fault::Repeat;
  const auto read_every = [&fault](const Value& value) {
    fault.repeat = value.is("cycle") ? Repeat::per_cycle : Repeat::periodic;
    if (!value.is("cycle")) fault.interval = value.time(kInterval);
  };
  const auto read_mean = [&fault](const Value& value) {
    fault.repeat = Repeat::random;
    fault.interval = value.time(kInterval);
  };
  const auto interval_if = [&fault](Repeat repeat) {
    return fault.repeat == repeat ? Value::of(text::format_time(fault.interval)) : Value{};
  };
  const Field probability = field("probability", fault.probability, Dimension::fraction, kShare);
  const Field correlated = field("correlated", fault.correlated);
  return {
      optional_time("for", fault.length, {"1us", kLongestTime}),
      {"every", read_every,
       [&fault, interval_if] {
         return fault.repeat == Repeat::per_cycle ? Value::of("cycle") : interval_if(Repeat::periodic);
       }},
      {"mean_interval", read_mean, [interval_if] { return interval_if(Repeat::random); }},
      optional_time("until", fault.until, kAnyTime),
      {probability.key, probability.read,
       [&fault, probability] { return fault.probability < 1 ? probability.write() : Value{}; }},
      {correlated.key, correlated.read,
       [&fault, correlated] { return fault.correlated ? correlated.write() : Value{}; }},
  };
}

void check_timing(const Value& value, const Fault& fault) {
  const Value* length = value.find("for");
  if (length != nullptr && !fault.lasts()) {
    length->fail(fmt::format("{} is over at once", name(fault.kind)), "remove 'for'");
  }
  if (const Value* mean = value.find("mean_interval"); mean != nullptr && value.find("every") != nullptr) {
    mean->fail("a fault is either periodic or random", "keep one of 'every' and 'mean_interval'");
  }
  if (const Value* until = value.find("until")) {
    if (fault.repeat == Fault::Repeat::once) {
      until->fail("'until' ends a repetition, and there is none",
                  "use 'for', or add 'every' or 'mean_interval'");
    }
    if (fault.until <= fault.at)
      until->fail("this is not after 'at'", "both count from the start of the run");
  }
  if (fault.repeat == Fault::Repeat::once || !fault.lasts()) return;
  if (length == nullptr) value.fail("a permanent fault cannot repeat", "add 'for'");
  const Nanos interval = fault.repeat == Fault::Repeat::per_cycle ? std::chrono::seconds{1} : fault.interval;
  if (fault.length.value_or(Nanos{}) / kMostOverlap > interval) {
    length->fail(fmt::format("more than {} strikes would hold at once", kMostOverlap),
                 "shorten it, or repeat less often");
  }
}

std::vector<NodeId> read_sinks(const Value* nodes, Roster roster) {
  std::vector<NodeId> sinks = roster.sink_ids();
  if (nodes == nullptr || nodes->is("all")) return sinks;
  std::vector<NodeId> named = read_ids(*nodes, roster, SinkIs::allowed);
  if (!std::includes(sinks.begin(), sinks.end(), named.begin(), named.end())) {
    nodes->fail(
        roster.sinks == 1 ? "a sink_outage strikes only the sink" : "a sink_outage strikes only sinks",
        fmt::format("remove 'nodes', choose from {}, or use kind: node_outage", brief_ids(sinks)));
  }
  return named;
}

/// Whether it comes from the surroundings, and so strikes everyone unless told otherwise.
bool is_ambient(FaultKind kind) {
  return kind == FaultKind::blackout || kind == FaultKind::dimming || kind == FaultKind::jamming ||
         kind == FaultKind::burst_loss || kind == FaultKind::false_wakes;
}

void read_victims(const Value& value, Fault& fault, Roster roster) {
  const Value* nodes = value.find("nodes");
  const Value* sample = value.find("sample");
  if (fault.kind == FaultKind::link_cut) {
    if (const Value* stray = nodes != nullptr ? nodes : sample) {
      stray->fail("a link_cut strikes only its 'links'",
                  fmt::format("remove '{}', or use kind: partition", stray->key));
    }
    return;
  }
  if (fault.kind == FaultKind::sink_outage) {
    fault.nodes = read_sinks(nodes, roster);
    if (sample != nullptr) fault.sample = sample->integer(1, static_cast<std::int64_t>(fault.nodes.size()));
    return;
  }

  const SinkIs sink = fault.kind == FaultKind::node_outage ? SinkIs::refused : SinkIs::allowed;
  if (sample == nullptr && !is_ambient(fault.kind)) nodes = &value.require("nodes", "[1, 2]");
  const bool everyone = nodes == nullptr ? sample == nullptr : nodes->is("all");
  fault.nodes =
      read_ids(nodes == nullptr || nodes->is("reporters") ? Value::of("all") : *nodes, roster, sink);
  if (everyone && sink == SinkIs::allowed) {
    for (const NodeId id : roster.sink_ids()) fault.nodes.push_back(id);
    std::sort(fault.nodes.begin(), fault.nodes.end());
  }
  if (sample != nullptr) fault.sample = sample->integer(1, static_cast<std::int64_t>(fault.nodes.size()));
  if (fault.kind == FaultKind::partition && fault.sample.value_or(fault.nodes.size()) >= roster.devices()) {
    value.fail("nobody is left on the other side of the partition", "name the devices of one side");
  }
}

/// Where a device is follows from the manifest alone, so nothing about a move is drawn.
void check_move(const Value& value, const Fault& fault) {
  for (const std::string_view key : {"every", "mean_interval", "sample", "probability", "correlated"}) {
    if (const Value* entry = value.find(key))
      entry->fail("a move happens once, and for certain", "remove it, or give the device 'waypoints'");
  }
  if (fault.nodes.size() != 1) value.fail("a move takes one device", "write a move for each");
}

Fields all_fault_fields(Fault& fault, Roster roster) {
  Fields fields = kind_fields(fault, roster);
  for (Field& each : timing_fields(fault)) fields.push_back(std::move(each));
  return fields;
}

}  // namespace

Fault read_fault(const Value& value, Roster roster) {
  Fault fault;
  if (value.kind != Value::Kind::map || value.find("kind") == nullptr) {
    // A misspelt `kind` gets its suggestion from here.
    for (const Value& entry : value.entries()) {
      if (text::closest(entry.key, {"kind"}) == "kind") entry.fail("unknown key", "did you mean 'kind'?");
    }
  }
  named_field("kind", fault.kind, {kFaultKindNames.begin(), kFaultKindNames.end()})
      .read(value.require("kind", "rtc_loss"));
  read_fields(value, all_fault_fields(fault, roster), {"at", "kind", "nodes", "sample"});
  require_kind_keys(value, fault.kind);
  if (fault.repeat == Fault::Repeat::once || value.find("at") != nullptr) {
    fault.at = value.require("at", "10min").time(kAnyTime);
  }
  check_timing(value, fault);
  read_victims(value, fault, roster);
  if (fault.kind == FaultKind::move) check_move(value, fault);
  return fault;
}

void check_fits(const Value& value, const Fault& fault, const MediumSettings& medium) {
  if (fault.kind == FaultKind::move && medium.topology != MediumSettings::Topology::positions)
    value.fail("the devices have no positions, so none can move", "give medium.positions");
}

Value write_fault(Fault fault, std::size_t sinks) {
  Value value = Value::map();
  value.put("at", text::format_time(fault.at)).put("kind", std::string(name(fault.kind)));
  const bool implied = fault.kind == FaultKind::sink_outage
                           ? fault.nodes.empty() || (sinks == 1 && fault.nodes == std::vector{kSinkId})
                           : fault.kind == FaultKind::link_cut;
  if (!implied) value.put("nodes", write_ids(fault.nodes));
  if (fault.sample) value.put("sample", std::to_string(*fault.sample));
  return write_fields(all_fault_fields(fault, core::kMaxReporters), std::move(value));
}

}  // namespace magpie::manifest
