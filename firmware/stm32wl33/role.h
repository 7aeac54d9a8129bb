// What tells a reporter's image from a sink's. Each *_image.cpp defines both.
#pragma once

#include "core/port.h"
#include "stm32wl33/provisioning.h"

namespace magpie::stm32wl33 {

extern "C" const Provisioning magpie_provisioning;

/// In static storage, in place of any earlier one.
core::Firmware& construct_firmware(const core::Config& config);

}  // namespace magpie::stm32wl33
