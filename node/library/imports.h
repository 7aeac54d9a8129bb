// What a library may ask of the program that loads it.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "library/shared_object.h"

namespace magpie::library {

/// magpie.h's functions, and those of the C library that must act on one device instead of the process.
const std::map<std::string_view, const void*>& port_functions();

/// Throws Unusable if it needs a symbol or another library that it cannot have. Returns a warning for each
/// kind of call that would let devices share something, or results differ.
std::vector<std::string> check_imports(const SharedObject& object);

/// Why a checkpoint cannot hold its devices, or nothing.
std::string obstacle_to_saving(const SharedObject& object);

/// Whether it is the soname of one of GCC's runtimes for sanitizers.
bool is_sanitizer(std::string_view needed);

}  // namespace magpie::library
