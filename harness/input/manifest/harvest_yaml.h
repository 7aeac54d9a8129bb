// A `harvest` section.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "manifest/manifest.h"
#include "manifest/part_keys.h"
#include "trace/wanted.h"

namespace magpie::manifest {

using node::Harvest;

/// Reads each trace once, however many sections name it, and lists it in the manifest.
class HarvestReader {
 public:
  /// `store` is what a scenario's charging times gather.
  HarvestReader(Manifest& manifest, PartReader& parts, std::filesystem::path folder, Energy store)
      : manifest_(manifest), parts_(parts), folder_(std::move(folder)), store_(store) {}

  /// A section that names no source changes `inherited`, such as the top-level one.
  Harvest read(const text::Value& value, const Harvest& inherited);
  node::TraceHarvest read_trace(const text::Value& value, trace::Wanted wanted);

 private:
  /// `panel` is what a light falls on if the section does not say. A trace is of light only `under_cell`.
  node::HarvestSpec read_source(const text::Value& section, const text::Value& source,
                                const std::optional<node::Panel>& panel, bool under_cell);
  Harvest read_sum(const text::Value& section, const text::Value& sources, std::optional<node::Panel> panel);
  /// The keys that go with any source.
  void read_details(const text::Value& section, const text::Value* source, Harvest& harvest) const;
  void change_cells(const text::Value& cell, node::HarvestSpec& source);
  void change_sum(const text::Value& section, Harvest& harvest);
  /// The offset at which every device begins, if there is one.
  std::optional<Nanos> read_trace_start(const text::Value& value, std::size_t trace);

  Manifest& manifest_;
  PartReader& parts_;
  std::filesystem::path folder_;
  Energy store_;
  std::map<std::string, std::size_t> known_;  ///< From a trace's keys to its place in the manifest's list.
  std::vector<std::optional<Nanos>> first_times_;  ///< Of dated traces, in the order of that list.
  std::size_t samples_held_ = 0;
};

text::Value write_harvest(const Harvest& harvest, const Manifest& manifest);
/// The keys under `trace`.
text::Value write_trace(const node::TraceHarvest& recorded, const Manifest& manifest);

}  // namespace magpie::manifest
