// The readers behind read_recording.
#pragma once

#include "trace/recording.h"

namespace magpie::trace {

Recording read_text_trace(const Source& source);
bool is_hdf5(const std::filesystem::path& file);
Recording read_hdf5_trace(const Source& source);
// `start` is a file's first few bytes.
bool is_rocketlogger(std::string_view start);
Recording read_rocketlogger_trace(const Source& source);
inline constexpr std::size_t kMostJsonBytes = std::size_t{256} << 20U;
bool is_json(std::string_view start);
Recording read_simba_trace(const Source& source);

/// "every 1ms, as period says".
inline std::string times_by_period(Nanos period) {
  return "every " + text::format_time(period) + ", as period says";
}

}  // namespace magpie::trace
