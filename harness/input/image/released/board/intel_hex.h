// The path that 0.1.0 gave this header.
#pragma once

#include "image/intel_hex.h"
