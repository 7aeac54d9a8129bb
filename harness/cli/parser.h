#pragma once

#include "cli/command.h"

namespace magpie::cli {

/// Reads the options and runs the chosen action, or prints the help or version that was asked for.
Exit parse_and_run(const Command& root, int argc, const char* const* argv);

}  // namespace magpie::cli
