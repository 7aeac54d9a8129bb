// What `magpie collect` does.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <vector>

#include "collect/gateway.h"
#include "collect/sink_stream.h"

namespace magpie::collect {

struct Request {
  std::vector<SinkStream::Source> sources;
  std::filesystem::path out;  ///< A gateway can do without.
  bool force = false;
  std::optional<std::chrono::nanoseconds> length;
  /// Without these it is no gateway, and only writes down all that one sink says.
  std::optional<Outputs> outputs;
  Formats formats;
};

/// Until the sources end, the time is up or Ctrl-C. If it throws text::InputError, nothing has changed.
void collect_readings(const Request& request);

}  // namespace magpie::collect
