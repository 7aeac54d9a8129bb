// The name that 0.1.0 gave a reporter's family.
#pragma once

#include "core/family.h"

namespace magpie::core {

using Topology = Family;

}  // namespace magpie::core
