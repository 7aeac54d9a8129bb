// How a device's store would fare over weeks, under a steady draw in place of its firmware.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "manifest/manifest.h"
#include "models/circuit.h"

namespace magpie::run {

/// What a device's loads take from its store while it is up.
struct Draw {
  Power lit, dark;
};
/// The least: idling, and sending what it owes. With `wake_radio`, its receiver is always on.
Draw least_draw(const manifest::Manifest& manifest, const manifest::Device& device, bool wake_radio);

/// Gives devices sources that change seldom enough to be followed for weeks.
class SmoothDevices {
 public:
  enum class Traces : std::uint8_t { means, peaks };

  explicit SmoothDevices(const manifest::Manifest& manifest, Traces traces = Traces::means)
      : manifest_(manifest), traces_(traces) {}
  node::DeviceSpec spec_of(const manifest::Device& device);

 private:
  node::HarvestSpec smoothed(const node::HarvestSpec& source, NodeId device);
  node::TraceHarvest smoothed(const node::TraceHarvest& recorded);
  [[nodiscard]] node::Exposure smoothed(node::Exposure exposure) const;
  node::Temperature smoothed(const node::Temperature& temperature);

  const manifest::Manifest& manifest_;
  Traces traces_;
  std::map<const node::PowerTrace*, std::shared_ptr<const node::PowerTrace>> smooth_;
  std::map<const void*, std::shared_ptr<const std::vector<node::Temperature::Step>>> hourly_;
};

/// The length of the device's longest recording; zero if it replays none.
Nanos recorded_for(const manifest::Device& device);

/// From `time` on, the harvest is multiplied by `factor`.
struct Dimming {
  TrueTime time;
  double factor = 1;
};
/// Of the blackouts and dimmings that are sure to strike the device, in order.
std::vector<Dimming> dimmings_of(const manifest::Manifest& manifest, NodeId device);

class Forecast {
 public:
  /// Bands wider than a run's, since no instant matters here.
  static constexpr core::Millivolts kCoarseBand{50};

  struct Findings {
    double up_s = 0;
    double longest_off_s = 0;
    std::optional<TrueTime> first_boot, first_brownout;
    Energy least_stored, most_stored;
    // As if the store stood at the mean rail voltage and the device stayed up.
    double offered_j = 0, needed_j = 0;
  };

  Forecast(const node::DeviceSpec& spec, Draw draw, std::vector<Dimming> dimmings = {},
           core::Millivolts band = kCoarseBand);
  Forecast(const Forecast&) = delete;
  Forecast& operator=(const Forecast&) = delete;

  /// Starts the findings afresh. `time` must not be in the past.
  void start(TrueTime time, Energy stored, bool up);
  void run_until(TrueTime until);
  void set_draw(Draw draw) { draw_ = draw; }

  [[nodiscard]] const Findings& findings() const { return findings_; }
  [[nodiscard]] const node::Circuit& circuit() const { return circuit_; }
  /// Below the first it browns out at its next packet, and at the second it boots.
  [[nodiscard]] Energy floor() const { return floor_; }
  [[nodiscard]] Energy boot() const { return boot_; }

 private:
  /// Through a span in which the sources do not change.
  void cross(TrueTime end);
  /// Returns whether the device then went up or down.
  bool step(Power draw, TrueTime end);

  node::Circuit::Design design_;
  node::Circuit circuit_;
  Draw draw_;
  std::vector<Dimming> dimmings_;
  std::size_t next_dimming_ = 0;
  core::Millivolts rail_;
  Energy boot_, floor_;

  bool up_ = false;
  double off_s_ = 0;
  Findings findings_;
};

}  // namespace magpie::run
