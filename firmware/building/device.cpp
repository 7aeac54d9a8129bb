#include "building/device.h"

namespace magpie::building {

std::optional<core::NetworkTime> Device::network_time(LocalTime now) const {
  if (timeline_.alone()) return {};
  return core::NetworkTime{timeline_.phase(now)};
}

std::optional<core::BitReader> Device::restore(core::Turn& turn) {
  if (turn.event.clock_failed) {
    for (const core::StorageCommand& command : record_.discard()) turn.store(command);
    return {};
  }
  core::BitReader reader(record_.open(turn.event.backup));
  std::uint8_t layout = 0;
  reader(layout, 8);
  if (layout != kLayout) return {};
  Timeline unused(config_, plan_);
  (config_.extensions.keep_phase ? timeline_ : unused).stored_fields(reader);
  return reader;
}

core::BitWriter Device::begin_record() {
  core::BitWriter writer(record_.payload());
  writer(kLayout, 8);
  timeline_.stored_fields(writer);
  return writer;
}

core::Status Device::common_status() const {
  if (timeline_.alone()) return {.epoch = kOnlyEpoch};
  return {.issuer = timeline_.origin(), .epoch = kOnlyEpoch, .cycle = plan_.cycle, .time_valid = true};
}

}  // namespace magpie::building
