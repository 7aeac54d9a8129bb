// A table of ID, x, y and optionally z, as a spreadsheet or a script saves it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::manifest {

inline bool is_on_the_map(const Position& position) {
  return std::max({std::abs(position.x_m), std::abs(position.y_m), std::abs(position.z_m)}) <= 1e6;
}

struct PositionRow {
  std::size_t id = 0;
  Position position;
  std::int64_t line = 0;
};

/// No ID comes twice. `keys` is the manifest's map of `file` and `unit`; the titles may give the unit
/// instead.
std::vector<PositionRow> read_positions_file(const std::filesystem::path& file, const text::Value& keys);

}  // namespace magpie::manifest
