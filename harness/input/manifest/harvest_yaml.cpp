#include "manifest/harvest_yaml.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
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

const node::LitCell* cell_of(const node::HarvestSpec& source) {
  const auto* constant = std::get_if<node::ConstantHarvest>(&source);
  return constant != nullptr && constant->cell ? &*constant->cell : nullptr;
}

Fields cell_fields(node::LitCell& cell) {
  using text::Dimension;
  return {field("light", cell.light_lx, Dimension::illuminance, {"0lx", "200klx"}),
          field("area", cell.area_m2, Dimension::area, {"0.01mm2", "10m2"}),
          field("efficiency", cell.efficiency, Dimension::fraction, {"0", "1"}),
          field("efficacy", cell.efficacy_lm_per_w, Dimension::efficacy, {"1lm/W", "683lm/W"})};
}

Fields factor_fields(node::Exposure& exposure) {
  using text::Dimension;
  return {written_if(field("scale", exposure.scale, Dimension::fraction, {"0", "1000000"}),
                     [&] { return exposure.scale != 1; }),
          written_if(field("spread", exposure.spread, Dimension::fraction, {"0", "1"}),
                     [&] { return exposure.spread != 0; })};
}

text::Value write_source(const node::HarvestSpec& source, const Manifest& manifest) {
  text::Value map = text::Value::map();
  if (const auto* steady = std::get_if<node::ConstantHarvest>(&source)) {
    node::ConstantHarvest constant = *steady;
    return write_fields(constant.cell ? cell_fields(*constant.cell) : Fields{power_field(constant.power)});
  }
  if (const auto* synthetic = std::get_if<node::ScenarioHarvest>(&source)) {
    return map.put("scenario",
                   std::string(scenario_names().at(static_cast<std::size_t>(synthetic->scenario))));
  }
  if (const auto* recorded = std::get_if<node::TraceHarvest>(&source)) {
    for (const TraceFile& file : manifest.traces) {
      if (file.power != recorded->trace) continue;
      text::Value keys = file.keys;
      if (recorded->start) keys.put("start", text::format_time(*recorded->start));
      return map.put("trace", std::move(keys));
    }
    throw std::logic_error("a device replays a trace that the manifest does not list");
  }
  return map.put("always_ready", "true");
}

}  // namespace

node::TraceHarvest HarvestReader::read_trace(const text::Value& value) {
  if (value.kind == text::Value::Kind::scalar) value.allow_keys({"file"});
  text::Value keys = value;
  keys.erase("hash");
  keys.erase("start");
  const trace::Source source = trace::read_source(keys, folder_, store_);
  const std::filesystem::path path = std::filesystem::canonical(source.file);
  keys.put("file", path.string());

  const auto [known, is_new] = known_.emplace(text::to_flow_yaml(keys), manifest_.traces.size());
  if (is_new) {
    trace::Recording recording = trace::read_recording(source);
    first_times_.push_back(recording.first_time);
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
  return {file.power, read_trace_start(value, known->second)};
}

std::optional<Nanos> HarvestReader::read_trace_start(const text::Value& value, std::size_t trace) {
  const Nanos length = manifest_.traces[trace].power->samples.back().end;
  if (const text::Value* start = value.find("start")) {
    const Nanos offset = start->time({"0s", "36600d"});
    if (offset >= length) {
      start->fail("the trace lasts only " + text::describe(to_seconds(length), text::Dimension::time),
                  "use an offset within it, such as 0s");
    }
    return offset;
  }
  const Calendar& calendar = manifest_.start;
  const std::optional<Nanos> first = first_times_[trace];
  if (!calendar.date || !first) return {};

  const auto date_at = [&](Nanos offset) {
    const auto day = std::chrono::floor<std::chrono::days>(*first);
    return Calendar{*first - day, std::chrono::sys_days{day}}.label(TrueTime{offset});
  };
  const Nanos zero = calendar.date->time_since_epoch() + calendar.into_week % node::kDay;
  if (zero < *first || zero - length >= *first) {
    value.fail(fmt::format("the trace runs from {} to {}, and the run starts at {}", date_at({}),
                           date_at(length), calendar.label({})),
               "move 'start' into those dates, or give the trace an offset of its own, such as start: 0s");
  }
  const Nanos offset = zero - *first;
  if (offset + manifest_.duration > length) {
    manifest_.warnings.push_back(text::located(
        value.where,
        fmt::format("the trace ends at {}, before the run does, and then begins again", date_at(length))));
  }
  return offset;
}

node::HarvestSpec HarvestReader::read_source(const text::Value& source) {
  if (source.key == "scenario") {
    return node::ScenarioHarvest{static_cast<node::Scenario>(source.choice(scenario_names())), store_};
  }
  if (source.key == "power") {
    node::ConstantHarvest constant;
    power_field(constant.power).read(source);
    return constant;
  }
  if (source.key == "light") return node::ConstantHarvest{.cell = node::LitCell{}};
  if (source.key == "trace") return read_trace(source);
  if (!source.boolean())
    source.fail("false leaves no source", "give a scenario, a power, a light or a trace instead");
  return node::AlwaysReady{};
}

Harvest HarvestReader::read(const text::Value& value, const Harvest& inherited) {
  const text::Names kinds = {"scenario", "power", "light", "trace", "always_ready"};
  text::Names keys = kinds;
  keys.insert(keys.end(), {"area", "efficiency", "efficacy", "hours", "scale", "spread"});
  value.allow_keys(keys);
  if (value.entries().empty())
    value.fail("no source is given", "write {scenario: office}, {power: 2mW} or {trace: ...}");

  const text::Value* source = value.one_of(kinds);
  Harvest harvest = source == nullptr ? inherited : Harvest{read_source(*source), {}};
  // An override of the source sets aside the keys that only the old one had a use for.
  const auto read_if = [&](bool applies, const Fields& fields, std::string_view why) {
    for (const Field& each : fields) {
      const text::Value* entry = value.find(each.key);
      if (entry == nullptr) continue;
      if (applies) {
        each.read(*entry);
      } else if (source == nullptr || source->revision <= entry->revision) {
        entry->fail(why, "remove it, or change the source");
      }
    }
  };

  const node::LitCell* given = cell_of(harvest.source);
  node::LitCell cell = given == nullptr ? node::LitCell{} : *given;
  read_if(given != nullptr, cell_fields(cell),
          "it describes the cell under a 'light', and there is none here");
  if (given != nullptr) {
    if (source != nullptr) {
      std::ignore = value.require("area", "10cm2");
      std::ignore = value.require("efficiency", "10%");
    }
    const double watts = cell.light_lx / cell.efficacy_lm_per_w * cell.area_m2 * cell.efficiency;
    harvest.source = node::ConstantHarvest{{std::llround(watts * 1e9)}, cell};
  }
  read_if(!std::holds_alternative<node::AlwaysReady>(harvest.source), factor_fields(harvest.exposure),
          "an always-ready supply has no power to scale");
  if (const text::Value* hours = value.find("hours"))
    harvest.exposure.hours = read_hours(*hours, manifest_.start);
  return harvest;
}

text::Value write_harvest(const Harvest& harvest, const Manifest& manifest) {
  node::Exposure exposure = harvest.exposure;
  text::Value map = write_fields(factor_fields(exposure), write_source(harvest.source, manifest));
  if (!exposure.hours.always()) map.put("hours", write_hours(exposure.hours));
  return map;
}

}  // namespace magpie::manifest
