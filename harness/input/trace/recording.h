// Recorded harvests, in any of the formats, as power over time.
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

/// What a reader took from its file, for the user to check.
struct Reading {
  struct Values {
    std::string name;
    std::size_t column = 0;  ///< From 1; zero where the format has no columns.
    std::string unit;
  };
  Values values;
  std::optional<Values> current;
  std::string times;  ///< In words.
  std::string sheet;
  std::int64_t first_line = 0, last_line = 0;  ///< Zero where the format has no lines.
};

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
  bool counts_from_1970 = false;  ///< Its times are Unix times, so `first_time` is in UTC.
  Reading reading;
  std::uint64_t missing_filled = 0;  ///< Among `samples`.
  std::uint64_t missing_cut = 0;     ///< Off either end.

  void warn_first(const std::vector<std::string>& earlier) {
    warnings.insert(warnings.begin(), earlier.begin(), earlier.end());
  }
};

/// Streams the file, in bounded memory. Throws text::InputError.
Recording read_recording(const Source& source);
/// For a manifest that names the samples by their hash. If an earlier release's rules give those samples and
/// today's do not, they are read by the earlier rules, with a warning. The result may have another hash.
Recording read_recording(const Source& source, std::string_view hash);

}  // namespace magpie::trace
