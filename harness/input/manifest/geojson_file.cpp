// The points of a GeoJSON file.
#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "manifest/positions_file.h"
#include "manifest/table_file.h"

namespace magpie::manifest {
namespace {

using Json = nlohmann::json;

/// Null if there is none.
const Json& member(const Json& object, const std::string& key) {
  static const Json kAbsent;
  const auto found = object.find(key);
  return found == object.end() ? kAbsent : *found;
}

/// The library does not recurse, so a limit on size is enough.
Json parse_json(const TableFile& file) {
  constexpr std::size_t kMostBytes = std::size_t{16} << 20U;
  std::string whole;
  for (const TableFile::Line& line : file.lines()) whole.append(line.text).push_back('\n');
  if (whole.size() > kMostBytes)
    file.fail(0, fmt::format("the file is larger than the limit of {} MiB", kMostBytes >> 20U),
              "keep only the devices' points");
  try {
    return Json::parse(whole);
  } catch (const Json::parse_error& error) {
    const std::string_view before = std::string_view(whole).substr(0, error.byte - 1);
    const std::size_t line =
        std::min<std::size_t>(std::count(before.begin(), before.end(), '\n'), file.lines().size() - 1);
    file.fail(file.lines()[line].number, "the JSON is damaged or cut short", "save or copy it again");
  } catch (const Json::out_of_range&) {
    file.fail(0, "the JSON holds a number that is out of range", "correct it");
  }
}

std::string id_in(const Json& value) {
  if (value.is_string()) return plain_id(text::trim(value.get_ref<const std::string&>()));
  return value.is_number() ? plain_id(value.dump()) : "";
}

/// Some exports quote their numbers.
std::optional<double> coordinate(const Json& place, std::size_t index) {
  if (!place.is_array() || index >= place.size()) return std::nullopt;
  const Json& value = place[index];
  if (value.is_number()) return value.get<double>();
  const auto written = value.is_string() ? number_in(value.get_ref<const std::string&>()) : std::nullopt;
  return written ? std::optional(written->to_double()) : std::nullopt;
}

/// From the first of these that tells all features apart: a property called id, the feature's own id, or a
/// property that is called like a name. Empty if none does.
std::vector<std::string> feature_ids(const std::vector<const Json*>& features) {
  const auto distinct = [&](const std::function<const Json&(const Json&)>& value_of) {
    std::vector<std::string> ids;
    std::set<std::string> seen{""};
    for (const Json* feature : features) {
      if (!seen.insert(ids.emplace_back(id_in(value_of(*feature)))).second) return std::vector<std::string>{};
    }
    return ids;
  };
  const auto by_property = [&](const std::function<bool(const std::string&)>& fits) {
    const Json& properties = member(*features[0], "properties");
    for (auto each = properties.begin(); properties.is_object() && each != properties.end(); ++each) {
      if (!fits(each.key())) continue;
      auto ids = distinct([&](const Json& feature) -> const Json& {
        return member(member(feature, "properties"), each.key());
      });
      if (!ids.empty()) return ids;
    }
    return std::vector<std::string>{};
  };
  std::vector<std::string> ids = by_property([](const std::string& key) { return text::lower(key) == "id"; });
  if (ids.empty()) ids = distinct([](const Json& feature) -> const Json& { return member(feature, "id"); });
  if (ids.empty())
    ids = by_property([](const std::string& key) { return has_word(key, {"name", "label", "title"}); });
  if (ids.empty())
    ids = by_property([](const std::string& key) { return has_word(key, {"id", "mac", "eui", "serial"}); });
  return ids;
}

}  // namespace

PositionsFile read_geojson(const TableFile& file) {
  const Json root = parse_json(file);
  if (!member(root, "features").is_array())
    file.fail(0, "this JSON is no GeoJSON FeatureCollection",
              "export the devices as GeoJSON points, or as a table");
  if (const Json& crs = member(member(member(root, "crs"), "properties"), "name"); crs.is_string()) {
    const auto& name = crs.get_ref<const std::string&>();
    if (!name.ends_with("CRS84") && !name.ends_with(":4326") && !name.ends_with(":4258") &&
        !name.ends_with(":4269"))
      file.fail(0, fmt::format("its coordinates are in {}, and not in degrees", text::quote(name)),
                "export it in WGS 84");
  }
  PositionsFile positions{PositionsFile::Grid::degrees};
  std::vector<const Json*> points;
  std::size_t count = 0, altitudes = 0;
  for (const Json& feature : member(root, "features")) {
    const text::Location where{fmt::format("{}, feature {}", file.at(0).file, ++count)};
    const Json& geometry = member(feature, "geometry");
    const Json* place = &member(geometry, "coordinates");
    if (member(geometry, "type") == "MultiPoint" && place->is_array() && place->size() == 1) {
      place = &place->front();
    } else if (member(geometry, "type") != "Point") {
      continue;
    }
    const std::optional<double> longitude = coordinate(*place, 0);
    const std::optional<double> latitude = coordinate(*place, 1);
    const std::optional<double> altitude = coordinate(*place, 2);
    if (!longitude || !latitude)
      throw text::InputError(where, "the point has no longitude and latitude", "correct or remove it");
    altitudes += altitude ? 1 : 0;
    positions.tracks.push_back({{"", where}, {{{}, {*longitude, *latitude, altitude.value_or(0)}}}});
    points.push_back(&feature);
  }
  if (points.empty())
    file.fail(0, "the file holds no points", "give each device a feature of the type Point");
  if (points.size() < count)
    positions.warnings.push_back(text::located(
        file.at(0),
        fmt::format("{} of its {} features are not points, and are left out", count - points.size(), count)));
  if (altitudes > 0 && altitudes < points.size()) {
    positions.warnings.push_back(text::located(file.at(0), "some points have no altitude, so none is used"));
    for (Track& track : positions.tracks) track.points[0].position.z_m = 0;
  }
  const std::vector<std::string> ids = feature_ids(points);
  for (std::size_t i = 0; i < ids.size(); ++i) positions.tracks[i].name.id = ids[i];
  return positions;
}

}  // namespace magpie::manifest
