// What a device's actors say to each other and to their shard. interfaces.h shows who says what to whom.
//
// Only the controller moves a device's time on, so each of its messages says what time it is. The others
// answer with a forecast of their next event, and then hear nothing until something changes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "actors/limits.h"
#include "models/capacitor.h"
#include "node/messages.h"

namespace magpie::node::message {

// Between the shard and the controller.

struct Run {
  Limits limits;
  SmallVector<Input, 1> inputs;  ///< New ones, which may lie past the limits.
};
/// The device has run as far as it may.
struct Stopped {
  std::vector<Record> records;
  TrueTime next_event;
  Receivers receivers;
};
struct ReadMeters {
  TrueTime now;
};
struct Save {};
struct Restore {
  std::string state;
};
enum class Part : std::uint8_t { clock, wake_receiver, energy, controller };
struct Saved {
  Part part{};
  std::string state;
};
struct Failed {
  std::string cause;
};

// The main supply, to the clock and the wake-up receiver.

struct PowerReturns {
  TrueTime now;
};
struct PowerFails {
  TrueTime now;
};

// The clock.

struct SetAlarm {
  TrueTime now;
  core::LocalTime alarm;
  TrueTime busy_until;  ///< The controller will not handle it before this.
};
struct CancelAlarm {
  TrueTime now;
};
struct ReadClock {
  TrueTime now, interrupt;
};
struct DriftChanges {
  TrueTime now;
  Drift drift;
};
struct OscillatorFails {
  TrueTime now;
};
struct ClearFailureFlag {};

struct ClockReads {
  TrueTime time = kEndOfTime, interrupt = kEndOfTime;
  core::LocalTime reading, stamp;  ///< At those two times.
};
struct AlarmWillFire {
  TrueTime time = kEndOfTime;
  ClockReads when_handled;
};
struct ClockChanged {
  bool failed = true;
  bool ram_lost = false;
  TrueTime dry_at = kEndOfTime, refilled_at;  ///< Of its reservoir.
  AlarmWillFire alarm;
};

// The wake-up receiver.

struct Listen {
  std::optional<core::WakePattern> pattern;
};
struct FrameArrives {
  TrueTime now;
  input::Wake wake;
};
struct TakeFrame {};

struct ReceiverDraws {
  Power power;
};
struct WakeWillFire {
  TrueTime time;
};
struct WakeFired {
  core::Frame frame;
  WakeWillFire next;
};

// The energy store.

/// Replaces the loads and the watch from now on.
struct LoadsChange {
  TrueTime now;
  Baseload baseload;
  SmallVector<Load, 5> loads;
  Watch watch;
  /// The controller next needs the voltage at `next_reading` or at the crossing, whichever comes first. If
  /// that is before `certain_until`, the loads cannot change until then, and the answer brings that voltage
  /// too.
  TrueTime next_reading, certain_until;
};
struct ReadVoltage {
  TrueTime now;
};
struct HarvestScales {
  TrueTime now;
  double factor = 1;
};

struct VoltageReads {
  TrueTime time = kEndOfTime;
  core::Millivolts voltage;
};
struct ThresholdWillCross {
  TrueTime time;  ///< If that is far off, this may be an earlier time at which to look again.
  VoltageReads now, next;
};

}  // namespace magpie::node::message
