#include "manifest/part_keys.h"

#include <fmt/core.h>

#include <algorithm>

#include "catalogue/curves.h"
#include "manifest/curves_file.h"
#include "node/random.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

using text::Dimension;
using text::Value;
using PartKind = catalogue::Kind;

constexpr std::int64_t kMostWiredParts = 1000;

Field esr_field(Ohms& esr) { return field("esr", esr.value, Dimension::resistance, {"0ohm", "10kohm"}); }

Field tolerance_field(node::Tolerance& tolerance) {
  const auto read = [&tolerance](const Value& value) {
    if (value.kind != Value::Kind::list) {
      const double either_way = value.quantity(Dimension::fraction, {"0", "0.9"});
      tolerance = {0 - either_way, either_way};
      return;
    }
    if (value.items().size() != 2) value.fail("a tolerance has two ends", "write [-20%, 80%], or 20%");
    tolerance = {value.children[0].quantity(Dimension::fraction, {"-0.9", "2"}),
                 value.children[1].quantity(Dimension::fraction, {"-0.9", "2"})};
    if (tolerance.low > tolerance.high) value.fail("the ends are out of order", "write [-20%, 80%]");
  };
  const auto write = [&tolerance] {
    return Value::list({Value::of(text::format_quantity(tolerance.low, Dimension::fraction)),
                        Value::of(text::format_quantity(tolerance.high, Dimension::fraction))});
  };
  return {"tolerance", read, write};
}

Fields store_fields(Farads& capacitance, Amperes& leakage, Ohms& esr, node::Tolerance& tolerance) {
  return {field("capacitance", capacitance, {"1nF", "100F"}), field("leakage", leakage, {"0A", "100mA"}),
          esr_field(esr), tolerance_field(tolerance)};
}

Fields store_fields(node::Hardware& hardware) {
  return store_fields(hardware.capacitance, hardware.leakage, hardware.esr, hardware.tolerance);
}

Fields wiring_fields(std::uint16_t& series, std::uint16_t& parallel) {
  return {written_if(field("series", series, 1, kMostWiredParts), [&] { return series != 1; }),
          written_if(field("parallel", parallel, 1, kMostWiredParts), [&] { return parallel != 1; })};
}

Fields panel_fields(node::Panel& panel) {
  Fields fields = wiring_fields(panel.series, panel.parallel);
  fields.push_back(written_if(field("area", panel.area_m2, Dimension::area, {"0.01mm2", "10m2"}),
                              [&] { return panel.area_m2 > 0; }));
  return fields;
}

/// A name alone stands for {part: name}.
Value as_part_map(const Value& given) {
  if (given.kind != Value::Kind::scalar) return given;
  Value map = given;
  map.kind = Value::Kind::map;
  map.children = {given};
  map.children.front().key = "part";
  return map;
}

Value write_charger(node::Charger charger, const std::string& part) {
  Value map = Value::map();
  if (!part.empty()) map.put("part", part);
  return write_fields(charger_fields(charger), std::move(map));
}

void write_store(node::Hardware hardware, Fitting::Store store, bool with_part, Value& section) {
  if (with_part) {
    section.put("store", store.part.empty() ? Value::of("none")
                                            : write_fields(wiring_fields(store.series, store.parallel),
                                                           Value::map().put("part", store.part)));
  }
  section = write_fields(store_fields(hardware), std::move(section));
}

bool has_real_store(const node::Hardware& hardware, const Fitting& fitting) {
  return !fitting.store.part.empty() || hardware.esr != Ohms{} || hardware.tolerance != node::Tolerance{};
}

/// Puts a preset's figure under `key`, unless the manifest gives one that no override of the preset has
/// followed.
void offer(Value& map, std::string_view key, const Value* figure, const Value& preset) {
  const Value* own = map.find(key);
  if (figure == nullptr || (own != nullptr && own->revision >= preset.revision)) return;
  map.kind = Value::Kind::map;
  map.put(key, *figure);
}

}  // namespace

text::Names part_keys() { return {"charger", "store", "esr", "tolerance"}; }

Fields charger_fields(node::Charger& charger) {
  constexpr text::Range kVolts{"0V", "100V"};
  constexpr text::Range kShare{"0", "1"};
  const Field kind = named_field("kind", charger.kind, {"diode", "boost"});
  if (charger.kind == node::Charger::Kind::diode) return {kind, field("drop", charger.drop, kVolts)};
  return {kind,
          field("tracking", charger.tracking, Dimension::fraction, {"0.1", "1"}),
          field("efficiency", charger.efficiency, Dimension::fraction, kShare),
          field("voltage_loss", charger.voltage_loss, kVolts),
          field("fixed_loss", charger.fixed_loss, {"0W", "1W"}),
          field("quiescent", charger.quiescent, {"0A", "100mA"}),
          field("least_input", charger.least_input, kVolts),
          field("most_input", charger.most_input, kVolts),
          field("cold_exit", charger.cold_exit, kVolts),
          field("cold_voltage", charger.cold_voltage, kVolts),
          field("cold_clamp", charger.cold_clamp, kVolts),
          field("cold_power", charger.cold_power, {"0W", "1W"}),
          field("cold_efficiency", charger.cold_efficiency, Dimension::fraction, kShare),
          field("starts_apart", charger.starts_apart)};
}

node::Charger read_charger(const Value& figures) {
  if (figures.entries().empty())
    figures.fail("no charger is given", "write diode, bq25570, or figures such as {drop: 0.2V}");
  node::Charger charger;
  if (figures.find("drop") == nullptr) charger.kind = node::Charger::Kind::boost;
  if (const Value* kind = figures.find("kind")) charger_fields(charger).front().read(*kind);
  read_fields(figures, charger_fields(charger));
  return charger;
}

StoreFigures read_store(const catalogue::Part& part, const Fitting::Store& wiring) {
  StoreFigures store;
  const Value figures = part.values();
  Fields fields = store_fields(store.capacitance, store.leakage, store.esr, store.tolerance);
  fields.push_back(optional_field("rating", store.rating, [](Volts& rating) {
    return field("rating", rating, {"100mV", "1000V"});
  }));
  read_fields(figures, fields);
  for (const auto& [key, example] : {std::pair{"capacitance", "22mF"}, {"esr", "0.2ohm"}, {"leakage", "5uA"}})
    std::ignore = figures.require(key, example);
  store.capacitance.value = store.capacitance.value * wiring.parallel / wiring.series;
  store.esr.value = store.esr.value * wiring.series / wiring.parallel;
  store.leakage.value *= wiring.parallel;
  if (store.rating) store.rating->value *= wiring.series;
  return store;
}

void read_files_of(catalogue::Part& part, std::vector<std::string>& warnings) {
  for (catalogue::Part::Figures& figures : part.figures) {
    const Value* files = figures.values.find("curves");
    if (files == nullptr || !names_files(*files)) continue;
    const Value keys = Value::map().put("curves", *files);
    figures.values.put("curves",
                       catalogue::write_curves(read_curves_files(keys, part.folder, std::nullopt, warnings)));
  }
}

void check_part(const catalogue::PartKey& key, const catalogue::Part& part) {
  const Value figures = part.values();
  switch (key.first) {
    case PartKind::cell: catalogue::read_cell(key.second, figures); break;
    case PartKind::charger: read_charger(figures); break;
    case PartKind::store: read_store(part); break;
    case PartKind::building:
      figures.allow_keys({"reference_loss", "exponent", "shadowing", "floor_loss"});
      break;
    case PartKind::wall:
      figures.allow_keys({"loss"});
      std::ignore = figures.require("loss", "6dB");
      break;
  }
}

PartReader::PartReader(Manifest& manifest, const Value* own, std::filesystem::path folder)
    : manifest_(manifest), folder_(std::move(folder)), catalogue_(manifest.parts) {
  if (own != nullptr) catalogue::add_parts(*own, folder_, manifest.parts);
  for (auto& [key, part] : manifest.parts) {
    read_files_of(part, manifest.warnings);
    check_part(key, part);
  }
}

void PartReader::fit(const Profile& profile, const Value& section) {
  usual_cell_ = profile.cell;
  Value usual = Value::map();
  for (const auto& [key, part] : {std::pair{"charger", profile.charger}, {"store", profile.store}}) {
    if (!part.empty() && section.find(key) == nullptr) usual.put(key, std::string(part));
  }
  read_hardware(usual, manifest_.hardware, manifest_.fitting);
}

void PartReader::read_hardware(const Value& section, node::Hardware& hardware, Fitting& fitting) {
  if (const Value* charger = section.find("charger")) read_charger_key(*charger, hardware, fitting);
  const Value* store = section.find("store");
  if (store != nullptr) read_store_key(*store, section, hardware, fitting);
  // An override of the part sets aside the figures that were given for the old one.
  for (const Field& each : store_fields(hardware)) {
    const Value* own = section.find(each.key);
    if (own == nullptr || (store != nullptr && store->revision > own->revision)) continue;
    each.read(*own);
    // The part's tolerance goes with its own label, so a capacitance that is given is exact.
    if (each.key == "capacitance" && !fitting.store.part.empty()) hardware.tolerance = {};
  }
}

void PartReader::read_charger_key(const Value& given, node::Hardware& hardware, Fitting& fitting) {
  Value figures = as_part_map(given);
  fitting.charger.clear();
  if (const Value* named = figures.find("part")) {
    const auto& [key, part] = catalogue_.find(PartKind::charger, *named);
    Value changed = part.values();
    for (const Value& own : figures.entries()) {
      if (&own != named && own.revision >= named->revision) changed.put(own.key, own);
    }
    fitting.charger = key.second;
    figures = std::move(changed);
  }
  hardware.charger = read_charger(figures);
}

void PartReader::read_store_key(const Value& given, const Value& section, node::Hardware& hardware,
                                Fitting& fitting) {
  if (given.is("none")) {
    fitting.store = {};
    hardware.esr = {};
    hardware.tolerance = {};
    return;
  }
  const Value map = as_part_map(given);
  Value name = Value::of(fitting.store.part);
  if (map.find("part") != nullptr || fitting.store.part.empty()) {
    map.allow_keys({"part", "series", "parallel"});
    name = map.require("part", "pb-1f");
    fitting.store = {};
  }
  read_fields(map, wiring_fields(fitting.store.series, fitting.store.parallel), {"part"});
  const auto& [key, part] = catalogue_.find(PartKind::store, name);
  fitting.store.part = key.second;
  const StoreFigures store = read_store(part, fitting.store);
  if (store.capacitance < Farads{1e-9} || store.capacitance > Farads{100} || store.esr > Ohms{1e4} ||
      store.leakage > Amperes{0.1}) {
    section.require("store", "")
        .fail("together these pass 100 F, 10 kohm or 100 mA, or fall below 1 nF", "wire fewer");
  }
  hardware.capacitance = store.capacitance;
  hardware.esr = store.esr;
  hardware.leakage = store.leakage;
  hardware.tolerance = store.tolerance;
}

std::shared_ptr<const node::Cell> PartReader::cell_of(const catalogue::Parts::value_type& part) {
  const std::string& name = part.first.second;
  std::shared_ptr<const node::Cell>& cell = cells_[name];
  if (cell) return cell;
  read_files_of(manifest_.parts.at(part.first), manifest_.warnings);
  cell = std::make_shared<const node::Cell>(catalogue::read_cell(name, part.second.values()));
  return cell;
}

const catalogue::Parts::value_type& PartReader::read_own_curves(const Value& cell,
                                                                std::optional<double> light_lx) {
  Value figures = Value::map();
  const Value& curves = cell.require("curves", "my-cell.csv");
  if (names_files(curves)) {
    std::vector<std::string> warnings;
    figures.put("curves", catalogue::write_curves(read_curves_files(cell, folder_, light_lx, warnings)));
    for (std::string& warning : warnings) {
      if (std::ranges::find(manifest_.warnings, warning) == manifest_.warnings.end())
        manifest_.warnings.push_back(std::move(warning));
    }
  } else {
    figures.put("curves", curves);
  }
  // Named for what it holds, so that the same curves are one cell however they were saved.
  const std::string name = fmt::format("curves-{:016x}", Random(0, 0, text::to_flow_yaml(figures)).next());
  return catalogue_.add(
      {PartKind::cell, name},
      {"", {{catalogue::Mark::measured, "The manifest's own curves", figures}}, cell.where});
}

node::Panel PartReader::read_panel(const Value& cell, const std::optional<node::Panel>& inherited,
                                   std::optional<double> light_lx) {
  const Value map = as_part_map(cell);
  map.allow_keys({"part", "curves", "name", "measured_at", "area", "series", "parallel"});
  const Value* named = map.one_of({"part", "curves"});
  node::Panel panel;
  if (named != nullptr) {
    panel.cell = cell_of(named->key == "part" ? catalogue_.find(PartKind::cell, *named)
                                              : read_own_curves(map, light_lx));
  } else if (const std::optional<node::Panel> base = inherited ? inherited : usual_panel()) {
    panel = *base;
  } else {
    map.fail("no cell is named", "write {part: am-1815}, or {curves: FILE}");
  }
  for (const std::string_view key : {"name", "measured_at"}) {
    const Value* stray = map.find(key);
    if (stray != nullptr && map.find("curves") == nullptr)
      stray->fail("it describes a file of curves, and there is none", "remove it");
  }
  read_fields(map, panel_fields(panel), {"part", "curves", "name", "measured_at"});
  if (panel.area_m2 > 0 && panel.cell->area_m2 == 0) {
    map.require("area", "")
        .fail("the area of the cell that was measured is not known",
              "use parallel, or make the curves a part with an area");
  }
  return panel;
}

std::optional<node::Panel> PartReader::usual_panel() {
  if (usual_cell_.empty()) return {};
  return node::Panel{cell_of(catalogue_.find(PartKind::cell, Value::of(usual_cell_)))};
}

Value PartReader::with_presets(Value medium) {
  if (medium.kind != Value::Kind::map) return medium;
  if (const Value* named = medium.find("building")) {
    const Value preset = *named;
    const auto& [key, part] = catalogue_.find(PartKind::building, preset);
    check_part(key, part);
    const Value figures = part.values();
    medium.erase("building");
    if (medium.find("path_loss") == nullptr) {
      medium.put("path_loss", Value{Value::Kind::map, {}, {}, {}, preset.path, preset.where});
    }
    offer(medium, "shadowing", figures.find("shadowing"), preset);
    for (Value& section : medium.children) {
      if (section.key == "floors") offer(section, "loss", figures.find("floor_loss"), preset);
      if (section.key != "path_loss") continue;
      for (const std::string_view figure : {"reference_loss", "exponent"})
        offer(section, figure, figures.find(figure), preset);
    }
  }
  for (Value& section : medium.children) {
    if (section.key != "walls" || section.kind != Value::Kind::list) continue;
    for (Value& wall : section.children) {
      if (wall.kind != Value::Kind::map || wall.find("material") == nullptr) continue;
      const Value preset = wall.require("material", "brick");
      const auto& [key, part] = catalogue_.find(PartKind::wall, preset);
      check_part(key, part);
      wall.erase("material");
      offer(wall, "loss", part.values().find("loss"), preset);
    }
  }
  return medium;
}

Value write_panel(const node::Panel& panel) {
  node::Panel copy = panel;
  return write_fields(panel_fields(copy), Value::map().put("part", panel.cell->name));
}

void write_common_parts(const Manifest& manifest, Value& section) {
  const node::Hardware& hardware = manifest.hardware;
  const Fitting& fitting = manifest.fitting;
  // A profile with parts of its own would put them back.
  const bool has_own = hardware.leaks_at_any_voltage;
  if (has_own || has_real_store(hardware, fitting))
    write_store(hardware, fitting.store, has_own || !fitting.store.part.empty(), section);
  if (has_own || !fitting.charger.empty() || hardware.charger != node::Charger{})
    section.put("charger", write_charger(hardware.charger, fitting.charger));
}

void write_own_parts(const Manifest& manifest, const Device& device, Value& section) {
  const node::Hardware& own = device.hardware;
  const node::Hardware& common = manifest.hardware;
  const bool other_part = device.fitting.store != manifest.fitting.store;
  const bool differs = other_part || own.capacitance != common.capacitance || own.esr != common.esr ||
                       own.tolerance != common.tolerance;
  if (differs && (has_real_store(own, device.fitting) || has_real_store(common, manifest.fitting)))
    write_store(own, device.fitting.store, other_part, section);
  if (own.charger != common.charger || device.fitting.charger != manifest.fitting.charger)
    section.put("charger", write_charger(own.charger, device.fitting.charger));
}

}  // namespace magpie::manifest
