// Where one image's energy goes, by the functions in its ELF file. As for a timeline, the run is repeated.
#pragma once

#include <string>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::capture {

struct EnergyRow {
  std::string name;  ///< In parentheses if it is no function.
  Nanos running{}, waiting{};
  Energy energy;
  Energy radio;  ///< The main radio's part of it.
};

/// The dearest comes first, and together they are all that the device consumed. Throws text::InputError
/// unless it runs an image with symbols, and std::runtime_error if the run breaks.
std::vector<EnergyRow> energy_by_function(const manifest::Manifest& manifest, NodeId device, TrueTime from,
                                          TrueTime to);

std::string as_table(const std::vector<EnergyRow>& rows);
std::string as_csv(const std::vector<EnergyRow>& rows);

}  // namespace magpie::capture
