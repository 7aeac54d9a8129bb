#include "shard/worker.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "node/plain_firmware.h"

namespace magpie::node {
namespace {

/// With more groups than threads, a thread that is done early takes work off the others.
constexpr std::size_t kGroupsPerThread = 8;

}  // namespace

Worker::Worker(std::vector<DeviceSpec> devices, unsigned threads, Scheduling scheduling)
    : can_save_(std::ranges::all_of(devices, can_be_saved)), crew_(threads) {
  std::ranges::sort(devices, {}, [](const DeviceSpec& spec) { return spec.config.id; });
  for (const DeviceSpec& spec : devices) devices_.push_back(spec.config.id);
  if (!devices_.empty()) places_.resize(devices_.back().value + std::size_t{1});

  groups_.resize(std::min(devices.size(), threads > 1 ? threads * kGroupsPerThread : 1));
  for (std::size_t group = 0; group < groups_.size(); ++group) {
    std::vector<DeviceSpec> share;
    for (std::size_t i = group; i < devices.size(); i += groups_.size())
      share.push_back(std::move(devices[i]));
    groups_[group].devices = std::make_unique<DeviceGroup>(share, scheduling);
    for (std::size_t i = 0; i < share.size(); ++i)
      places_[share[i].config.id.value] = {groups_[group].devices.get(), i};
  }
}

bool Worker::hosts(NodeId device) const {
  return device.value < places_.size() && places_[device.value].group != nullptr;
}

const Worker::Place& Worker::place_of(NodeId device) const {
  if (!hosts(device)) throw std::invalid_argument("input for a device that is hosted elsewhere");
  return places_[device.value];
}

void Worker::grant(const Grant& grant) {
  for (const Input& input : grant.inputs) {
    if (input.time < horizon_) throw std::invalid_argument("input for a time that has passed");
    const Place& place = place_of(input.device);
    place.group->hold(place.index, input);
  }
  horizon_ = grant.limits.horizon;
  // Several threads need several devices to share.
  const bool eager = grant.eager || groups_.size() > 1;
  const TrueTime before = eager ? std::max(horizon_, grant.limits.lead) : horizon_;
  chosen_.clear();
  for (Group& group : groups_) {
    if (group.devices->choose(grant.limits, before)) chosen_.push_back(&group);
  }
}

void Worker::collect(Report& report) {
  if (chosen_.size() == 1) chosen_.front()->devices->run(report.records);
  if (chosen_.size() > 1) run_in_crew(report);
  report.next_event = kEndOfTime;
  for (const Group& group : groups_)
    report.next_event = std::min(report.next_event, group.devices->next_event());
}

void Worker::run_in_crew(Report& report) {
  crew_.run(chosen_.size(), [this](std::size_t job) {
    Group& group = *chosen_[job];
    try {
      group.devices->run(group.records);
    } catch (...) {
      group.failure = std::current_exception();
    }
  });
  for (Group* group : chosen_) {
    if (group->failure) std::rethrow_exception(group->failure);
    report.records.insert(report.records.end(), group->records.begin(), group->records.end());
    group->records.clear();
  }
}

std::vector<DeviceSnapshot> Worker::snapshot(TrueTime time) {
  std::vector<DeviceSnapshot> snapshots;
  snapshots.reserve(devices_.size());
  for (const NodeId device : devices_) {
    const Place& place = place_of(device);
    snapshots.push_back(place.group->read_meters(place.index, time));
  }
  return snapshots;
}

std::vector<DeviceState> Worker::save(TrueTime time) {
  std::vector<DeviceState> states;
  for (const NodeId device : devices_) {
    const Place& place = place_of(device);
    states.push_back({device, time, place.group->save(place.index)});
  }
  return states;
}

void Worker::restore(const std::vector<DeviceState>& states) {
  for (const DeviceState& state : states) {
    const Place& place = place_of(state.device);
    place.group->restore(place.index, state.bytes);
  }
}

}  // namespace magpie::node
