#include "manifest/positions_file.h"

#include <fmt/core.h>

#include <map>
#include <numbers>

#include "manifest/table_file.h"

namespace magpie::manifest {
namespace {

PositionsFile read_by_format(TableFile& file, const text::Value& keys, ReadFor use) {
  const std::vector<TableFile::Line>& lines = file.lines();
  const std::string_view start = lines.empty() ? "" : text::trim(lines[0].text);
  const auto is_ns2 = [](const TableFile::Line& line) { return is_ns2_command(line.text); };
  const auto read = start.starts_with('{')                            ? read_geojson
                    : start.starts_with('<')                          ? read_cooja_simulation
                    : std::any_of(lines.begin(), lines.end(), is_ns2) ? read_ns2_movements
                                                                      : nullptr;
  if (read == nullptr) return read_positions_table(file, keys, use);
  if (const text::Value* unit = keys.find("unit"); unit != nullptr && !unit->is("m"))
    unit->fail("this format has units of its own", "remove it");
  return read(file);
}

}  // namespace

void Track::add(Nanos at, const Position& position) {
  if (!points.empty() && at <= points.back().at) {
    points.back().position = position;
  } else {
    points.push_back({at, position});
  }
}

PositionsFile read_positions_file(const std::filesystem::path& file, const text::Value& keys, ReadFor use) {
  TableFile table(file, keys);
  PositionsFile positions = read_by_format(table, keys, use);
  std::map<std::string_view, std::int64_t> line_of;
  for (const auto& [name, points] : positions.tracks) {
    if (const auto [earlier, is_new] = line_of.emplace(name.id, name.where.line);
        !is_new && !name.id.empty()) {
      throw text::InputError(
          name.where,
          fmt::format("the ID {} is repeated from line {}", text::quote(name.id), earlier->second),
          "list each device once; or if it moves, title the columns, with one for the time");
    }
    const auto is_on_the_globe = [](const Route::Waypoint& point) {
      return std::abs(point.position.y_m) <= 90 && std::abs(point.position.x_m) <= 360;
    };
    if (positions.grid == PositionsFile::Grid::degrees &&
        !std::all_of(points.begin(), points.end(), is_on_the_globe))
      throw text::InputError(name.where, "this is no latitude and longitude",
                             "give them in degrees, each in its own place");
  }
  return positions;
}

Position project(const Position& origin, const Position& place) {
  constexpr double kEarthRadiusM = 6'371'008.8;
  constexpr double kRadians = std::numbers::pi / 180;
  const double from = origin.y_m * kRadians;
  const double to = place.y_m * kRadians;
  const double across = (place.x_m - origin.x_m) * kRadians;
  // The place as a unit vector, in the directions that hold at the origin.
  const double east = std::cos(to) * std::sin(across);
  const double north = std::cos(from) * std::sin(to) - std::sin(from) * std::cos(to) * std::cos(across);
  const double up = std::sin(from) * std::sin(to) + std::cos(from) * std::cos(to) * std::cos(across);
  const double aside = std::hypot(east, north);
  const double distance = kEarthRadiusM * std::atan2(aside, up);
  // Whole millimetres hide the last bits, in which libraries differ.
  const auto along = [&](double share) { return std::round(distance * share * 1e3) / 1e3 + 0.0; };
  return aside == 0 ? Position{along(1), 0, place.z_m}
                    : Position{along(east / aside), along(north / aside), place.z_m};
}

}  // namespace magpie::manifest
