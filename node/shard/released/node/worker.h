// The path that 0.2.0 gave this header.
#pragma once

#include "shard/worker.h"
