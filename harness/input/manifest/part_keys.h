// The keys that name parts of the catalogue: a cell, a charger, a store, a building and walls.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "manifest/fields.h"
#include "manifest/manifest.h"
#include "manifest/profiles.h"

namespace magpie::manifest {

/// Of a `hardware` section, besides `hardware_fields`.
text::Names part_keys();
/// Those that its kind has a use for.
Fields charger_fields(node::Charger& charger);
node::Charger read_charger(const text::Value& figures);

struct StoreFigures {
  Farads capacitance;
  Ohms esr;
  Amperes leakage;
  node::Tolerance tolerance;
  std::optional<Volts> rating;
};
/// Of so many of the part, wired together.
StoreFigures read_store(const catalogue::Part& part, const Fitting::Store& wiring = {});

/// Puts a cell's curves in place of the files that hold them.
void read_files_of(catalogue::Part& part, std::vector<std::string>& warnings);
/// Refuses a part whose figures are not those of its kind.
void check_part(const catalogue::PartKey& key, const catalogue::Part& part);

/// Lists each part that it reads in the manifest.
class PartReader {
 public:
  /// `own` is the manifest's `parts`, if it has any.
  PartReader(Manifest& manifest, const text::Value* own, std::filesystem::path folder);

  /// Gives the manifest the profile's own parts, except where `section` names others.
  void fit(const Profile& profile, const text::Value& section);
  /// Once the section's other keys have been read.
  void read_hardware(const text::Value& section, node::Hardware& hardware, Fitting& fitting);
  /// A `cell`, which changes `inherited` if it names no other. `light_lx` is the light on it, if that is
  /// steady.
  node::Panel read_panel(const text::Value& cell, const std::optional<node::Panel>& inherited,
                         std::optional<double> light_lx);
  /// One of the profile's own cells, if it has any.
  std::optional<node::Panel> usual_panel();
  /// A `medium` section, with figures in place of its `building` and its walls' `material`.
  text::Value with_presets(text::Value medium);

 private:
  void read_charger_key(const text::Value& given, node::Hardware& hardware, Fitting& fitting);
  void read_store_key(const text::Value& given, const text::Value& section, node::Hardware& hardware,
                      Fitting& fitting);
  std::shared_ptr<const node::Cell> cell_of(const catalogue::Parts::value_type& part);
  const catalogue::Parts::value_type& read_own_curves(const text::Value& cell,
                                                      std::optional<double> light_lx);

  Manifest& manifest_;
  std::filesystem::path folder_;
  catalogue::Catalogue catalogue_;
  std::string usual_cell_;
  std::map<std::string, std::shared_ptr<const node::Cell>> cells_;
};

text::Value write_panel(const node::Panel& panel);
/// Adds the keys of `part_keys` to the top-level `hardware`, or what differs from that to a device's.
void write_common_parts(const Manifest& manifest, text::Value& section);
void write_own_parts(const Manifest& manifest, const Device& device, text::Value& section);

}  // namespace magpie::manifest
