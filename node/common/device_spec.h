// Everything needed to build one emulated device.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "core/config.h"
#include "core/port.h"
#include "node/hardware.h"
#include "node/hours.h"
#include "node/messages.h"
#include "node/units.h"

namespace magpie::node {

class Machine;

/// Recorded power. Each sample holds until the next, and the whole repeats.
struct PowerTrace {
  struct Sample {
    Nanos end;  ///< From the trace's start; strictly increasing. The last is the trace's duration.
    Power power;
  };
  std::vector<Sample> samples;
};

enum class Scenario : std::uint8_t { office, stairs, washer, jogging, cars };

/// A photovoltaic cell under steady lamps.
struct LitCell {
  double light_lx = 0;
  double area_m2 = 0;
  double efficiency = 0.1;
  double efficacy_lm_per_w = 300;
};

struct ConstantHarvest {
  Power power;
  std::optional<LitCell> cell;  ///< What `power` was worked out from, if anything.
};
/// A synthetic process of charging times, each turned into the power that gathers `store` in that time.
struct ScenarioHarvest {
  Scenario scenario = Scenario::office;
  Energy store;
};
struct TraceHarvest {
  std::shared_ptr<const PowerTrace> trace;
  std::optional<Nanos> start;  ///< The offset at time zero. Without it, each device draws its own.
};
/// The paper's idealisation: a supply that holds the store at the clamp and covers every load.
struct AlwaysReady {};
using HarvestSpec = std::variant<ConstantHarvest, ScenarioHarvest, TraceHarvest, AlwaysReady>;

/// When, and how much of, its source a device gets.
struct Exposure {
  Hours hours;
  double scale = 1;
  double spread = 0;  ///< Each device draws a further factor once, from 1 plus or minus this.

  /// `scale` times the device's draw.
  [[nodiscard]] double factor(std::uint64_t seed, NodeId device) const;
};

/// Called at each boot.
using FirmwareFactory = std::function<std::shared_ptr<core::Firmware>(const core::Config&)>;

/// Sees each event with the commands that it drew. Called on any of the worker's threads, but never on
/// two at once for one device. The spans in both last for the call.
using FirmwareTap = std::function<void(const core::Event&, const core::Commands&)>;

/// Calls the firmware in the controller's stead, as a debugger would: it knows the true time, and keeps that
/// from the firmware. What it returns lasts until the thread's next call.
using FirmwareProbe = std::function<std::span<const record::Remark>(core::Firmware&, TrueTime,
                                                                    const core::Event&, core::Commands&)>;

struct DeviceSpec {
  std::uint64_t seed = 0;  ///< The run's; streams are keyed by it and `config.id`.
  core::Config config;
  Hardware hardware;
  HarvestSpec harvest;
  FirmwareFactory firmware;
  FirmwareTap tap;       ///< Optional.
  bool flicker = false;  ///< It stands under lamps that flicker with the mains.
  Exposure exposure;
  FirmwareProbe probe;  ///< Optional.
  /// Optional: takes the place of `firmware`, `tap` and `probe`.
  std::function<std::shared_ptr<Machine>(const DeviceSpec&)> machine;
};

}  // namespace magpie::node
