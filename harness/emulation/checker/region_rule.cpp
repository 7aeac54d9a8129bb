#include "checker/region_rule.h"

#include <fmt/core.h>

#include <algorithm>

namespace magpie::checker {
namespace {

// 47 CFR 15.247(a)(1)(i), for channels narrower than 250 kHz.
constexpr std::size_t kLeastChannels = 50;
constexpr Nanos kLongestDwell = std::chrono::milliseconds{400};
constexpr Nanos kDwellPeriod = std::chrono::seconds{20};
/// A device that hops at random takes a while to show all its channels.
constexpr std::uint64_t kVisitsForEachChannel = 12;

}  // namespace

RegionRule::RegionRule(const manifest::Manifest& manifest)
    : region_(manifest.region),
      end_(manifest.duration),
      devices_(region_ == nullptr ? 0 : manifest.devices.size()) {}

void RegionRule::observe(const medium::FrameOutcome& frame, const WorstHour& hour, Violations& violations) {
  const node::record::Transmit& sent = frame.transmit;
  if (region_ == nullptr || frame.air_end == sent.start) return;
  Device& device = devices_[frame.sender.value];
  if (!region_->holds(sent.carrier_khz)) {
    report(Breach::band, frame.sender, sent.start,
           fmt::format("it sent on {:g} MHz, and the band is {:g} to {:g} MHz", sent.carrier_khz / 1e3,
                       region_->lowest_khz / 1e3, region_->highest_khz / 1e3),
           violations);
  }
  if (region_->duty_cycle && hour.share() > *region_->duty_cycle) {
    report(Breach::duty_cycle, frame.sender, sent.start,
           fmt::format("it sent for more than the duty cycle's {:g}% of the hour from {:g} s",
                       100 * *region_->duty_cycle, to_seconds(hour.from)),
           violations);
  }
  if (frame.power_dbm <= region_->most_dbm || device.reported[static_cast<std::size_t>(Breach::power)])
    return;
  device.loudest_dbm = device.frames++ == 0 ? frame.power_dbm : std::max(device.loudest_dbm, frame.power_dbm);
  region_->hoppers_may_exceed ? observe_hopping(frame, violations)
                              : report_power(frame.sender, sent.start, "", violations);
}

void RegionRule::observe_hopping(const medium::FrameOutcome& frame, Violations& violations) {
  Device& device = devices_[frame.sender.value];
  const Burst burst{frame.transmit.carrier_khz, frame.transmit.start, frame.air_end - frame.transmit.start};
  while (!device.recent.empty() && device.recent.front().start + kDwellPeriod < frame.air_end)
    device.recent.pop_front();
  device.recent.push_back(burst);
  Nanos dwell{};
  for (const Burst& each : device.recent)
    dwell += each.carrier_khz == burst.carrier_khz ? each.length : Nanos{};
  if (dwell > kLongestDwell)
    report_power(frame.sender, burst.start, " on one channel for more than 0.4 s in 20 s", violations);

  if (burst.carrier_khz == device.visit.carrier_khz && burst.start < device.visit.start + kDwellPeriod)
    return;
  device.visit = burst;
  if (device.channels.size() < kLeastChannels) device.channels.insert(burst.carrier_khz);
  if (device.channels.size() <
      std::min<std::uint64_t>(kLeastChannels, 1 + ++device.visits / kVisitsForEachChannel))
    report_power(frame.sender, burst.start, " without hopping over 50 channels", violations);
}

void RegionRule::audit(TrueTime time, Violations& violations) {
  if (time < end_) return;
  for (NodeId id; id.value < devices_.size(); ++id.value) {
    if (devices_[id.value].channels.size() == 1 && devices_[id.value].frames > 1)
      report_power(id, time, " and never hopped", violations);
  }
}

void RegionRule::report_power(NodeId id, TrueTime time, const std::string& how, Violations& violations) {
  report(Breach::power, id, time,
         fmt::format("it sent at a power of {:+g} dBm{}, and the limit is {:+g} dBm",
                     devices_[id.value].loudest_dbm, how, region_->most_dbm),
         violations);
}

void RegionRule::report(Breach breach, NodeId id, TrueTime time, const std::string& what,
                        Violations& violations) {
  auto reported = devices_[id.value].reported[static_cast<std::size_t>(breach)];
  if (!reported) violations.add({Rule::region, time, id, fmt::format("{}: {}", region_->name, what)});
  reported = true;
}

}  // namespace magpie::checker
