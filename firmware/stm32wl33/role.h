// What tells a reporter's image from a sink's. Each *_image.cpp defines both.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <new>

#include "core/port.h"
#include "stm32wl33/provisioning.h"

namespace magpie::stm32wl33 {

extern "C" const Provisioning magpie_provisioning;

/// In static storage, in place of any earlier one.
core::Firmware& construct_firmware(const core::Config& config);

/// The paper's role or the one for buildings, in the same storage.
template <typename Paper, typename Building>
core::Firmware& construct_either(const core::Config& config) {
  alignas(Paper) alignas(
      Building) static constinit std::array<std::byte, std::max(sizeof(Paper), sizeof(Building))>
      storage{};
  if (config.extensions.building) return *new (storage.data()) Building(config);
  return *new (storage.data()) Paper(config);
}

}  // namespace magpie::stm32wl33
