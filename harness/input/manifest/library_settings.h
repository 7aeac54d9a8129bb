// The values of the settings that a library declares, from and to a manifest's words.
#pragma once

#include <cstdint>
#include <string>

#include "library/file.h"
#include "text/value.h"

namespace magpie::manifest {

/// Throws library::Unusable if no manifest could give it a value, or its default is outside its range.
void check_declaration(const library::Setting& setting);
std::int64_t read_setting(const library::Setting& setting, const text::Value& value);
std::string write_setting(const library::Setting& setting, std::int64_t count);
/// What it may be, for people.
std::string describe_range(const library::Setting& setting);

}  // namespace magpie::manifest
