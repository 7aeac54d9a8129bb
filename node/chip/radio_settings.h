// What the main radio's registers ask for.
#pragma once

#include <cstdint>

#include "chip/bus.h"

namespace magpie::chip {

std::int64_t carrier_of(const Bus& bus);
/// To within a few parts in a hundred of ST's table.
std::int64_t filter_width_of(const Bus& bus);
/// In halves of a dBm.
int amplifier_level_of(const Bus& bus);
AirFormat format_of(const Bus& bus);

}  // namespace magpie::chip
