// Everything needed to build one emulated device.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/config.h"
#include "core/port.h"
#include "node/alarm_times.h"
#include "node/hardware.h"
#include "node/hours.h"
#include "node/messages.h"
#include "node/temperature.h"
#include "node/units.h"

namespace magpie::node {

class Machine;

/// In a recording of light, this stands for one lux.
inline constexpr Power kOneLux{1000};

/// Recorded power. Each sample holds until the next, and the whole repeats.
struct PowerTrace {
  struct Sample {
    Nanos end;  ///< From the trace's start; strictly increasing. The last is the trace's duration.
    Power power;
  };
  std::vector<Sample> samples;
};

enum class Scenario : std::uint8_t { office, stairs, washer, jogging, cars };

/// An ideal cell under steady lamps, which gives a share of the light's power at any voltage.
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
/// Light on real cells.
struct CellHarvest {
  Panel panel;
  double light_lx = 0;
  std::optional<TraceHarvest> recorded;  ///< In place of `light_lx`.
};
/// A source that gives this current at any voltage up to the clamp.
struct CurrentHarvest {
  Amperes current;
};
struct Harvest;
/// Sources that add up. Each has its own hours, and the light of those with equal panels falls on one.
struct SummedHarvest {
  std::shared_ptr<const std::vector<Harvest>> sources;  ///< None of them is a sum, or always ready.
};
using HarvestSpec = std::variant<ConstantHarvest, ScenarioHarvest, TraceHarvest, AlwaysReady, CellHarvest,
                                 CurrentHarvest, SummedHarvest>;

/// Within its hours the light goes on and off at random, for spells of these mean lengths.
struct Occupancy {
  Nanos present{}, absent{};
  std::string room;  ///< Devices in one room share the switch. Without one, each has its own.
};

/// When, and how much of, its source a device gets.
struct Exposure {
  Hours hours;
  double scale = 1;
  double spread = 0;  ///< Each device draws a further factor once, from 1 plus or minus this.
  std::optional<Occupancy> occupancy;

  /// `scale` times the device's draw.
  [[nodiscard]] double factor(std::uint64_t seed, NodeId device) const;
};

struct Harvest {
  HarvestSpec source;
  /// Of a sum, the factors multiply those of its sources, and the hours are those in which any has light.
  Exposure exposure;
};

/// Those of a sum, or else the harvest itself.
std::vector<Harvest> sources_of(const Harvest& harvest);
/// Whether any source is a cell or a current, whose power depends on the store's voltage.
bool has_generator(const HarvestSpec& source);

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
  Temperature temperature;
  Signal signal;
  Alarms alarms;
};

}  // namespace magpie::node
