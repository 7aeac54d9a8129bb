// Energy balances, and an unpowered device does nothing.
#pragma once

#include "checker/truth.h"
#include "checker/violation.h"

namespace magpie::checker {

/// What was harvested went somewhere, to the attojoule, and no meter is negative.
void check_balance(const node::DeviceSnapshot& meters, TrueTime time, Violations& violations);

/// `device` is as it stood before the record.
void check_powered(const node::Record& record, const DeviceTruth& device, Violations& violations);

}  // namespace magpie::checker
