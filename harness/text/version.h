// Which magpie this is.
#pragma once

#include <string>

namespace magpie::text {

/// Such as "0.3.0".
const std::string& program_version();
/// The version and a hash of the program's file, such as "0.3.0+3f9c2a7b11d04e68".
const std::string& program_build();

}  // namespace magpie::text
