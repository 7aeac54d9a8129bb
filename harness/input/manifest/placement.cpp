#include "manifest/placement.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "manifest/routes.h"
#include "manifest/sections.h"
#include "node/random.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

using text::Value;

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

bool first_sink_has_position(const Value& root) {
  const Value* sink = root.one_of({"sink", "sinks"});
  if (sink != nullptr && sink->key == "sinks") sink = &sink->items().front();
  return sink != nullptr && sink->kind == Value::Kind::map && sink->find("position") != nullptr;
}

void require_on_the_map(const Track& track) {
  for (const Route::Waypoint& point : track.points) {
    if (is_on_the_map(point.position)) continue;
    throw text::InputError(track.name.where, "the position is over 1000 km away", "check it, and its unit");
  }
}

/// Of a sink, or of an item of `nodes`.
bool names_one_device(const Value& entry) {
  const Value* ids = entry.find("ids");
  if (ids != nullptr && ids->children.size() == 1) ids = &ids->children.front();
  return ids == nullptr || as_device_number(ids->scalar);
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

Placement::Placement(Manifest& manifest, const Value& root, std::filesystem::path folder)
    : manifest_(manifest), root_(root), medium_(root.find("medium")), folder_(std::move(folder)) {
  if (manifest.medium.topology != MediumSettings::Topology::positions) return;
  positions_.resize(manifest.devices.size());
  layout_ = medium_ == nullptr ? nullptr : medium_->find("positions");
  if (layout_ != nullptr) read_layout(*layout_);
}

void Placement::read_layout(const Value& layout) {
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
  layout.allow_keys({"file", "unit", "sink", "grid", "line", "random"});
  const Value* kind = layout.one_of({"file", "grid", "line", "random"});
  if (kind == nullptr)
    layout.fail("no layout is given", "write {file: positions.csv, unit: m} or {grid: {spacing: 5m}}");
  if (kind->key == "file") return read_file(layout);
  for (const Value* key : {layout.find("unit"), layout.find("sink")}) {
    if (key != nullptr && key->revision >= kind->revision) key->fail("only a file needs it", "remove it");
  }

  const Layout places = kind->key == "line"   ? line_layout(*kind, reporters)
                        : kind->key == "grid" ? grid_layout(*kind, reporters, manifest_.medium.floors)
                                              : random_layout(*kind, reporters, manifest_.seed);
  for (std::size_t id = 0; id < places.size(); ++id) {
    if (!is_on_the_map(places[id])) kind->fail("the layout reaches past 1000 km", "lessen the spacing");
    positions_[id] = to_micrometres(places[id]);
  }
}

bool is_cut_short(const Value& root, const Value& file) {
  return root.require("reporters", "20").revision > file.revision;
}

void Placement::read_file(const Value& layout) {
  const Value& file = layout.require("file", "positions.csv");
  file_ = folder_ / file.string();
  const Tracks tracks = read_tracks(layout, ReadFor::positions,
                                    {.may_leave_out = is_cut_short(root_, file),
                                     .may_lack_sink = first_sink_has_position(root_),
                                     .sink = layout.find("sink")});
  devices_in_file_ = tracks.file.tracks.size();
  if (tracks.file.may_be_upright) {
    const text::Location& where = tracks.file.tracks[0].name.where;
    const std::string doubt =
        "the second number of each row is 0, which may be a time, as in Cooja's files, or x";
    const std::string advice = "add a line of titles: id time x y, or id x y z";
    // The two readings give the same distances, so only what stands between the devices tells them apart.
    if (manifest_.medium.floors || !manifest_.medium.walls.empty())
      throw text::InputError(where, doubt, advice);
    manifest_.warnings.push_back(
        text::located(where, doubt + ". It is read as a time; to be sure, " + advice));
  }
  for (const auto& [id, track] : tracks.of_device) {
    require_on_the_map(tracks.file.tracks[track]);
    follow(id, tracks.file.tracks[track].points, true);
  }
}

Placement::Tracks Placement::read_tracks(const Value& keys, ReadFor use, NamingRules rules) {
  Tracks tracks{read_positions_file(folder_ / keys.require("file", "positions.csv").string(), keys, use)};
  manifest_.warnings.insert(manifest_.warnings.end(), tracks.file.warnings.begin(),
                            tracks.file.warnings.end());
  std::vector<DeviceName> names;
  for (const Track& track : tracks.file.tracks) names.push_back(track.name);
  rules.are_indices = tracks.file.ids_are_indices && as_device_number(names[0].id);
  // One device's route, such as a GPS log, says nothing of the others.
  const bool is_one_route = use == ReadFor::waypoints && names.size() == 1 && !as_device_number(names[0].id);
  if (!is_one_route) {
    const std::vector<std::optional<NodeId>> devices = number_devices(names, rules, manifest_);
    for (std::size_t i = 0; i < devices.size(); ++i) {
      if (devices[i]) tracks.of_device.emplace(*devices[i], i);
    }
  }
  if (use == ReadFor::waypoints && tracks.file.grid == PositionsFile::Grid::degrees && layout_ != nullptr &&
      !origin_)
    keys.fail("its places are in degrees, and the other positions are not",
              "give all of them in the same way");
  put_on_the_map(tracks);
  return tracks;
}

/// Where a file's own origin is of no use, the first sink stands at the origin.
void Placement::put_on_the_map(Tracks& tracks) {
  using Grid = PositionsFile::Grid;
  std::vector<Track>& all = tracks.file.tracks;
  const Position first =
      all[tracks.of_device.empty() ? 0 : tracks.of_device.begin()->second].points[0].position;
  const Grid grid = tracks.file.grid;
  if (!origin_ && (grid == Grid::degrees || (grid == Grid::national && !is_on_the_map(first))))
    origin_ = first;
  if (grid == Grid::site || !origin_) return;
  for (Track& track : all) {
    for (auto& [at, place] : track.points) {
      place = grid == Grid::degrees
                  ? project(*origin_, place)
                  : to_micrometres({place.x_m - origin_->x_m, place.y_m - origin_->y_m, place.z_m});
    }
  }
}

/// Puts the device at the first of `points`, and takes it through the others.
void Placement::follow(NodeId id, const std::vector<Route::Waypoint>& points, bool is_from_file) {
  positions_[id.value] = points[0].position;
  manifest_.medium.routes.erase(id);
  const auto stays = [&](const Route::Waypoint& point) { return point.position == points[0].position; };
  if (std::all_of(points.begin(), points.end(), stays)) return;
  manifest_.medium.routes[id] = {
      .waypoints = {points.begin() + (points[0].at == Nanos{} ? 1 : 0), points.end()},
      .is_from_file = is_from_file};
}

const Track* Placement::choose_track(const Value& entry, const Value& keys, NodeId id) {
  keys.allow_keys({"file", "unit", "id"});
  Value file_keys = keys;
  file_keys.erase("id");
  const std::string name = text::to_flow_yaml(file_keys);
  if (!waypoint_files_.contains(name))
    waypoint_files_.emplace(
        name, read_tracks(file_keys, ReadFor::waypoints, {.may_leave_out = true, .may_lack_sink = true}));
  const auto& [file, of_device] = waypoint_files_.at(name);
  if (const Value* chosen = keys.find("id")) {
    const auto found = std::find_if(
        file.tracks.begin(), file.tracks.end(),
        [wanted = plain_id(chosen->string())](const Track& track) { return track.name.id == wanted; });
    if (found == file.tracks.end())
      chosen->fail("the file has no such ID", "name one as it is written there");
    return &*found;
  }
  if (of_device.contains(id)) return &file.tracks[of_device.at(id)];
  if (file.tracks.size() == 1 && (names_one_device(entry) || of_device.empty())) return file.tracks.data();
  if (names_one_device(entry))
    keys.fail(fmt::format("the file has no rows for device {}", id.value),
              "choose those of another with 'id'");
  return nullptr;
}

void Placement::read_route(const Value& entry, const Value& waypoints, NodeId id) {
  const bool is_file = waypoints.kind == Value::Kind::map;
  std::vector<Route::Waypoint> points;
  if (!is_file) {
    waypoints_ += waypoints.items().size();
    if (waypoints_ > kMaxWaypoints)
      waypoints.fail(fmt::format("together the devices have more than {}", kMaxWaypoints), "list fewer");
    points = read_waypoints(waypoints);
  } else if (const Track* track = choose_track(entry, waypoints, id)) {
    require_on_the_map(*track);
    points = track->points;
  } else {
    return;
  }
  const Value* position = entry.find("position");
  if (points[0].at == Nanos{} && position != nullptr && positions_[id.value] != points[0].position)
    position->fail("its waypoints begin elsewhere, at 0s", "remove one of the two");
  if (points[0].at == Nanos{} || (is_file && !positions_[id.value])) return follow(id, points, is_file);
  manifest_.medium.routes[id] = {.waypoints = std::move(points), .is_from_file = is_file};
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
  if (const Value* label = entry.find("label")) manifest_.devices[id.value].label = read_name(*label);
  if (const Value* position = find_applicable(entry, "position")) {
    positions_[id.value] = read_position(*position);
    if (medium.routes.contains(id) && medium.routes[id].is_from_file) medium.routes.erase(id);
  }
  if (const Value* radio = find_applicable(entry, "radio"))
    read_fields(*radio, radio_fields(medium.radios[id]));
  if (const Value* waypoints = find_applicable(entry, "waypoints")) read_route(entry, *waypoints, id);
  if (const Value* loop = find_applicable(entry, "loop")) {
    if (file_.empty()) std::ignore = entry.require("waypoints", "[{at: 10min, position: [10m, 0m]}]");
    if (const bool repeats = loop->boolean(); medium.routes.contains(id)) medium.routes[id].repeats = repeats;
  }
}

void Placement::finish() {
  // A mobility file also says where the devices are that were not told to follow it.
  for (const auto& [keys, tracks] : waypoint_files_) {
    for (const auto& [id, track] : tracks.of_device) {
      if (positions_[id.value]) continue;
      require_on_the_map(tracks.file.tracks[track]);
      positions_[id.value] = tracks.file.tracks[track].points[0].position;
    }
  }
  std::vector<NodeId> nowhere;
  for (NodeId id; id.value < positions_.size(); ++id.value) {
    manifest_.medium.positions.push_back(positions_[id.value].value_or(Position{}));
    if (!positions_[id.value]) nowhere.push_back(id);
  }
  const Value& culprit = layout_ != nullptr ? *layout_ : root_.require("reporters", "20");
  if (const std::size_t count = thin_routes(manifest_); count > kMaxWaypoints) {
    culprit.fail(fmt::format("the run needs {} waypoints, and the limit is {}", count, kMaxWaypoints),
                 "shorten its duration, or keep fewer rows of the file");
  }
  if (nowhere.empty()) return;
  const std::string who = name_ids("device", nowhere) + (nowhere.size() == 1 ? " has" : " have");
  if (!file_.empty()) {
    culprit.fail(fmt::format("{} no row in {}", who, file_.string()),
                 "add one there, or give a 'position' in sink, sinks or nodes" +
                     (devices_in_file_ > manifest_.sink_count()
                          ? fmt::format("; the file has enough for reporters: {}",
                                        devices_in_file_ - manifest_.sink_count())
                          : ""));
  }
  culprit.fail(who + " no position", layout_ != nullptr
                                         ? "give each further sink a 'position'"
                                         : "give medium.positions, or a 'position' for every device");
}

void write_placement(const Manifest& manifest, NodeId id, Value& entry) {
  const MediumSettings& medium = manifest.medium;
  if (const std::string& label = manifest.devices[id.value].label; !label.empty()) entry.put("label", label);
  if (const auto radio = medium.radios.find(id); radio != medium.radios.end()) {
    RadioLevels levels = radio->second;
    Value written = write_fields(radio_fields(levels));
    if (!written.children.empty()) entry.put("radio", std::move(written));
  }
  if (const auto route = medium.routes.find(id); route != medium.routes.end()) {
    entry.put("waypoints", write_waypoints(route->second.waypoints));
    if (route->second.repeats) entry.put("loop", "true");
  }
}

}  // namespace magpie::manifest
