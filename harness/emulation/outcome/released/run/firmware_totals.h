// The path that 0.2.0 gave this header.
#pragma once

#include "outcome/firmware_totals.h"
