// What passes between the medium and devices that run ahead of it.
#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "node/messages.h"

namespace magpie::node {

/// How far past the medium a device may run.
inline constexpr Nanos kLongestLead = std::chrono::minutes{2};
/// A frame that is sooner than this is settled before a guess at it could save a round trip.
inline constexpr Nanos kNearestGuess = std::chrono::milliseconds{250};

struct Leg {
  /// Its inputs may lie behind a device, which then goes back. Some may be guesses.
  Grant grant;
  /// Earlier guesses that proved wrong. They go before the grant's inputs come.
  std::vector<Input> withdrawn;
  /// Further times at which to read every device's meters.
  std::vector<TrueTime> meter_times;
};

/// A device has stopped where it begins to listen for the pattern that last woke it.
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

  void clear() {
    records.clear();
    next_event = kEndOfTime;
    progress.clear();
    meterings.clear();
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
