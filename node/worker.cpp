#include "node/worker.h"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>

#include "node/actors.h"
#include "node/crew.h"
#include "node/turn.h"

namespace magpie::node {
namespace {

constexpr std::size_t kNotHosted = SIZE_MAX;

/// Also sorts `devices`, so that indices and IDs have the same order.
std::vector<Turn> make_turns(std::vector<DeviceSpec>& devices) {
  std::sort(devices.begin(), devices.end(),
            [](const DeviceSpec& a, const DeviceSpec& b) { return a.config.id < b.config.id; });
  std::vector<Turn> turns(devices.size());
  for (std::size_t i = 0; i < devices.size(); ++i) turns[i].device = devices[i].config.id;
  return turns;
}

void rethrow_failure(const Turn& turn) {
  if (!turn.failure) return;
  try {
    std::rethrow_exception(turn.failure);
  } catch (const std::exception& error) {
    throw std::runtime_error("device " + std::to_string(turn.device.value) + " at " +
                             std::to_string(to_seconds(turn.now)) + " s: " + error.what());
  }
}

}  // namespace

class Worker::Host {
 public:
  Host(std::vector<DeviceSpec> devices, unsigned threads)
      : turns_(make_turns(devices)),
        actors_(std::move(devices)),
        crew_(threads, [this](std::size_t job) { actors_.run(active_[job], turns_[active_[job]]); }) {
    if (!turns_.empty()) index_of_.assign(turns_.back().device.value + std::size_t{1}, kNotHosted);
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      index_of_[turns_[i].device.value] = i;
      places_.push_back(agenda_.emplace(TrueTime{}, i).first);
    }
  }

  void grant(const Grant& grant) {
    for (const Input& input : grant.inputs) accept(input);
    horizon_ = std::max(horizon_, grant.horizon);
    quiet_until_ = std::max({quiet_until_, horizon_, grant.quiet_until});
  }

  void collect(Report& report) {
    active_.clear();
    for (auto due = agenda_.begin(); due != agenda_.end() && due->first < quiet_until_; ++due) {
      active_.push_back(due->second);
      turns_[due->second].horizon = horizon_;
      turns_[due->second].quiet_until = quiet_until_;
    }
    crew_.run(active_.size());
    for (const std::size_t index : active_) {
      Turn& turn = turns_[index];
      rethrow_failure(turn);
      report.records.insert(report.records.end(), turn.records.begin(), turn.records.end());
      turn.records.clear();
      reschedule(index, turn.next_event);
    }
    if (!agenda_.empty()) report.next_event = std::min(report.next_event, agenda_.begin()->first);
  }

  std::vector<DeviceSnapshot> snapshot(TrueTime time) {
    std::vector<DeviceSnapshot> snapshots(turns_.size());
    active_.clear();
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      Turn& turn = turns_[i];
      snapshots[i].device = turn.device;
      turn.horizon = horizon_;
      turn.snapshot = &snapshots[i];
      turn.snapshot_time = time;
      turn.route.add(Part::clock);
      turn.route.add(Part::energy);
      active_.push_back(i);
    }
    crew_.run(active_.size());
    for (Turn& turn : turns_) turn.snapshot = nullptr;
    for (const Turn& turn : turns_) rethrow_failure(turn);
    return snapshots;
  }

 private:
  /// Devices by their next event, so that a window costs nothing for those that sleep through it.
  using Agenda = std::set<std::pair<TrueTime, std::size_t>>;

  void accept(const Input& input) {
    const std::size_t index =
        input.device.value < index_of_.size() ? index_of_[input.device.value] : kNotHosted;
    if (index == kNotHosted) throw std::invalid_argument("input for a device that is hosted elsewhere");
    if (input.time < (std::holds_alternative<input::Packet>(input.what) ? horizon_ : quiet_until_)) {
      throw std::invalid_argument("input for a time that has passed");
    }
    const auto order = [](const Input& of) { return std::pair(of.time, of.what.index()); };
    std::vector<Input>& inputs = turns_[index].inputs;
    const auto place = std::partition_point(inputs.begin(), inputs.end(),
                                            [&](const Input& other) { return order(other) > order(input); });
    inputs.insert(place, input);
    if (input.time < places_[index]->first) reschedule(index, input.time);
  }

  void reschedule(std::size_t index, TrueTime time) {
    auto entry = agenda_.extract(places_[index]);
    entry.value().first = time;
    places_[index] = agenda_.insert(std::move(entry)).position;
  }

  std::vector<Turn> turns_;
  std::vector<std::size_t> index_of_;  ///< By device ID.
  Agenda agenda_;
  std::vector<Agenda::iterator> places_;
  std::vector<std::size_t> active_;
  TrueTime horizon_, quiet_until_;
  Actors actors_;
  Crew crew_;
};

Worker::Worker(std::vector<DeviceSpec> devices, unsigned threads)
    : host_(std::make_unique<Host>(std::move(devices), threads)) {}
Worker::~Worker() = default;

void Worker::grant(const Grant& grant) { host_->grant(grant); }
void Worker::collect(Report& report) { host_->collect(report); }
std::vector<DeviceSnapshot> Worker::snapshot(TrueTime time) { return host_->snapshot(time); }

}  // namespace magpie::node
