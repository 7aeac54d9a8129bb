// Parts as data: each figure with where it comes from. What the figures mean is up to their readers.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "text/value.h"

namespace magpie::catalogue {

enum class Kind : std::uint8_t { cell, charger, store, building, wall };
inline constexpr std::array<std::string_view, 5> kKindNames{"cell", "charger", "store", "building", "wall"};
constexpr std::string_view name(Kind kind) { return kKindNames[static_cast<std::size_t>(kind)]; }

enum class Mark : std::uint8_t { measured, datasheet, assumed };
inline constexpr std::array<std::string_view, 3> kMarkNames{"measured", "datasheet", "assumed"};
constexpr std::string_view name(Mark mark) { return kMarkNames[static_cast<std::size_t>(mark)]; }

struct Part {
  /// Figures that come from one place.
  struct Figures {
    Mark mark = Mark::assumed;
    std::string source;
    text::Value values;  ///< A map.
  };
  std::string about;
  std::vector<Figures> figures;
  text::Location where;
  std::filesystem::path folder;  ///< That the files which its figures name are relative to.

  /// Every figure, in one map.
  [[nodiscard]] text::Value values() const;
};

using PartKey = std::pair<Kind, std::string>;
using Parts = std::map<PartKey, Part>;

/// Adds a catalogue as YAML, a file of one, a folder of such files, or a list of any of these. A later part
/// replaces an earlier one of its name.
void add_parts(const text::Value& given, const std::filesystem::path& folder, Parts& parts);
/// What `add_parts` reads back as the same parts.
text::Value write_parts(const Parts& parts);

/// The program's own, then those in share/magpie/parts beside it, then those that MAGPIE_PARTS names.
Parts installed_parts();

/// Looks parts up for one manifest, and keeps those that it used.
class Catalogue {
 public:
  /// The parts in `used` are the manifest's own, and come before those that are installed.
  explicit Catalogue(Parts& used) : used_(used) {}

  /// In any letter case. Refuses an unknown name.
  const Parts::value_type& find(Kind kind, const text::Value& name);
  const Parts::value_type& add(PartKey key, Part part) {
    return *used_.insert_or_assign(std::move(key), std::move(part)).first;
  }

 private:
  Parts& used_;
  std::optional<Parts> installed_;  ///< Not read until needed, so that a resolved manifest never is.
};

}  // namespace magpie::catalogue
