// One device's current, voltage and traced pins against time. As for a timeline, the run is repeated.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::capture {

struct WaveformQuery {
  NodeId device;
  TrueTime from, to;
  Nanos step{};
};

struct Waveform {
  /// Over the step that begins at `time`.
  struct Sample {
    TrueTime time;
    double watts = 0;  ///< The mean of what it consumed.
    double volts = 0;  ///< The mean of the store's at the two ends.

    [[nodiscard]] double amperes() const { return volts > 0 ? watts / volts : 0; }
  };
  struct Edge {
    TrueTime time;
    unsigned pin = 0;
    char level = 'z';  ///< '0', '1', or 'z' while the device has no power.
  };

  WaveformQuery query;
  std::vector<Sample> samples;
  std::vector<Edge> edges;  ///< Each pin's begin with its level at `from`.
};

/// Throws std::runtime_error if the run breaks.
Waveform record_waveform(const manifest::Manifest& manifest, const WaveformQuery& query);

/// A value change dump, as GTKWave and PulseView read it.
std::string as_vcd(const Waveform& waveform);
/// The samples alone.
std::string as_csv(const Waveform& waveform);

}  // namespace magpie::capture
