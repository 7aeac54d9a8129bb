// A device under `building`, with the chip's timing.
#pragma once

#include "building/plan.h"
#include "firmware/core/bench.h"

namespace magpie::building::testing {

using core::milliseconds;
using core::seconds;

inline core::Config chip_config(std::uint16_t id, std::uint16_t reporters, Duration period = seconds(300)) {
  core::Config config = core::testing::paper_config(id, reporters);
  config.tick = milliseconds(450);
  config.guard = milliseconds(100);
  config.wake_airtime = milliseconds(136);
  config.packet_airtime = core::microseconds(8960);
  config.wake_response = milliseconds(5);
  config.timing_noise = milliseconds(12);
  config.action_delay = milliseconds(5);
  config.report_every = period;
  config.extensions.building = config.extensions.keep_phase = true;
  config.spending = {.spare = {3100}, .step = {50}, .stretch = milliseconds(300)};
  return config;
}

}  // namespace magpie::building::testing
