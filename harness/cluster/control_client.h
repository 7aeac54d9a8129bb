// The client's end of the Control call: what `magpie ctl` and the live view do.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cluster/access.h"
#include "node/units.h"

namespace magpie::cluster {

struct ControlRequest {
  enum class Verb : std::uint8_t {
    status,
    pause,
    resume,
    step,
    speed,
    inject,
    stop,
    lift,
    faults,
    device,
    until,
    move,
    devices,
    links,
    counters,
    wait,
    seek,
    follow,
  };
  Verb verb = Verb::status;
  Nanos step = std::chrono::seconds{1};  ///< For `seek`, the time to go to.
  double speed = 0;
  std::string fault;  ///< One entry of a manifest's `faults`, in YAML; for `lift`, an index or a kind.
  NodeId device;
  std::vector<std::size_t> events;  ///< For `until`: indices into kEventNames.
  Nanos within{};
  std::vector<NodeId> only;  ///< For `until` and `follow`; none means every device.
  double x_m = 0, y_m = 0;
  std::optional<double> z_m;
  bool frames = false, log = false;
};

/// Zero stands for as fast as possible.
constexpr bool is_speed(double speed) { return speed == 0 || (speed >= 1e-6 && speed <= 1e9); }
/// A number of times real time, or "max".
double read_speed(const text::Value& value);
/// What a run can go on until, in the order of v1::Until::Event.
inline const text::Names kEventNames{"brownout", "violation", "fault", "boot", "formed", "frame"};

/// Returns the run's status afterwards, as JSON; for a verb that lets it run to some point, once it is there.
/// `follow` meanwhile prints what happens, until the run ends.
/// Throws text::InputError if the medium refuses, and std::runtime_error if it does not answer.
std::string control(const ClientAccess& access, const ControlRequest& request);

class Channel;

/// For any number of threads.
class JsonControl {
 public:
  explicit JsonControl(const ClientAccess& access);
  ~JsonControl();
  JsonControl(const JsonControl&) = delete;
  JsonControl& operator=(const JsonControl&) = delete;

  /// Takes a v1::Command in Protocol Buffers' own JSON, and answers and throws as `control` does.
  [[nodiscard]] std::string send(const std::string& command) const;

 private:
  std::unique_ptr<Channel> channel_;
};

}  // namespace magpie::cluster
