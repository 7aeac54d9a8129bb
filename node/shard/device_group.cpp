#include "shard/device_group.h"

#include <memory>
#include <utility>

#include "linked/controller.h"

namespace magpie::node {

DeviceGroup::DeviceGroup(const std::vector<DeviceSpec>& devices, Scheduling scheduling)
    : system_(scheduling), devices_(devices.size()), agenda_(devices.size()) {
  for (const DeviceSpec& spec : devices)
    system_.spawn(spec, spec.machine ? spec.machine(spec) : std::make_shared<LinkedController>(spec));
}

void DeviceGroup::hold(std::size_t device, const Input& input) {
  devices_[device].inputs.push_back(input);
  if (input.time < agenda_.time_of(device)) agenda_.move(device, input.time);
}

bool DeviceGroup::choose(const Limits& limits, TrueTime before) {
  limits_ = limits;
  agenda_.list_before(before, chosen_);
  std::erase_if(chosen_, [this](std::size_t device) {
    return agenda_.time_of(device) >= run_limit(limits_, devices_[device].receivers);
  });
  return !chosen_.empty();
}

void DeviceGroup::run(std::vector<Record>& records) {
  for (const std::size_t device : chosen_) {
    const message::Stopped stopped = run(device, limits_);
    records.insert(records.end(), stopped.records.begin(), stopped.records.end());
    note(device, stopped);
  }
}

message::Stopped DeviceGroup::run(std::size_t device, const Limits& limits) {
  message::Run order{limits, devices_[device].inputs};
  devices_[device].inputs.clear();
  return system_.run(device, std::move(order));
}

std::string DeviceGroup::save(std::size_t device) {
  // Its held inputs are part of its state. Under these limits it runs nothing.
  if (!devices_[device].inputs.empty()) run(device, {});
  return system_.save(device);
}

void DeviceGroup::restore(std::size_t device, const std::string& state) {
  note(device, system_.restore(device, state));
}

void DeviceGroup::note(std::size_t device, const message::Stopped& stopped) {
  devices_[device].receivers = stopped.receivers;
  agenda_.move(device, stopped.next_event);
}

}  // namespace magpie::node
