#include "building/device.h"

#include <utility>

namespace magpie::building {

std::optional<core::NetworkTime> Device::network_time(LocalTime now) const {
  if (timeline_.alone()) return {};
  return core::NetworkTime{timeline_.phase(now)};
}

std::optional<core::BitReader> Device::restore(core::Turn& turn) {
  budget_.start(turn.now());
  clock_failed_ = turn.event.clock_failed;
  core::BitReader reader(record_.open(turn.event.backup));
  std::uint8_t layout = 0;
  reader(layout, 8);
  if (layout != kLayout) return {};
  core::BitReader again = reader;
  Timeline stored(config_, plan_);
  stored.stored_fields(reader);
  if (config_.extensions.keep_phase && !clock_failed_ && stored.is_plausible(turn.now()))
    timeline_.stored_fields(again);
  return reader;
}

core::BitWriter Device::begin_record() {
  core::BitWriter writer(record_.payload());
  writer(kLayout, 8);
  timeline_.stored_fields(writer);
  return writer;
}

void Device::commit(core::Turn& turn) {
  const core::StorageCommand write = record_.write();
  turn.store(write);
  if (!std::exchange(clock_failed_, false)) return;
  // The other copy has the lost clock's time. In this order, a cut leaves one whole copy, and the flag set.
  for (const core::StorageCommand& command : record_.discard()) {
    if (command.kind != write.kind || command.offset != write.offset) turn.store(command);
  }
}

core::Status Device::common_status() const {
  if (timeline_.alone()) return {.epoch = kOnlyEpoch};
  return {.issuer = timeline_.origin(), .epoch = kOnlyEpoch, .cycle = plan_.cycle, .time_valid = true};
}

}  // namespace magpie::building
