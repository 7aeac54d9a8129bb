// Puts a copy of each library among the results, where their manifest finds it again.
#pragma once

#include <filesystem>

#include "manifest/own_firmware.h"

namespace magpie::run {

/// Several processes may do this to one folder at once. Throws std::system_error.
void keep_libraries(const std::filesystem::path& results, const manifest::Libraries& libraries);
/// Removes the copies that earlier results left there, and nothing else.
void drop_other_libraries(const std::filesystem::path& results, const manifest::Libraries& libraries);

}  // namespace magpie::run
