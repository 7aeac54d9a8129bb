// A `harvest` section.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "manifest/manifest.h"

namespace magpie::manifest {

/// Reads each trace once, however many sections name it, and lists it in the manifest.
class HarvestReader {
 public:
  /// `store` is what a scenario's charging times gather.
  HarvestReader(Manifest& manifest, std::filesystem::path folder, Energy store)
      : manifest_(manifest), folder_(std::move(folder)), store_(store) {}

  node::HarvestSpec read(const text::Value& value);

 private:
  node::TraceHarvest read_trace(const text::Value& value);

  Manifest& manifest_;
  std::filesystem::path folder_;
  Energy store_;
  std::map<std::string, std::size_t> known_;  ///< From a trace's keys to its place in the manifest's list.
  std::size_t samples_held_ = 0;
};

text::Value write_harvest(const node::HarvestSpec& harvest, const Manifest& manifest);

}  // namespace magpie::manifest
