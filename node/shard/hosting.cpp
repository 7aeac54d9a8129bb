#include "shard/hosting.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>

namespace magpie::node {

constexpr std::size_t kNotHosted = SIZE_MAX;

Roll::Roll(std::vector<DeviceSpec>& devices) {
  std::sort(devices.begin(), devices.end(),
            [](const DeviceSpec& a, const DeviceSpec& b) { return a.config.id < b.config.id; });
  if (!devices.empty()) indices_.assign(devices.back().config.id.value + std::size_t{1}, kNotHosted);
  for (std::size_t i = 0; i < devices.size(); ++i) indices_[devices[i].config.id.value] = i;
}

bool Roll::has(NodeId device) const {
  return device.value < indices_.size() && indices_[device.value] != kNotHosted;
}

std::size_t Roll::index_of(NodeId device) const {
  if (!has(device)) throw std::invalid_argument("input for a device that is hosted elsewhere");
  return indices_[device.value];
}

void hold(const Input& input, Baton& baton) {
  const auto order = [](const Input& of) { return std::pair(of.time, of.what.index()); };
  const auto place = std::partition_point(baton.inputs.begin(), baton.inputs.end(),
                                          [&](const Input& other) { return order(other) > order(input); });
  if (place == baton.inputs.end()) {
    baton.inputs.push_back(input);
  } else {
    baton.inputs.insert(place, input);
  }
}

void ask_for_meters(TrueTime time, DeviceSnapshot& meters, Baton& baton) {
  meters.device = baton.device;
  baton.snapshot = &meters;
  baton.snapshot_time = time;
  baton.route.add(Part::clock);
  baton.route.add(Part::energy);
}

void rethrow_failure(const Baton& baton) {
  if (!baton.failure) return;
  try {
    std::rethrow_exception(baton.failure);
  } catch (const std::exception& error) {
    throw std::runtime_error("device " + std::to_string(baton.device.value) + " at " +
                             std::to_string(to_seconds(baton.now)) + " s: " + error.what());
  }
}

}  // namespace magpie::node
