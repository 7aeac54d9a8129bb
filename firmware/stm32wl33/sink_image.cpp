// What makes an image a sink.
#include "sink/building_sink.h"
#include "sink/sink.h"
#include "stm32wl33/role.h"

namespace magpie::stm32wl33 {

extern "C" [[gnu::section(".provisioning")]] const Provisioning magpie_provisioning{.role = Role::sink};

core::Firmware& construct_firmware(const core::Config& config) {
  return construct_either<sink::Sink, sink::BuildingSink>(config);
}

}  // namespace magpie::stm32wl33
