// Every device's inputs and outputs in one emulation.
#pragma once

#include <cstdint>
#include <vector>

#include "manifest/manifest.h"
#include "outcome/result.h"
#include "stm32wl33/replay/mailbox.h"

namespace magpie::replay {

struct Step {
  stm32wl33::FlatEvent event;
  std::vector<std::uint8_t> backup, flash;  ///< As a boot found them.
  std::vector<std::uint32_t> outputs;       ///< See flatten_outputs.
  std::size_t children = 0;
};

struct DeviceRecording {
  core::Config config;
  std::vector<Step> steps;
};

struct Recording {
  std::vector<DeviceRecording> devices;  ///< By ID, from the sink on.
  run::Result result;
};

Recording record(const manifest::Manifest& manifest);

}  // namespace magpie::replay
