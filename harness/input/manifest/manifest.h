// One emulation, fully resolved: every default is filled in and every value checked.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "catalogue/catalogue.h"
#include "core/config.h"
#include "manifest/calendar.h"
#include "manifest/fault.h"
#include "manifest/fitting.h"
#include "manifest/own_firmware.h"
#include "manifest/position.h"
#include "manifest/protocol_settings.h"
#include "manifest/region.h"
#include "node/device_spec.h"
#include "node/units.h"
#include "text/value.h"

namespace magpie::manifest {

using NodePair = std::pair<NodeId, NodeId>;

/// Log-distance path loss, and the levels that turn it into who hears whom.
struct Propagation {
  double tx_power_dbm = 14;
  double reference_loss_db = 31.7;  ///< At the reference distance. This is free space at 1 m and 915 MHz.
  double exponent = 2;
  double wake_sensitivity_dbm = -54;
  double main_sensitivity_dbm = -100;
  double reference_distance_m = 1;
};

struct Link {
  NodeId a, b;
  double gain_db = 0;  ///< Relative to the other links.
};

/// Each floor between two devices takes `loss_db` from both radios.
struct Floors {
  double height_m = 3;
  double loss_db = 0;

  /// z / height, rounded down. A nanometre's allowance keeps 3 x 3.1 m from falling short of floor 3.
  [[nodiscard]] int floor_of(const Position& position) const {
    return static_cast<int>(std::floor((position.z_m + 1e-9) / height_m));
  }
};

/// A segment of the floor plan, which takes `loss_db` from a straight path through it.
struct Wall {
  Position from, to;  ///< Their z is not used.
  double loss_db = 0;
  std::optional<int> floor;  ///< Without one, it stands on every floor.
};

/// A device goes in straight lines from its position at time zero through these, and stays at the last.
struct Route {
  struct Waypoint {
    Nanos at{};
    Position position;
  };
  std::vector<Waypoint> waypoints;  ///< In order of time.
  bool repeats = false;             ///< It then begins again.
  bool is_from_file = false;
};

/// Where one device's radio departs from Propagation.
struct RadioLevels {
  std::optional<double> tx_power_dbm, wake_sensitivity_dbm, main_sensitivity_dbm;
};

/// What befalls frames from one device to another, in that direction only.
struct LinkLoss {
  NodeId from, to;
  double loss = 0;            ///< The share that is lost, besides MediumSettings::loss.
  double attenuation_db = 0;  ///< Besides the path loss.
};

/// What was measured of frames from one device to another. It holds until that direction's next measurement.
struct MeasuredLink {
  NodeId from, to;
  Nanos at{};
  std::optional<double> level_dbm;  ///< In place of the topology's.
  double delivery = 1;              ///< The share that arrives, of the frames that nothing else befalls.
};

/// A normal term in each pair's path loss, in dB, that changes with time.
struct Fading {
  double sigma_db = 0;
  Nanos coherence = std::chrono::seconds{1};  ///< How long one draw holds.
};

struct MediumSettings {
  enum class Topology : std::uint8_t { clique, links, positions };
  Topology topology = Topology::clique;
  std::vector<Link> links;          ///< Both ways. The sink's links are listed like any other.
  std::vector<Position> positions;  ///< By device ID, at time zero. Empty in other topologies.
  Propagation propagation;
  std::vector<NodePair> hidden;
  double hidden_fraction = 0;  ///< Of reporter pairs, drawn from the seed, besides `hidden`.
  double loss = 0;             ///< Per frame and receiver.
  std::optional<double> capture_db;
  double false_wakes_hz = 0;  ///< Per listening device.
  bool shared_band = true;    ///< Whether wake-up frames and packets interfere with each other.

  std::optional<Floors> floors;
  std::vector<Wall> walls;
  std::map<NodeId, Route> routes;
  std::map<NodeId, RadioLevels> radios;
  std::vector<LinkLoss> link_losses;
  std::vector<MeasuredLink> measured;  ///< In any topology. Under `links`, these exist besides those listed.
  double shadowing_db = 0;             ///< The standard deviation of a term that each pair draws once.
  Fading fading;
  std::optional<double> duty_cycle;                    ///< The share of any hour for which a device may send.
  std::uint32_t carrier_khz = node::kUsualCarrierKhz;  ///< Of channel 0.
  /// As on `board`: signal, noise and interference decide a frame's fate, and sensitivities are no
  /// thresholds.
  bool physical = false;

  [[nodiscard]] double tx_power_dbm(NodeId device) const {
    const auto own = radios.find(device);
    return own == radios.end() ? propagation.tx_power_dbm
                               : own->second.tx_power_dbm.value_or(propagation.tx_power_dbm);
  }
  [[nodiscard]] int floor_of(const Position& position) const {
    return floors ? floors->floor_of(position) : 0;
  }
};

/// A recorded trace that some device replays.
struct TraceFile {
  std::filesystem::path path;  ///< Absolute.
  std::string hash;            ///< Of the samples as they are replayed.
  text::Value keys;            ///< What a manifest says to read it again, path and hash included.
  std::shared_ptr<const node::PowerTrace> power;
};

/// What some reporters' readings stand for: `scale` x value + `offset`, in `unit`. Only a gateway reads it.
struct Sensor {
  std::vector<NodeId> ids;
  std::string name, unit;
  double scale = 1, offset = 0;
  std::uint8_t value = 1;  ///< Which of a reading's values, from 1.
};

// See image_keys.h.
struct ImageFile;
struct OwnImage;

struct Device {
  node::Hardware hardware;
  node::HarvestSpec harvest;
  core::Config config;         ///< What it is provisioned with, ID included.
  std::optional<Drift> drift;  ///< Fixed by the manifest rather than drawn.
  node::Exposure exposure;
  OwnFirmware firmware;
  std::shared_ptr<const OwnImage> image;  ///< If it has one, any library only gives it its settings.
  std::string label;                      ///< What the user calls it, if anything.
  Fitting fitting;
  Climate climate;
  std::string group;  ///< Results are also given by this name, unless it is empty.
  SensedSignal signal;
  Nanos installed{};              ///< Until then it is absent, and owes nothing.
  std::optional<Nanos> replaced;  ///< A new board then takes its place and its ID.

  /// A library, or an image without Magpie's port.
  [[nodiscard]] bool runs_other_firmware() const;
};

/// What ends a run before its duration.
enum class StopCondition : std::uint8_t { formed, first_brownout, all_dark };
inline constexpr std::array<std::string_view, 3> kStopConditionNames{"formed", "first_brownout", "all_dark"};

struct AlarmSettings {
  Nanos mean_interval{};  ///< Of each reporter.
  Nanos within{};
};

struct Manifest {
  std::string name;
  std::uint64_t seed = 1;
  Nanos duration{};
  std::uint16_t reporters = 0;
  std::string profile = "paper";
  std::string protocol = "magpie";
  Drift drift{20'000};  ///< Each clock draws its error from plus or minus this.
  MediumSettings medium;
  std::vector<Device> devices;  ///< By ID: the first sink, the reporters, then any further sinks.
  std::vector<Fault> faults;

  ProtocolSettings settings;
  // What a reporter has unless `nodes` says otherwise. An emulation looks only at `devices`.
  node::Hardware hardware;
  node::HarvestSpec harvest;
  std::vector<TraceFile> traces;
  std::vector<Sensor> sensors;
  std::vector<std::string> warnings;  ///< For the user. Those of reading name their file and line.

  node::Exposure exposure;  ///< Goes with `harvest`.
  Calendar start;
  std::optional<Nanos> report_every;  ///< Each reporter owes a reading in each such period from time zero.
  std::optional<StopCondition> stop_when;
  std::optional<Nanos> judge_from;    ///< The service is also counted from this time on.
  std::optional<Nanos> heard_within;  ///< How long a reporter that could deliver may go unheard.
  text::Value expect;                 ///< What a run must achieve. Campaigns read it; the emulation does not.
  OwnFirmware firmware;               ///< From `protocol`. An emulation looks only at `devices`.
  Libraries libraries;
  std::map<std::filesystem::path, std::shared_ptr<const ImageFile>> images;  ///< By canonical path.
  catalogue::Parts parts;  ///< Its own, and those of the catalogue that it names.
  Fitting fitting;         ///< Goes with `hardware`.
  Climate climate;
  const Region* region = nullptr;  ///< One of kRegions, if it names any.
  SensedSignal signal;
  bool computed_values = false;  ///< What firmware delivers need not be what its sensor read.
  Holidays holidays;             ///< They are part of every `hours`.
  std::optional<AlarmSettings> alarms;

  [[nodiscard]] node::Alarms alarms_of(const Device& device) const {
    if (!alarms || is_sink(device.config.id)) return {};
    return {alarms->mean_interval, TrueTime{device.installed}};
  }
  [[nodiscard]] bool is_sink(NodeId id) const { return id == kSinkId || id.value > reporters; }
  [[nodiscard]] std::size_t sink_count() const { return devices.size() - reporters; }
  /// Device 0, then N + 1, N + 2...
  [[nodiscard]] NodeId sink_id(std::size_t index) const {
    return index == 0 ? kSinkId : NodeId{static_cast<std::uint16_t>(reporters + index)};
  }
};

}  // namespace magpie::manifest
