#include "manifest/harvest_yaml.h"

#include <stdexcept>

#include "manifest/fields.h"

namespace magpie::manifest {
namespace {

/// In the order of node::Scenario.
text::Names scenario_names() { return {"office", "stairs", "washer", "jogging", "cars"}; }

Field power_field(Power& power) { return field("power", power, {"0W", "10W"}); }

}  // namespace

node::HarvestSpec HarvestReader::read(const text::Value& value) {
  const text::Names kinds = {"scenario", "power", "always_ready"};
  value.allow_keys(kinds);
  const text::Value* source = value.one_of(kinds);
  if (source == nullptr)
    value.fail("no source is given", "write {scenario: office}, {power: 2mW} or {trace: ...}");
  if (source->key == "scenario") {
    return node::ScenarioHarvest{static_cast<node::Scenario>(source->choice(scenario_names())), store_};
  }
  if (source->key == "power") {
    node::ConstantHarvest constant;
    power_field(constant.power).read(*source);
    return constant;
  }
  if (!source->boolean())
    source->fail("false leaves no source", "give a scenario, a power or a trace instead");
  return node::AlwaysReady{};
}

text::Value write_harvest(const node::HarvestSpec& harvest, const Manifest& manifest) {
  text::Value map = text::Value::map();
  if (const auto* constant = std::get_if<node::ConstantHarvest>(&harvest)) {
    Power power = constant->power;
    return write_fields({power_field(power)});
  }
  if (const auto* synthetic = std::get_if<node::ScenarioHarvest>(&harvest)) {
    return map.put("scenario",
                   std::string(scenario_names().at(static_cast<std::size_t>(synthetic->scenario))));
  }
  if (const auto* recorded = std::get_if<node::TraceHarvest>(&harvest)) {
    for (const TraceFile& file : manifest.traces) {
      if (file.power == recorded->trace) return map.put("trace", file.keys);
    }
    throw std::logic_error("a device replays a trace that the manifest does not list");
  }
  return map.put("always_ready", "true");
}

}  // namespace magpie::manifest
