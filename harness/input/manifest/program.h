// A user's program as a device's firmware.
#pragma once

#include "library/file.h"
#include "manifest/own_firmware.h"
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

}  // namespace magpie::manifest
