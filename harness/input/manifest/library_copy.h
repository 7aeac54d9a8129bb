// The copy that results keep of each library, so that they can be run again after it is rebuilt.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "manifest/own_firmware.h"

namespace magpie::manifest {

inline constexpr std::string_view kLibraryCopies = "libraries";
/// Each copy has a folder of its own, named by so many digits of its hash.
inline constexpr std::size_t kCopyHashDigits = 16;

std::filesystem::path library_copy(const std::filesystem::path& results, const std::filesystem::path& library,
                                   const std::string& hash);
/// Under the path of `library`, so that a manifest with it is written as it was. Null without such a copy.
std::shared_ptr<const library::File> open_library_copy(const std::filesystem::path& results,
                                                       const std::filesystem::path& library,
                                                       const std::string& hash);
/// Whether that file is a library or a program with this hash.
bool library_has_hash(const std::filesystem::path& file, const std::string& hash);

}  // namespace magpie::manifest
