// What passes between the medium and devices that run ahead of it.
#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <vector>

#include "node/messages.h"

namespace magpie::node {

/// How far past the medium a device may ever run.
inline constexpr Nanos kLongestLead = std::chrono::minutes{5};

/// Where `inputs` has that very wake-up; their end if it is none, or not there.
auto find_wake(auto& inputs, const Input& sought) {
  const auto* wake = std::get_if<input::Wake>(&sought.what);
  return std::find_if(inputs.begin(), inputs.end(), [&](const Input& each) {
    const auto* other = std::get_if<input::Wake>(&each.what);
    return each.time == sought.time && each.device == sought.device && wake != nullptr && other != nullptr &&
           *wake == *other;
  });
}

struct Leg {
  /// Its inputs may lie behind a device, which then goes back. Those that the scout guessed are left out.
  Grant grant;
  /// Guesses that proved wrong, or that a change before them has put in doubt.
  std::vector<Input> withdrawn;
  /// Frames that any scout has lately reported, on patterns that a device keeps vigil on.
  std::vector<Record> foreseen;
  /// Further times at which to read every device's meters.
  std::vector<TrueTime> meter_times;
  /// With either of these, the devices stop at the horizon and report nothing else. They then forget all that
  /// they had reported or been told of meters, so a scout that saved goes on as one that is given its states.
  bool saves = false;
  std::vector<DeviceState> states;
  Nanos lead{};  ///< How far past the horizon it is worth running.
};

struct Progress {
  NodeId device;
  TrueTime frontier;  ///< Unless a new input comes, it has reported all that it does before this.
  /// In this leg it has tuned to this pattern, for a frame that usually comes at once.
  std::optional<core::WakePattern> vigil;
};

struct Metering {
  TrueTime time;
  DeviceSnapshot meters;
};

/// An input or a withdrawal voids the device's records from its time on, and its later meter readings.
/// They are then reported afresh. `next_event` is the earliest frontier in `progress`.
struct LegReport : Report {
  std::vector<Progress> progress;  ///< No device of the scout is left short of the grant's horizon.
  std::vector<Metering> meterings;
  /// Wake-ups that the scout has given its devices, from foreseen frames. Each device's are in order.
  std::vector<Input> guesses;
  /// Of every device if the leg saves, and otherwise of a portable one now and then. Voided like meter
  /// readings.
  std::vector<DeviceState> states;

  void clear() {
    records.clear();
    next_event = kEndOfTime;
    progress.clear();
    meterings.clear();
    guesses.clear();
    states.clear();
  }
};

/// The way to a Scout on another thread or host. Each leg is sent, and then its report received.
class ScoutLink {
 public:
  virtual ~ScoutLink() = default;
  /// `urgent` says that the caller can do nothing until it has the report.
  virtual void send(const Leg& leg, bool urgent) = 0;
  /// Lets a leg or a report that is under way move on, without waiting.
  virtual void nudge() {}
  virtual void receive(LegReport& report) = 0;
};

}  // namespace magpie::node
