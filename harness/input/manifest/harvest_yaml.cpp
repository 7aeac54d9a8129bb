#include "manifest/harvest_yaml.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "manifest/fields.h"

namespace magpie::manifest {
namespace {

using text::Value;

constexpr std::size_t kMaxSources = 8;

/// In the order of node::Scenario.
text::Names scenario_names() { return {"office", "stairs", "washer", "jogging", "cars"}; }

Field power_field(Power& power) { return field("power", power, {"0W", "10W"}); }

Field current_field(Amperes& current) { return field("current", current, {"0A", "1A"}); }
Field light_field(double& light_lx) {
  return field("light", light_lx, text::Dimension::illuminance, {"0lx", "200klx"});
}

text::Names source_keys() {
  return {"scenario", "power", "light", "trace", "always_ready", "current", "sources"};
}

/// The key that names the section's source, if any does.
const Value* source_of(const Value& section) {
  text::Names keys = source_keys();
  keys.insert(keys.end(),
              {"area", "efficiency", "efficacy", "cell", "hours", "occupancy", "scale", "spread"});
  section.allow_keys(keys);
  if (section.entries().empty())
    section.fail("no source is given", "write {scenario: office}, {power: 2mW} or {trace: ...}");
  return section.one_of(source_keys());
}

/// Whether a light falls on an ideal cell of some area and efficiency. The later override decides.
bool has_ideal_cell(const Value& section) {
  const Value* cell = section.find("cell");
  return std::ranges::any_of(text::Names{"area", "efficiency", "efficacy"}, [&](std::string_view key) {
    const Value* own = section.find(key);
    return own != nullptr && (cell == nullptr || own->revision > cell->revision);
  });
}

std::optional<node::Panel> panel_of(const Harvest& harvest) {
  for (const Harvest& each : node::sources_of(harvest)) {
    if (const auto* cells = std::get_if<node::CellHarvest>(&each.source)) return cells->panel;
  }
  return {};
}

const node::LitCell* cell_of(const node::HarvestSpec& source) {
  const auto* constant = std::get_if<node::ConstantHarvest>(&source);
  return constant != nullptr && constant->cell ? &*constant->cell : nullptr;
}

Fields cell_fields(node::LitCell& cell) {
  using text::Dimension;
  return {field("area", cell.area_m2, Dimension::area, {"0.01mm2", "10m2"}),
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

Field occupancy_field(std::optional<node::Occupancy>& target) {
  return optional_field("occupancy", target, [](node::Occupancy& occupancy) {
    const Field room{"room", [&](const Value& value) { occupancy.room = read_name(value); },
                     [&] { return occupancy.room.empty() ? Value{} : Value::of(occupancy.room); }};
    const Fields fields{field("present", occupancy.present, {"1s", kLongestTime}),
                        field("absent", occupancy.absent, {"1s", kLongestTime}), room};
    const auto read = [fields](const Value& value) {
      read_fields(value, fields);
      std::ignore = value.require("present", "45min");
      std::ignore = value.require("absent", "20min");
    };
    return Field{"occupancy", read, [fields] { return write_fields(fields); }};
  });
}

/// Its lit hours are those of the sources that have any.
Harvest sum_of(std::vector<Harvest> sources, node::Exposure exposure, const Manifest& manifest) {
  std::vector<node::Hours::Span> spans;
  for (const Harvest& each : sources) {
    const node::Hours& hours = each.exposure.hours;
    spans.insert(spans.end(), hours.spans().begin(), hours.spans().end());
    if (!hours.always() && hours.spans().empty()) spans.push_back({Nanos{}, node::kWeek});
  }
  exposure.hours =
      spans.empty() ? node::Hours{} : node::Hours(spans, manifest.start.into_week, manifest.holidays);
  return {node::SummedHarvest{std::make_shared<const std::vector<Harvest>>(std::move(sources))},
          std::move(exposure)};
}

Value write_source(node::HarvestSpec source, const Manifest& manifest) {
  Value map = Value::map();
  if (auto* constant = std::get_if<node::ConstantHarvest>(&source)) {
    if (!constant->cell) return write_fields({power_field(constant->power)});
    return write_fields(cell_fields(*constant->cell), write_fields({light_field(constant->cell->light_lx)}));
  }
  if (const auto* synthetic = std::get_if<node::ScenarioHarvest>(&source)) {
    return map.put("scenario",
                   std::string(scenario_names().at(static_cast<std::size_t>(synthetic->scenario))));
  }
  if (const auto* recorded = std::get_if<node::TraceHarvest>(&source))
    return map.put("trace", write_trace(*recorded, manifest));
  if (auto* cells = std::get_if<node::CellHarvest>(&source)) {
    map = cells->recorded ? map.put("trace", write_trace(*cells->recorded, manifest))
                          : write_fields({light_field(cells->light_lx)});
    return map.put("cell", write_panel(cells->panel));
  }
  if (auto* steady = std::get_if<node::CurrentHarvest>(&source))
    return write_fields({current_field(steady->current)});
  if (const auto* sum = std::get_if<node::SummedHarvest>(&source)) {
    Value list = Value::list();
    for (const Harvest& each : *sum->sources) list.children.push_back(write_harvest(each, manifest));
    return map.put("sources", std::move(list));
  }
  return map.put("always_ready", "true");
}

}  // namespace

node::HarvestSpec HarvestReader::read_source(const Value& section, const Value& source,
                                             const std::optional<node::Panel>& panel, bool under_cell) {
  const Value* cell = section.find("cell");
  if (source.key == "scenario") {
    return node::ScenarioHarvest{static_cast<node::Scenario>(source.choice(scenario_names())), store_};
  }
  if (source.key == "power") {
    node::ConstantHarvest constant;
    power_field(constant.power).read(source);
    return constant;
  }
  if (source.key == "current") {
    node::CurrentHarvest steady;
    current_field(steady.current).read(source);
    return steady;
  }
  if (source.key == "light") {
    double light_lx = 0;
    light_field(light_lx).read(source);
    std::optional<node::Panel> lit;
    if (!has_ideal_cell(section))
      lit = cell != nullptr ? parts_.read_panel(*cell, panel, light_lx)
                            : (panel ? panel : parts_.usual_panel());
    if (lit) return node::CellHarvest{*lit, light_lx};
    return node::ConstantHarvest{.cell = node::LitCell{light_lx}};
  }
  if (source.key == "trace") {
    // A trace that states an area has its own way to power.
    const bool is_power = source.kind == Value::Kind::map && source.find("area") != nullptr;
    if (cell != nullptr && (!is_power || cell->revision >= source.revision))
      return node::CellHarvest{parts_.read_panel(*cell, panel, {}), 0,
                               read_trace(source, trace::Wanted::light)};
    if (under_cell && panel && !is_power)
      return node::CellHarvest{*panel, 0, read_trace(source, trace::Wanted::light)};
    return read_trace(source, trace::Wanted::power);
  }
  if (!source.boolean())
    source.fail("false leaves no source", "give a scenario, a power, a light or a trace instead");
  return node::AlwaysReady{};
}

Harvest HarvestReader::read_sum(const Value& section, const Value& sources,
                                std::optional<node::Panel> panel) {
  if (sources.items().empty() || sources.items().size() > kMaxSources) {
    sources.fail(fmt::format("there must be 1 to {} sources", kMaxSources),
                 "write a list such as [{light: 400lx, hours: 08:00-18:00}, {light: 50lx}]");
  }
  const Value* cell = section.find("cell");
  if (cell != nullptr) panel = parts_.read_panel(*cell, panel, {});
  std::vector<Harvest> list;
  for (const Value& item : sources.items()) {
    const Value* source = source_of(item);
    if (source == nullptr || source->key == "sources" || source->key == "always_ready")
      item.fail("this is no source that can be added",
                "give a light, a trace, a current, a power or a scenario");
    Harvest& each = list.emplace_back(Harvest{read_source(item, *source, panel, cell != nullptr), {}});
    if (const Value* hours = section.find("hours"))
      each.exposure.hours = read_hours(*hours, manifest_.start, manifest_.holidays);
    read_details(item, source, each);
  }
  Harvest sum = sum_of(std::move(list), {}, manifest_);
  if (cell != nullptr && !panel_of(sum)) cell->fail("no source is a light", "remove it");
  return sum;
}

void HarvestReader::change_cells(const Value& cell, node::HarvestSpec& source) {
  if (auto* cells = std::get_if<node::CellHarvest>(&source)) {
    cells->panel = parts_.read_panel(cell, cells->panel,
                                     cells->recorded ? std::nullopt : std::optional{cells->light_lx});
  } else if (const node::LitCell* ideal = cell_of(source)) {
    source = node::CellHarvest{parts_.read_panel(cell, {}, ideal->light_lx), ideal->light_lx};
  }
}

void HarvestReader::change_sum(const Value& section, Harvest& harvest) {
  std::vector<Harvest> sources = node::sources_of(harvest);
  for (Harvest& each : sources) {
    if (const Value* cell = section.find("cell")) change_cells(*cell, each.source);
    if (const Value* hours = section.find("hours"))
      each.exposure.hours = read_hours(*hours, manifest_.start, manifest_.holidays);
  }
  harvest = sum_of(std::move(sources), harvest.exposure, manifest_);
}

void HarvestReader::read_details(const Value& section, const Value* source, Harvest& harvest) const {
  const Value* real_cell = section.find("cell");
  // An override of the source, or of its cell, sets aside the keys that only the old one had a use for.
  const auto read_if = [&](bool applies, const Fields& fields, std::string_view why) {
    for (const Field& each : fields) {
      const Value* entry = section.find(each.key);
      if (entry == nullptr) continue;
      const auto follows = [&](const Value* other) {
        return other != nullptr && other->revision > entry->revision;
      };
      if (applies) {
        each.read(*entry);
      } else if (!follows(source) && !(follows(real_cell) && panel_of(harvest))) {
        entry->fail(why, "remove it, or change the source");
      }
    }
  };

  const node::LitCell* given = cell_of(harvest.source);
  node::LitCell cell = given == nullptr ? node::LitCell{} : *given;
  read_if(given != nullptr, cell_fields(cell),
          panel_of(harvest)
              ? "it describes an ideal cell, and here is a real one, whose area goes under 'cell'"
              : "it describes the cell under a 'light', and there is none here");
  if (given != nullptr) {
    if (source != nullptr) {
      std::ignore = section.require("area", "10cm2");
      std::ignore = section.require("efficiency", "10%");
    }
    const double watts = cell.light_lx / cell.efficacy_lm_per_w * cell.area_m2 * cell.efficiency;
    harvest.source = node::ConstantHarvest{{std::llround(watts * 1e9)}, cell};
  }
  read_if(panel_of(harvest).has_value() || cell_of(harvest.source) != nullptr,
          {{"cell", [](const Value&) {}}}, "a cell needs a 'light', or a 'trace' of light");
  const bool is_ready = std::holds_alternative<node::AlwaysReady>(harvest.source);
  const bool is_sum = std::holds_alternative<node::SummedHarvest>(harvest.source);
  read_if(!is_ready, factor_fields(harvest.exposure), "an always-ready supply has no power to scale");
  read_if(!is_ready && !is_sum, {occupancy_field(harvest.exposure.occupancy)},
          is_sum ? "it switches one source, so it goes with the lamps in 'sources'"
                 : "an always-ready supply has no lamps");
  if (const Value* hours = section.find("hours"); hours != nullptr && !is_sum)
    harvest.exposure.hours = read_hours(*hours, manifest_.start, manifest_.holidays);
}

Harvest HarvestReader::read(const Value& value, const Harvest& inherited) {
  const Value* source = source_of(value);
  Harvest harvest = inherited;
  if (source != nullptr) {
    harvest = source->key == "sources" ? read_sum(value, *source, panel_of(inherited))
                                       : Harvest{read_source(value, *source, panel_of(inherited), false), {}};
  } else if (std::holds_alternative<node::SummedHarvest>(harvest.source)) {
    change_sum(value, harvest);
  } else if (const Value* cell = value.find("cell")) {
    change_cells(*cell, harvest.source);
  }
  read_details(value, source, harvest);
  return harvest;
}

Value write_harvest(const Harvest& harvest, const Manifest& manifest) {
  node::Exposure exposure = harvest.exposure;
  Value map = write_fields(factor_fields(exposure), write_source(harvest.source, manifest));
  if (!exposure.hours.always() && !std::holds_alternative<node::SummedHarvest>(harvest.source))
    map.put("hours", write_hours(exposure.hours));
  return write_fields({occupancy_field(exposure.occupancy)}, std::move(map));
}

}  // namespace magpie::manifest
