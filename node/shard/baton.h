// The one message that a device's actors pass among themselves.
#pragma once

#include <bit>
#include <cstdint>
#include <exception>
#include <optional>
#include <utility>

#include "models/capacitor.h"
#include "node/cache.h"
#include "node/messages.h"

namespace magpie::node {

/// A device's actors, in the order in which a baton visits them. The loads of the first two reach the
/// energy actor in the same round.
enum class Part : std::uint8_t { clock, wake_receiver, energy, controller };
inline constexpr std::size_t kParts = 4;

/// The parts that have something to do in this round.
class Route {
 public:
  void add(Part part) { parts_ |= 1U << static_cast<unsigned>(part); }
  [[nodiscard]] bool empty() const { return parts_ == 0; }
  /// Every round ends at the controller.
  Part take_next() {
    if (empty()) return Part::controller;
    const auto next = static_cast<Part>(std::countr_zero(parts_));
    parts_ &= parts_ - 1;
    return next;
  }

 private:
  unsigned parts_ = 0;
};

enum class PowerEdge : std::uint8_t { none, up, down };

// In each of these, the part clears the requests as it serves them and brings the replies up to date.

struct ClockExchange {
  struct Request {
    PowerEdge power = PowerEdge::none;
    bool fail = false;
    bool clear_failure = false;
    std::optional<Drift> drift;
    std::optional<core::LocalTime> alarm;
    std::optional<TrueTime> read_with_stamp;
  } request;

  TrueTime read_at = kEndOfTime, stamp_at = kEndOfTime;
  core::LocalTime now, stamp;
  bool failed = true;
  bool ram_lost = false;  ///< Stays set until the controller has seen it.
  TrueTime alarm_time = kEndOfTime, dry_at = kEndOfTime, refilled_at;
};

struct WakeExchange {
  struct Request {
    PowerEdge power = PowerEdge::none;
    std::optional<input::Wake> heard;
    /// Nothing else is due before this, so the receiver may move the baton on to an earlier interrupt.
    TrueTime idle_until;
  } request;
  std::optional<core::WakePattern> pattern;  ///< A standing request.

  std::optional<core::Frame> fired;  ///< Stays set until the controller has taken it.
  TrueTime next_interrupt = kEndOfTime;
  Power load;
};

struct EnergyExchange {
  struct Request {
    bool replan = false;  ///< With `baseload`, `loads` and `watch`.
    std::optional<double> harvest_factor;
  } request;
  Baseload baseload;
  SmallVector<Load, 5> loads;
  Watch watch;

  TrueTime read_at = kEndOfTime;
  core::Millivolts voltage;
  TrueTime next_crossing;

  void archive(auto& archive) { archive(request, baseload, loads, watch, read_at, voltage, next_crossing); }
};

/// Each device has one baton, and only its holder may touch it. The worker hands it to the controller to
/// run a window, and has it back when the controller has nothing left to do before the horizon.
struct Baton {
  NodeId device;
  TrueTime now;
  TrueTime horizon, quiet_until;  ///< As in Grant, but the second is never the earlier.
  TrueTime next_event;
  TrueTime sure_alarm =
      kEndOfTime;                  ///< If set, the firmware is called next, and then, unless an input comes.
  const void* firmware = nullptr;  ///< Only to be prefetched.
  Route route;

  ClockExchange clock;
  WakeExchange wake;
  EnergyExchange energy;

  SmallVector<Input, 1> inputs;  ///< Not yet applied; the next one is last.
  SmallVector<Record, 3> records;
  std::exception_ptr failure;

  /// When set, the parts only read their meters into it, as they will stand at `snapshot_time`.
  DeviceSnapshot* snapshot = nullptr;
  TrueTime snapshot_time;
  core::LocalTime snapshot_reading;

  /// Has this round bring what the firmware needs for an interrupt that comes now.
  void ask_for_readings() {
    clock.request.read_with_stamp = now;
    route.add(Part::clock);
    route.add(Part::energy);
  }

  /// Before a run: spares the round in which the controller would only ask for those.
  void skip_to_alarm() {
    if (sure_alarm >= quiet_until || (!inputs.empty() && inputs.back().time <= sure_alarm)) return;
    now = std::exchange(sure_alarm, kEndOfTime);
    ask_for_readings();
  }

  /// Whether it holds this instant's voltage. If not, asks for it.
  bool has_voltage() {
    if (energy.read_at == now) return true;
    route.add(Part::energy);
    return false;
  }

  void signal_power(PowerEdge edge) {
    clock.request.power = edge;
    wake.request.power = edge;
    route.add(Part::clock);
    route.add(Part::wake_receiver);
  }

  template <typename What>
  void record(const What& what) {
    records.push_back({now, device, what});
  }

  void archive(auto& archive) { archive(now, next_event, sure_alarm, clock, wake, energy, inputs); }
};

}  // namespace magpie::node
