// A user's own curves: a table of light, voltage and current, or Simba's JSON.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "node/parts.h"
#include "text/value.h"

namespace magpie::manifest {

/// Whether a cell's `curves` is the name of a file, or a list of such.
bool names_files(const text::Value& curves);

/// `keys` has `curves`, and may have `name`, to pick one cell from a table of several, and `measured_at`. A
/// curve whose light is stated nowhere is taken for one in `usual_light_lx`, with a warning.
std::vector<node::IvCurve> read_curves_files(const text::Value& keys, const std::filesystem::path& folder,
                                             std::optional<double> usual_light_lx,
                                             std::vector<std::string>& warnings);

}  // namespace magpie::manifest
