#include "checker/airtime.h"

#include <algorithm>
#include <utility>

namespace magpie::checker {

void AirtimeMeter::observe(const medium::FrameOutcome& frame) {
  Device& device = devices_[frame.sender.value];
  device.steps.resize(kSteps);
  const std::int64_t step = frame.transmit.start.time_since_epoch() / kStep;
  for (device.latest = std::max(device.latest, step - kSteps); device.latest < step;)
    device.hour -= std::exchange(device.steps[++device.latest % kSteps], Nanos{});

  const Nanos sent = frame.air_end - frame.transmit.start;
  device.steps[step % kSteps] += sent;
  device.hour += sent;
  if (device.hour <= device.worst.airtime) return;
  device.worst.airtime = device.hour;
  device.worst.from = TrueTime{std::max<std::int64_t>(0, step + 1 - kSteps) * kStep};
}

Airtime AirtimeMeter::airtime(std::optional<double> limit) const {
  Airtime all{.limit = limit};
  for (std::size_t id = 0; id < devices_.size(); ++id) {
    WorstHour& hour = all.devices.emplace_back(devices_[id].worst);
    hour.device = {static_cast<std::uint16_t>(id)};
    if (hour.airtime > all.worst.airtime) all.worst = hour;
    if (limit && hour.share() > *limit) ++all.devices_over;
  }
  return all;
}

}  // namespace magpie::checker
