// Where each device is, how it moves, and what its radio can do there.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "manifest/fields.h"
#include "manifest/manifest.h"

namespace magpie::manifest {

/// [x, y] or [x, y, z].
Position read_position(const text::Value& item);
text::Value write_position(const Position& position);
Field position_field(std::string_view key, Position& position);

/// Fills in the positions, routes and radios of a manifest whose devices and other medium keys are there.
class Placement {
 public:
  /// Reads the layout, `medium.positions`.
  Placement(Manifest& manifest, const text::Value& root, const std::filesystem::path& folder);

  /// The `position`, `radio`, `waypoints` and `loop` of a sink, or of an item of `nodes`.
  void read_device(const text::Value& entry, NodeId id);
  /// Refuses a device that is still nowhere.
  void finish();

 private:
  void read_layout(const text::Value& layout, const std::filesystem::path& folder);
  void read_file(const text::Value& layout, const std::filesystem::path& folder);
  /// The entry under `key`, if it is there and the topology has a use for it.
  [[nodiscard]] const text::Value* find_applicable(const text::Value& entry, std::string_view key) const;

  Manifest& manifest_;
  const text::Value& root_;
  const text::Value* medium_;
  const text::Value* layout_ = nullptr;
  std::filesystem::path file_;
  std::vector<std::optional<Position>> positions_;  ///< By ID.
  std::size_t waypoints_ = 0;
};

/// Adds the device's `radio`, `waypoints` and `loop` to its entry.
void write_placement(const MediumSettings& medium, NodeId id, text::Value& entry);

}  // namespace magpie::manifest
