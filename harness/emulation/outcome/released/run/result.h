// The path that 0.1.0 gave this header.
#pragma once

#include "outcome/result.h"
