// What makes an image a reporter.
#include "building/reporter.h"
#include "core/reporter.h"
#include "stm32wl33/role.h"

namespace magpie::stm32wl33 {

extern "C" [[gnu::section(".provisioning")]] const Provisioning magpie_provisioning{.role = Role::reporter};

core::Firmware& construct_firmware(const core::Config& config) {
  return construct_either<core::Reporter, building::Reporter>(config);
}

}  // namespace magpie::stm32wl33
