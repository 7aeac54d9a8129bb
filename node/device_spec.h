// Everything needed to build one emulated device.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <variant>
#include <vector>

#include "core/config.h"
#include "core/port.h"
#include "node/hardware.h"
#include "node/units.h"

namespace magpie::node {

/// Recorded power. Each sample holds until the next, and the whole repeats.
struct PowerTrace {
  struct Sample {
    Nanos end;  ///< From the trace's start; strictly increasing. The last is the trace's duration.
    Power power;
  };
  std::vector<Sample> samples;
};

enum class Scenario : std::uint8_t { office, stairs, washer, jogging, cars };

struct ConstantHarvest {
  Power power;
};
/// A synthetic process of charging times, each turned into the power that gathers `store` in that time.
struct ScenarioHarvest {
  Scenario scenario = Scenario::office;
  Energy store;
};
/// Each device starts at its own random offset.
struct TraceHarvest {
  std::shared_ptr<const PowerTrace> trace;
};
/// The paper's idealisation: a supply that holds the store at the clamp and covers every load.
struct AlwaysReady {};
using HarvestSpec = std::variant<ConstantHarvest, ScenarioHarvest, TraceHarvest, AlwaysReady>;

/// Called at each boot.
using FirmwareFactory = std::function<std::shared_ptr<core::Firmware>(const core::Config&)>;

/// Sees each event with the commands that it drew. Called on any of the worker's threads, but never on
/// two at once for one device. The spans in both last for the call.
using FirmwareTap = std::function<void(const core::Event&, const core::Commands&)>;

struct DeviceSpec {
  std::uint64_t seed = 0;  ///< The run's; streams are keyed by it and `config.id`.
  core::Config config;
  Hardware hardware;
  HarvestSpec harvest;
  FirmwareFactory firmware;
  FirmwareTap tap;       ///< Optional.
  bool flicker = false;  ///< It stands under lamps that flicker with the mains.
};

}  // namespace magpie::node
