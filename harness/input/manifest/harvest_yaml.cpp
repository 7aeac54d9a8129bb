#include "manifest/harvest_yaml.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "manifest/fields.h"
#include "text/yaml.h"
#include "trace/recording.h"

namespace magpie::manifest {
namespace {

constexpr std::size_t kMaxSamplesHeld = 32 * trace::kMaxReplayedSamples;

/// In the order of node::Scenario.
text::Names scenario_names() { return {"office", "stairs", "washer", "jogging", "cars"}; }

Field power_field(Power& power) { return field("power", power, {"0W", "10W"}); }

}  // namespace

node::TraceHarvest HarvestReader::read_trace(const text::Value& value) {
  if (value.kind == text::Value::Kind::scalar) value.allow_keys({"file"});
  text::Value keys = value;
  keys.erase("hash");
  const trace::Source source = trace::read_source(keys, folder_, store_);
  const std::filesystem::path path = std::filesystem::canonical(source.file);
  keys.put("file", path.string());

  const auto [known, is_new] = known_.emplace(text::to_flow_yaml(keys), manifest_.traces.size());
  if (is_new) {
    trace::Recording recording = trace::read_recording(source);
    samples_held_ += recording.power.samples.size();
    if (samples_held_ > kMaxSamplesHeld) {
      value.fail(fmt::format("together the traces pass the limit of {} replayed samples", kMaxSamplesHeld),
                 "let devices share a trace: each starts at its own offset");
    }
    manifest_.warnings.insert(manifest_.warnings.end(), recording.warnings.begin(), recording.warnings.end());
    manifest_.traces.push_back({path, recording.hash, keys.put("hash", recording.hash),
                                std::make_shared<const node::PowerTrace>(std::move(recording.power))});
  }

  const TraceFile& file = manifest_.traces[known->second];
  const text::Value* hash = value.find("hash");
  // An override that changes how the trace is read is meant to change it.
  if (hash != nullptr && hash->revision >= value.revision && hash->string() != file.hash) {
    hash->fail(fmt::format("{} is not the trace that this manifest was resolved with: its hash is {}",
                           path.string(), file.hash),
               "restore the file, or remove 'hash' to use it as it is now");
  }
  return {file.power};
}

node::HarvestSpec HarvestReader::read(const text::Value& value) {
  const text::Names kinds = {"scenario", "power", "trace", "always_ready"};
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
  if (source->key == "trace") return read_trace(*source);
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
