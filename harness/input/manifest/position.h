#pragma once

namespace magpie::manifest {

struct Position {
  double x_m = 0, y_m = 0, z_m = 0;
  friend bool operator==(const Position&, const Position&) = default;
};

}  // namespace magpie::manifest
