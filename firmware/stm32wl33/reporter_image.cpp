// What makes an image a reporter.
#include <optional>

#include "core/reporter.h"
#include "stm32wl33/role.h"

namespace magpie::stm32wl33 {

extern "C" [[gnu::section(".provisioning")]] const Provisioning magpie_provisioning{.role = Role::reporter};

core::Firmware& construct_firmware(const core::Config& config) {
  static constinit std::optional<core::Reporter> firmware;
  return firmware.emplace(config);
}

}  // namespace magpie::stm32wl33
