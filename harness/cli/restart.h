// Puts another program, or this one afresh, in this process's place.
#pragma once

#include <string>
#include <vector>

#include "manifest/own_firmware.h"

namespace magpie::cli {

/// Returns only if that cannot be done, with the reason in errno.
void become(std::vector<std::string> command);
/// Becomes this same command.
void restart();

/// AddressSanitizer's runtime must be loaded before all else. If a library needs it, starts this same command
/// again with it, so call this before anything is written. Worker processes inherit it.
void restart_for_sanitizer(const manifest::Libraries& libraries);

}  // namespace magpie::cli
