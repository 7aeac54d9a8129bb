#include "checker/liveness.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace magpie::checker {
namespace {

constexpr Nanos kLeastTimeApart = std::chrono::minutes{10};
constexpr int kPeriodsApart = 48;
/// With independent losses, a gap of so many mean intervals comes once in 500 million.
constexpr int kIntervalsApart = 20;

}  // namespace

Liveness::Liveness(const manifest::Manifest& manifest, const DevicePromises& promises, const Truth& truth,
                   const Reach& reach, const ReadingCounter& readings)
    : promises_(promises),
      truth_(truth),
      reach_(reach),
      readings_(readings),
      period_(manifest.report_every.value_or(Nanos{})),
      stated_limit_(manifest.heard_within) {
  for (const manifest::Device& device : manifest.devices)
    devices_.push_back({device.exposure.hours, device.config.levels.radio_on});
}

void Liveness::fault_begins() {
  ++faults_in_force_;
  disturbed_ = true;
}

void Liveness::fault_ends() {
  --faults_in_force_;
  disturbed_ = true;
}

Nanos Liveness::limit(Nanos cycle) const {
  return stated_limit_.value_or(
      std::max({kLeastTimeApart, kPeriodsApart * period_, kIntervalsApart * cycle}));
}

bool Liveness::awake(NodeId device, TrueTime time) const {
  return truth_[device].powered && devices_[device.value].hours.lit(time);
}

bool Liveness::can_talk(NodeId from, NodeId to, std::span<const node::DeviceSnapshot> meters,
                        TrueTime time) const {
  return awake(from, time) && awake(to, time) &&
         meters[from.value].voltage >= devices_[from.value].packet_gate && reach_.reaches(from, to, time) &&
         reach_.reaches(to, from, time);
}

void Liveness::audit(TrueTime time, std::span<const node::DeviceSnapshot> meters, Nanos cycle,
                     Violations& violations, Violations& warnings) {
  const TrueTime since = std::exchange(audited_, time);
  const bool calm = !std::exchange(disturbed_, false) && faults_in_force_ == 0;
  const std::vector<bool> relayed =
      reach_.relay_paths([&](NodeId from, NodeId to) { return can_talk(from, to, meters, time); });
  const auto could_deliver = [&](NodeId id) {
    return (!relayed.empty() && relayed[id.value]) ||
           std::any_of(reach_.sinks().begin(), reach_.sinks().end(),
                       [&](NodeId sink) { return can_talk(id, sink, meters, time); });
  };
  for (const node::DeviceSnapshot& reporter : meters) {
    if (truth_.is_sink(reporter.device)) continue;
    Device& device = devices_[reporter.device.value];
    const bool was_able = std::exchange(device.able, could_deliver(reporter.device));
    if (!calm || readings_.account(reporter.device).last_heard >= since) {
      device.apart = {};
      device.flagged = false;
    } else if (was_able && device.able) {
      device.apart += time - since;
    }
    if (device.apart < limit(cycle) || std::exchange(device.flagged, true)) continue;
    Violations& flagged = promises_[reporter.device].liveness ? violations : warnings;
    flagged.add({Rule::liveness, time, reporter.device,
                 fmt::format("went unheard for {:.0f} min with power, a sink in reach and no fault",
                             to_seconds(device.apart) / 60)});
  }
}

bool Liveness::someone_has_stopped(TrueTime now, Nanos cycle) const {
  for (std::uint16_t id = 1; id <= truth_.reporters(); ++id) {
    const ReadingAccount& account = readings_.account({id});
    if (truth_[{id}].in_outage || !account.first_heard || !account.last_heard) continue;
    const node::Hours& hours = devices_[id].hours;
    const Nanos mean = hours.lit_time(*account.first_heard, *account.last_heard) /
                       static_cast<std::int64_t>(account.delivered);
    const Nanos usual = std::max({mean, cycle, period_, Nanos{std::chrono::seconds{1}}});
    if (hours.lit_time(*account.last_heard, now) / kIntervalsApart > usual) return true;
  }
  return false;
}

}  // namespace magpie::checker
