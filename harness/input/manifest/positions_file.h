// Where devices are and how they move, from a table, GeoJSON, a Cooja simulation or a mobility file.
#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include "manifest/device_names.h"
#include "manifest/manifest.h"

namespace magpie::manifest {

class TableFile;

inline bool is_on_the_map(const Position& position) {
  return std::abs(position.x_m) <= 1e6 && std::abs(position.y_m) <= 1e6 && std::abs(position.z_m) <= 1e6;
}

struct Track {
  DeviceName name;
  std::vector<Route::Waypoint>
      points;  ///< At least one, in order of time. Only the first may be at time zero.

  /// A point at the time of the last one replaces it.
  void add(Nanos at, const Position& position);
};

struct PositionsFile {
  enum class Grid : std::uint8_t {
    site,      ///< Metres.
    national,  ///< Metres east and north of an origin that may be thousands of kilometres away.
    degrees,   ///< x is the longitude and y the latitude; z is in metres.
  };
  Grid grid = Grid::site;
  std::vector<Track> tracks;  ///< At least one, and no ID twice.
  bool ids_are_indices = false;
  /// Read as node, time, x and y, though it could be ID, x, y and z with every x zero.
  bool may_be_upright = false;
  std::vector<std::string> warnings;
};

enum class ReadFor : std::uint8_t { positions, waypoints };

/// The content tells the format. `keys` is the manifest's map of `file` and `unit`.
PositionsFile read_positions_file(const std::filesystem::path& file, const text::Value& keys, ReadFor use);

/// Metres east and north of `origin`, both given in degrees. Distances from the origin are those on a sphere
/// of the Earth's mean radius.
Position project(const Position& origin, const Position& place);

// The formats.
PositionsFile read_positions_table(TableFile& table, const text::Value& keys, ReadFor use);
PositionsFile read_geojson(const TableFile& file);
PositionsFile read_cooja_simulation(const TableFile& file);
bool is_ns2_command(std::string_view line);
PositionsFile read_ns2_movements(const TableFile& file);

}  // namespace magpie::manifest
