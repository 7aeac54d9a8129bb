// A `harvest` section.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::manifest {

struct Harvest {
  node::HarvestSpec source;
  node::Exposure exposure;
};

/// Reads each trace once, however many sections name it, and lists it in the manifest.
class HarvestReader {
 public:
  /// `store` is what a scenario's charging times gather.
  HarvestReader(Manifest& manifest, std::filesystem::path folder, Energy store)
      : manifest_(manifest), folder_(std::move(folder)), store_(store) {}

  /// A section that names no source changes `inherited`, such as the top-level one.
  Harvest read(const text::Value& value, const Harvest& inherited);

 private:
  node::TraceHarvest read_trace(const text::Value& value);
  node::HarvestSpec read_source(const text::Value& source);
  /// The offset at which every device begins, if there is one.
  std::optional<Nanos> read_trace_start(const text::Value& value, std::size_t trace);

  Manifest& manifest_;
  std::filesystem::path folder_;
  Energy store_;
  std::map<std::string, std::size_t> known_;  ///< From a trace's keys to its place in the manifest's list.
  std::vector<std::optional<Nanos>> first_times_;  ///< Of dated traces, in the order of that list.
  std::size_t samples_held_ = 0;
};

text::Value write_harvest(const Harvest& harvest, const Manifest& manifest);

}  // namespace magpie::manifest
