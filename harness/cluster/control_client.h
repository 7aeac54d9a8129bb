// What `magpie ctl` does.
#pragma once

#include <cstdint>
#include <string>

#include "cluster/access.h"
#include "node/units.h"

namespace magpie::cluster {

struct ControlRequest {
  enum class Verb : std::uint8_t { status, pause, resume, step, speed, inject, stop, lift, faults, device };
  Verb verb = Verb::status;
  Nanos step = std::chrono::seconds{1};
  double speed = 0;
  std::string fault;  ///< One entry of a manifest's `faults`, in YAML; for `lift`, an index or a kind.
  NodeId device;
};

/// Zero stands for as fast as possible.
constexpr bool is_speed(double speed) { return speed == 0 || (speed >= 1e-6 && speed <= 1e9); }
/// A number of times real time, or "max".
double read_speed(const text::Value& value);

/// Returns the run's status afterwards, as JSON; for a step, once it has been taken.
/// Throws text::InputError if the medium refuses, and std::runtime_error if it does not answer.
std::string control(const ClientAccess& access, const ControlRequest& request);

}  // namespace magpie::cluster
