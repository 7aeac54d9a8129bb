// The commands that look into a run. Each adds to the answer, or throws text::InputError.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cluster/activity.h"
#include "medium/moves.h"
#include "proto/medium.pb.h"
#include "run/hooks.h"

namespace magpie::cluster {

/// A string field must be UTF-8, which words from firmware need not be.
std::string as_string_field(std::string_view name);
/// Throws text::InputError if the manifest has no such device.
NodeId known_device(std::uint32_t id, const manifest::Manifest& manifest);

/// Some devices, or all of them if none is named.
class DeviceChoice {
 public:
  DeviceChoice(const google::protobuf::RepeatedField<std::uint32_t>& ids, const manifest::Manifest& manifest);
  [[nodiscard]] bool has(NodeId device) const { return chosen_.empty() || chosen_[device.value]; }

 private:
  std::vector<bool> chosen_;
};

/// For one command, while the run stands still.
class Inspection {
 public:
  Inspection(const run::Emulation& emulation, const Activity& activity)
      : emulation_(emulation), activity_(activity), moves_(emulation.manifest().faults) {}

  /// `meters` are by ID.
  void show_device(std::uint32_t id, std::span<const node::DeviceSnapshot> meters,
                   v1::RunStatus& answer) const;
  void show_devices(std::span<const node::DeviceSnapshot> meters, v1::RunStatus& answer) const;
  void show_links(v1::RunStatus& answer) const;
  void show_counters(v1::RunStatus& answer) const;

 private:
  using Counters = google::protobuf::Map<std::string, std::uint64_t>;

  void describe(const node::DeviceSnapshot& meters, v1::DeviceState& state) const;
  void add_links(std::optional<NodeId> end, google::protobuf::RepeatedPtrField<v1::LinkState>& links) const;
  void add_counts(NodeId device, Counters& counters) const;

  const run::Emulation& emulation_;
  const Activity& activity_;
  medium::Moves moves_;
};

}  // namespace magpie::cluster
