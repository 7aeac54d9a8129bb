// `sensors`: what the numbers that reporters send stand for.
#pragma once

#include <vector>

#include "manifest/ids.h"
#include "manifest/manifest.h"

namespace magpie::manifest {

/// Refuses a list that gives a reporter two sensors.
std::vector<Sensor> read_sensors(const text::Value& list, Roster roster, std::uint8_t values);
text::Value write_sensors(std::vector<Sensor> sensors);

}  // namespace magpie::manifest
