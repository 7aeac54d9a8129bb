// What makes an image a sink.
#include <optional>

#include "sink/sink.h"
#include "stm32wl33/role.h"

namespace magpie::stm32wl33 {

extern "C" [[gnu::section(".provisioning")]] const Provisioning magpie_provisioning{.role = Role::sink};

core::Firmware& construct_firmware(const core::Config& config) {
  static constinit std::optional<sink::Sink> firmware;
  return firmware.emplace(config);
}

}  // namespace magpie::stm32wl33
