// Firmware draws its roles and delays from its ID and its clock. If every trial's clocks started from zero,
// every trial would open with the same draws.
#pragma once

#include <vector>

#include "node/device_spec.h"

namespace magpie::study {

/// Makes each device's clock read as if it had been started up to a day earlier, by a draw from its seed.
void age_clocks(std::vector<node::DeviceSpec>& devices);

}  // namespace magpie::study
