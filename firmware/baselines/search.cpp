#include "baselines/search.h"

#include "baselines/packet.h"

namespace magpie::baselines {

Appointment meeting(const core::Config& config, core::LocalTime time, core::Duration error, bool speaks) {
  if (speaks) return {time, true, reply_window(config)};
  return {time - error, false, error * 2 + config.packet_airtime};
}

}  // namespace magpie::baselines
