// Recorded harvests, in text or HDF5, as power over time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "node/device_spec.h"
#include "trace/source.h"

namespace magpie::trace {

/// A longer recording is replayed as means over runs of 2, 4, 8... samples, which keeps its energy.
inline constexpr std::size_t kMaxReplayedSamples = std::size_t{1} << 20U;

struct Recording {
  node::PowerTrace power;
  std::string format;
  std::uint64_t samples = 0;  ///< In the file.
  Nanos duration{};
  double energy_j = 0;
  std::string hash;  ///< Of `power`, so it does not depend on how the file was saved.
  std::vector<std::string> warnings;
  /// Of a dated recording: the first sample's date and time as written, from 1970-01-01 00:00 in its own
  /// zone.
  std::optional<Nanos> first_time;
};

/// Streams the file, in bounded memory. Throws text::InputError.
Recording read_recording(const Source& source);

}  // namespace magpie::trace
