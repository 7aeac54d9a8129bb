#include "manifest/placement.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "manifest/positions_file.h"
#include "manifest/sections.h"
#include "node/random.h"

namespace magpie::manifest {
namespace {

using text::Value;

/// Of all devices together, so that the resolved manifest stays within the limits of YAML.
constexpr std::size_t kMaxWaypoints = 30'000;

double read_metres(const Value& value) {
  return value.quantity(text::Dimension::length, {"-1000km", "1000km"});
}

/// So that the resolved manifest shows 0.3m, and not the nearest product of doubles.
Position to_micrometres(const Position& position) {
  const auto round = [](double metres) { return std::round(metres * 1e6) / 1e6; };
  return {round(position.x_m), round(position.y_m), round(position.z_m)};
}

/// The first sink's place, then each reporter's.
using Layout = std::vector<Position>;

Layout line_layout(const Value& value, std::uint16_t reporters) {
  value.allow_keys({"spacing"});
  const double spacing = value.require("spacing", "5m").quantity(text::Dimension::length, {"1mm", "1000km"});
  Layout layout;
  for (int id = 0; id <= reporters; ++id) layout.push_back({id * spacing});
  return layout;
}

Layout grid_layout(const Value& value, std::uint16_t reporters, const std::optional<Floors>& floors) {
  value.allow_keys({"spacing", "columns", "rows"});
  const double spacing = value.require("spacing", "5m").quantity(text::Dimension::length, {"1mm", "1000km"});
  auto columns = static_cast<int>(std::ceil(std::sqrt(reporters)));
  if (const Value* given = value.find("columns"))
    field("columns", columns, 1, core::kMaxReporters).read(*given);
  const int all_rows = (reporters + columns - 1) / columns;
  int rows = all_rows;
  if (const Value* given = value.find("rows")) {
    field("rows", rows, 1, core::kMaxReporters).read(*given);
    if (rows < all_rows && !floors) {
      given->fail(fmt::format("{} by {} places do not hold {} reporters", columns, rows, reporters),
                  "add rows or columns, or give medium.floors so that the grid goes on upstairs");
    }
  }
  Layout layout{
      {(std::min<int>(columns, reporters) - 1) * spacing / 2, (std::min(rows, all_rows) - 1) * spacing / 2}};
  for (int i = 0; i < reporters; ++i) {
    const int row = i / columns % rows;
    const int floor = i / columns / rows;
    layout.push_back({i % columns * spacing, row * spacing, floors ? floor * floors->height_m : 0});
  }
  return layout;
}

Layout random_layout(const Value& value, std::uint16_t reporters, std::uint64_t seed) {
  value.allow_keys({"box", "seed"});
  const Value& given = value.require("box", "[80m, 40m]");
  const Position box = read_position(given);
  if (std::min({box.x_m, box.y_m, box.z_m}) < 0) given.fail("a side is negative", "give the box's size");
  if (const Value* own = value.find("seed")) seed = own->unsigned64();
  Layout layout{{box.x_m / 2, box.y_m / 2}};
  for (std::uint16_t id = 1; id <= reporters; ++id) {
    Random random(seed, id, "position");
    const auto along = [&](double side) { return std::floor(random.uniform() * side * 1e3) / 1e3; };
    layout.push_back({along(box.x_m), along(box.y_m), along(box.z_m)});
  }
  return layout;
}

Fields waypoint_fields(Route::Waypoint& waypoint) {
  return {field("at", waypoint.at, {"1ms", kLongestTime}), position_field("position", waypoint.position)};
}

std::vector<Route::Waypoint> read_waypoints(const Value& value) {
  std::vector<Route::Waypoint> waypoints;
  for (const Value& item : value.items()) {
    Route::Waypoint waypoint;
    read_fields(item, waypoint_fields(waypoint));
    std::ignore = item.require("position", "[10m, 0m]");
    const Value& at = item.require("at", "10min");
    if (!waypoints.empty() && waypoint.at <= waypoints.back().at)
      at.fail("this is not after the waypoint before it", "each 'at' counts from the start of the run");
    waypoints.push_back(waypoint);
  }
  if (waypoints.empty()) value.fail("there are no waypoints", "write [{at: 10min, position: [10m, 0m]}]");
  return waypoints;
}

}  // namespace

Position read_position(const Value& item) {
  const std::vector<Value>& parts = item.children;
  if (item.kind != Value::Kind::list || parts.size() < 2 || parts.size() > 3) {
    item.fail("expected two or three coordinates", "write, for example, [2m, 3.5m]");
  }
  return {read_metres(parts[0]), read_metres(parts[1]), parts.size() == 3 ? read_metres(parts[2]) : 0};
}

Value write_position(const Position& position) {
  const auto metres = [](double length) {
    return Value::of(format_quantity(length, text::Dimension::length));
  };
  Value item = Value::list({metres(position.x_m), metres(position.y_m)});
  if (position.z_m != 0) item.children.push_back(metres(position.z_m));
  return item;
}

Field position_field(std::string_view key, Position& position) {
  return {key, [&position](const Value& value) { position = read_position(value); },
          [&position] { return write_position(position); }};
}

Placement::Placement(Manifest& manifest, const Value& root, const std::filesystem::path& folder)
    : manifest_(manifest), root_(root), medium_(root.find("medium")) {
  if (manifest.medium.topology != MediumSettings::Topology::positions) return;
  positions_.resize(manifest.devices.size());
  layout_ = medium_ == nullptr ? nullptr : medium_->find("positions");
  if (layout_ != nullptr) read_layout(*layout_, folder);
}

void Placement::read_layout(const Value& layout, const std::filesystem::path& folder) {
  const std::uint16_t reporters = manifest_.reporters;
  if (layout.kind == Value::Kind::list || layout.kind == Value::Kind::null) {
    const std::size_t given = layout.items().size();
    if (given != reporters + 1U && given != positions_.size()) {
      layout.fail(fmt::format("{} positions are given for {} devices", given, positions_.size()),
                  manifest_.sink_count() == 1
                      ? "give the sink's first, then one for each reporter"
                      : "give the first sink's, each reporter's, then the other sinks'");
    }
    std::transform(layout.items().begin(), layout.items().end(), positions_.begin(), read_position);
    return;
  }
  layout.allow_keys({"file", "unit", "grid", "line", "random"});
  const Value* kind = layout.one_of({"file", "grid", "line", "random"});
  if (kind == nullptr)
    layout.fail("no layout is given", "write {file: positions.csv, unit: m} or {grid: {spacing: 5m}}");
  if (kind->key == "file") return read_file(layout, folder);
  if (const Value* unit = layout.find("unit"); unit != nullptr && unit->revision >= kind->revision)
    unit->fail("only a file needs it", "remove it");

  const Layout places = kind->key == "line"   ? line_layout(*kind, reporters)
                        : kind->key == "grid" ? grid_layout(*kind, reporters, manifest_.medium.floors)
                                              : random_layout(*kind, reporters, manifest_.seed);
  for (std::size_t id = 0; id < places.size(); ++id) {
    if (!is_on_the_map(places[id])) kind->fail("the layout reaches past 1000 km", "lessen the spacing");
    positions_[id] = to_micrometres(places[id]);
  }
}

void Placement::read_file(const Value& layout, const std::filesystem::path& folder) {
  const Value& file = layout.require("file", "positions.csv");
  file_ = folder / file.string();
  const std::vector<PositionRow> rows = read_positions_file(file_, layout);
  // Trying a site with fewer reporters, from the command line or in a campaign, is deliberate.
  const bool cut_short = root_.require("reporters", "20").revision > file.revision;
  const auto is_surplus = [&](const PositionRow& row) { return row.id >= positions_.size(); };
  const auto surplus = std::find_if(rows.begin(), rows.end(), is_surplus);
  if (surplus != rows.end() && !cut_short) {
    throw text::InputError(
        {file_.string(), surplus->line},
        fmt::format("the ID {} is out of range: the devices are 0 to {}", surplus->id, positions_.size() - 1),
        "remove the row, or raise 'reporters' in the manifest");
  }
  // What follows the last reporter is then another reporter's place, and not a sink's.
  const std::size_t used = surplus == rows.end() ? positions_.size() : manifest_.reporters + 1U;
  if (surplus != rows.end()) {
    manifest_.warnings.push_back(
        text::located({file_.string()}, fmt::format("the rows of IDs above {} are left out", used - 1)));
  }
  for (const PositionRow& row : rows) {
    if (row.id < used) positions_[row.id] = row.position;
  }
}

const Value* Placement::find_applicable(const Value& entry, std::string_view key) const {
  const Value* value = entry.find(key);
  if (value == nullptr || !positions_.empty()) return value;
  const Value* chosen = medium_ == nullptr ? nullptr : medium_->find("topology");
  if (chosen != nullptr && chosen->revision > value->revision) return nullptr;
  value->fail("it has a use only where devices have positions", "remove it, or give medium.positions");
}

void Placement::read_device(const Value& entry, NodeId id) {
  MediumSettings& medium = manifest_.medium;
  if (const Value* position = find_applicable(entry, "position"))
    positions_[id.value] = read_position(*position);
  if (const Value* radio = find_applicable(entry, "radio"))
    read_fields(*radio, radio_fields(medium.radios[id]));
  if (const Value* waypoints = find_applicable(entry, "waypoints")) {
    waypoints_ += waypoints->items().size();
    if (waypoints_ > kMaxWaypoints)
      waypoints->fail(fmt::format("together the devices have more than {}", kMaxWaypoints), "list fewer");
    medium.routes[id].waypoints = read_waypoints(*waypoints);
  }
  if (const Value* loop = find_applicable(entry, "loop")) {
    std::ignore = entry.require("waypoints", "[{at: 10min, position: [10m, 0m]}]");
    medium.routes[id].repeats = loop->boolean();
  }
}

void Placement::finish() {
  std::vector<NodeId> nowhere;
  for (NodeId id; id.value < positions_.size(); ++id.value) {
    manifest_.medium.positions.push_back(positions_[id.value].value_or(Position{}));
    if (!positions_[id.value]) nowhere.push_back(id);
  }
  if (nowhere.empty()) return;
  const std::string who = name_ids("device", nowhere) + (nowhere.size() == 1 ? " has" : " have");
  const Value& culprit = layout_ != nullptr ? *layout_ : root_.require("reporters", "20");
  if (!file_.empty()) {
    culprit.fail(fmt::format("{} no row in {}", who, file_.string()),
                 "add one there, or give a 'position' in sink, sinks or nodes");
  }
  culprit.fail(who + " no position", layout_ != nullptr
                                         ? "give each further sink a 'position'"
                                         : "give medium.positions, or a 'position' for every device");
}

void write_placement(const MediumSettings& medium, NodeId id, Value& entry) {
  if (const auto radio = medium.radios.find(id); radio != medium.radios.end()) {
    RadioLevels levels = radio->second;
    Value written = write_fields(radio_fields(levels));
    if (!written.children.empty()) entry.put("radio", std::move(written));
  }
  if (const auto route = medium.routes.find(id); route != medium.routes.end()) {
    Value list = Value::list();
    for (Route::Waypoint waypoint : route->second.waypoints)
      list.children.push_back(write_fields(waypoint_fields(waypoint)));
    entry.put("waypoints", std::move(list));
    if (route->second.repeats) entry.put("loop", "true");
  }
}

}  // namespace magpie::manifest
