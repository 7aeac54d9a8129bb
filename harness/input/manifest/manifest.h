// One emulation, fully resolved: every default is filled in and every value checked.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/config.h"
#include "manifest/fault.h"
#include "node/device_spec.h"
#include "node/units.h"
#include "text/value.h"

namespace magpie::manifest {

using NodePair = std::pair<NodeId, NodeId>;

struct Position {
  double x_m = 0, y_m = 0, z_m = 0;
};

/// Log-distance path loss, and the levels that turn it into who hears whom.
struct Propagation {
  double tx_power_dbm = 14;
  double reference_loss_db = 31.7;  ///< At 1 m: free space at 915 MHz.
  double exponent = 2;
  double wake_sensitivity_dbm = -54;
  double main_sensitivity_dbm = -100;
};

struct Link {
  NodeId a, b;
  double gain_db = 0;  ///< Relative to the other links; only capture looks at it.
};

struct MediumSettings {
  enum class Topology : std::uint8_t { clique, links, positions };
  Topology topology = Topology::clique;
  std::vector<Link> links;          ///< Both ways. The sink's links are listed like any other.
  std::vector<Position> positions;  ///< By device ID, from the sink on.
  Propagation propagation;
  std::vector<NodePair> hidden;
  double hidden_fraction = 0;  ///< Of reporter pairs, drawn from the seed, besides `hidden`.
  double loss = 0;             ///< Per frame and receiver.
  std::optional<double> capture_db;
  double false_wakes_hz = 0;  ///< Per listening device.
  bool shared_band = true;    ///< Whether wake-up frames and packets interfere with each other.
};

/// What only the baselines read.
struct BaselineSettings {
  enum class Model : std::uint8_t { normal, exponential, mixture };
  Model model = Model::normal;
  Nanos cycle{};
  bool whole_store = false;
};

/// The part of a device's Config that does not follow from its hardware.
struct ProtocolSettings {
  std::uint16_t fixed_k = 0;  ///< Zero adapts K.
  std::uint8_t quantile_percent = 90;
  std::uint8_t r_max = 3;
  std::uint8_t l_max = 3;
  bool time_upkeep = true;
  bool notify = true;
  Nanos listen_window = std::chrono::seconds{4};
  Nanos default_charge_time = std::chrono::seconds{1};
  Drift drift_bound{20'000};   ///< Rho of Eq. (3): what the firmware is told, whatever the clocks do.
  double energy_margin = 0.1;  ///< E_m of Eq. (4), as a share of the other terms.
  core::Extensions extensions;
  BaselineSettings baseline;
};

/// A recorded trace that some device replays.
struct TraceFile {
  std::filesystem::path path;  ///< Absolute.
  std::string hash;            ///< Of the samples as they are replayed.
  text::Value keys;            ///< What a manifest says to read it again, path and hash included.
  std::shared_ptr<const node::PowerTrace> power;
};

struct Device {
  node::Hardware hardware;
  node::HarvestSpec harvest;
  core::Config config;         ///< What it is provisioned with, ID included.
  std::optional<Drift> drift;  ///< Fixed by the manifest rather than drawn.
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
  std::vector<Device> devices;  ///< By ID, from the sink on.
  std::vector<Fault> faults;

  ProtocolSettings settings;
  // What a reporter has unless `nodes` says otherwise. An emulation looks only at `devices`.
  node::Hardware hardware;
  node::HarvestSpec harvest;
  std::vector<TraceFile> traces;
  std::vector<std::string> warnings;  ///< For the user; each names its file and line.
};

}  // namespace magpie::manifest
