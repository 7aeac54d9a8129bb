// Where each device is, how it moves, and what its radio can do there.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "manifest/fields.h"
#include "manifest/manifest.h"
#include "manifest/positions_file.h"

namespace magpie::manifest {

/// [x, y] or [x, y, z].
Position read_position(const text::Value& item);
text::Value write_position(const Position& position);
Field position_field(std::string_view key, Position& position);

/// Fills in the positions, routes and radios of a manifest whose devices and other medium keys are there.
class Placement {
 public:
  /// Reads the layout, `medium.positions`.
  Placement(Manifest& manifest, const text::Value& root, std::filesystem::path folder);

  /// The `label`, `position`, `radio`, `waypoints` and `loop` of a sink, or of an item of `nodes`.
  void read_device(const text::Value& entry, NodeId id);
  /// Refuses a device that is still nowhere.
  void finish();

 private:
  /// A file's tracks in metres, and the one of each device that it has.
  struct Tracks {
    PositionsFile file;
    std::map<NodeId, std::size_t> of_device;
  };

  void read_layout(const text::Value& layout);
  void read_file(const text::Value& layout);
  Tracks read_tracks(const text::Value& keys, ReadFor use, NamingRules rules);
  void put_on_the_map(Tracks& tracks);
  void follow(NodeId id, const std::vector<Route::Waypoint>& points, bool is_from_file);
  void read_route(const text::Value& entry, const text::Value& waypoints, NodeId id);
  const Track* choose_track(const text::Value& entry, const text::Value& keys, NodeId id);
  /// The entry under `key`, if it is there and the topology has a use for it.
  [[nodiscard]] const text::Value* find_applicable(const text::Value& entry, std::string_view key) const;

  Manifest& manifest_;
  const text::Value& root_;
  const text::Value* medium_;
  const text::Value* layout_ = nullptr;
  std::filesystem::path folder_, file_;
  std::size_t devices_in_file_ = 0;
  std::optional<Position> origin_;                  ///< Of the map, in degrees or on a national grid.
  std::map<std::string, Tracks> waypoint_files_;    ///< By their keys.
  std::vector<std::optional<Position>> positions_;  ///< By ID.
  std::size_t waypoints_ = 0;
};

/// Whether `reporters` was overridden after this key was given. Trying a site with fewer, from the command
/// line or in a campaign, is deliberate.
bool is_cut_short(const text::Value& root, const text::Value& file);

/// Adds the device's `label`, `radio`, `waypoints` and `loop` to its entry.
void write_placement(const Manifest& manifest, NodeId id, text::Value& entry);

}  // namespace magpie::manifest
