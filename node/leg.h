// What passes between the medium and devices that run ahead of it.
#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "node/messages.h"

namespace magpie::node {

/// How far past the medium a device may ever run.
inline constexpr Nanos kLongestLead = std::chrono::minutes{5};
/// A frame that is sooner than this is settled before a guess at it could save a round trip.
inline constexpr Nanos kNearestGuess = std::chrono::milliseconds{250};

struct Leg {
  /// Its inputs may lie behind a device, which then goes back. Some may be guesses.
  Grant grant;
  /// Earlier guesses that proved wrong. They go before the grant's inputs come.
  std::vector<Input> withdrawn;
  /// Further times at which to read every device's meters.
  std::vector<TrueTime> meter_times;
  /// With either of these, the devices stop at the horizon and report nothing else. They then forget all that
  /// they had reported or been told of meters, so a scout that saved goes on as one that is given its states.
  bool saves = false;
  std::vector<DeviceState> states;
  Nanos lead{};  ///< How far past the horizon it is worth running.
};

/// A device has stopped where it begins to listen for a frame that usually comes at once.
struct Vigil {
  core::WakePattern pattern;
  TrueTime since;
};

struct Progress {
  NodeId device;
  TrueTime frontier;  ///< Unless a new input comes, it has reported all that it does before this.
  std::optional<Vigil> vigil;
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
  /// Of every device if the leg saves, and otherwise of a portable one now and then. Voided like meter
  /// readings.
  std::vector<DeviceState> states;

  void clear() {
    records.clear();
    next_event = kEndOfTime;
    progress.clear();
    meterings.clear();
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
