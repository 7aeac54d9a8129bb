// A user's program as a device's firmware.
#pragma once

#include "library/file.h"
#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::manifest {

/// What every file of a manifest is, if it `is_program`. A program declares its settings only once it runs,
/// so they are kept as they were written, and devices with other settings have another of these.
struct Program : library::File {
  text::Value written_settings = text::Value::map();
};

/// Null unless the device runs one.
inline const Program* program_of(const OwnFirmware& own) {
  return own.library && own.library->is_program ? static_cast<const Program*>(own.library.get()) : nullptr;
}

/// What users are told that it runs. A program is registered with the libraries, but is not one.
inline std::string shown_protocol(const Manifest& manifest) {
  return program_of(manifest.firmware) != nullptr ? "program" : manifest.protocol;
}

}  // namespace magpie::manifest
