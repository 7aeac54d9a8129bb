// A campaign file, and the manifest of each run that it asks for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "campaign/random_faults.h"
#include "campaign/random_site.h"
#include "campaign/verdict.h"
#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::campaign {

inline constexpr std::size_t kMaxRuns = 100'000;

/// A manifest key and the values that it takes.
struct Axis {
  std::string key;
  std::vector<text::Value> values;
};

/// The axis that `arms` adds to a sweep. Its values are their names.
inline constexpr std::string_view kArmKey = "arm";

/// The runs whose own results stay in the campaign's folder.
enum class Keep : std::uint8_t { none, failed, all };

/// An item of `expect`. It holds at the points where each axis in `where` has the value with that label.
struct Demand {
  std::vector<std::pair<std::size_t, std::string>> where;
  Expectations expectations;
};

/// Runs are numbered from 0: seeds vary fastest, then the last key of the sweep.
struct Plan {
  std::string name;
  text::Value base;
  std::filesystem::path folder;  ///< That paths in `base` are relative to.
  std::vector<Axis> sweep;       ///< Every combination is a point.
  std::vector<Axis> draw;        ///< Each seed draws one value of each.
  std::vector<std::uint64_t> seeds;
  std::optional<RandomFaults> random_faults;
  Criteria criteria;
  std::vector<Demand> demands;
  Nanos timeout = std::chrono::hours{1};  ///< Of wall time, for one emulation.
  std::string fingerprint;                ///< Of the campaign as written, so the same for every build.
  std::vector<std::string> warnings;
  std::string resolved_fingerprint;  ///< Of its manifests, as this build resolves them.
  std::optional<RandomSite> random_site;
  bool searching = false;         ///< The last axis of `sweep` is searched, rather than run in full.
  bool searches_in_turn = false;  ///< Its values are tried one by one, since a later one may be worse.
  text::Value arms = text::Value::map();  ///< By name, the keys that each sets.
  Keep keep = Keep::none;
  /// Read once, so that a `make` during the campaign changes none of its runs.
  std::shared_ptr<manifest::Libraries> libraries = std::make_shared<manifest::Libraries>();

  [[nodiscard]] std::size_t points() const;
  [[nodiscard]] std::size_t runs() const { return points() * seeds.size(); }
  [[nodiscard]] std::size_t point_of(std::size_t run) const { return run / seeds.size(); }
  [[nodiscard]] std::uint64_t seed_of(std::size_t run) const { return seeds[run % seeds.size()]; }
  /// One for each axis of `sweep`.
  [[nodiscard]] std::vector<const text::Value*> swept(std::size_t point) const;
  /// One for each axis of `draw`.
  [[nodiscard]] std::vector<const text::Value*> drawn(std::size_t run) const;
  /// The manifest keys that a run's arm, point and draws set, in the order in which they apply.
  [[nodiscard]] std::vector<std::pair<std::string_view, const text::Value*>> changes(std::size_t run) const;
  /// With no point, what is expected without a condition.
  [[nodiscard]] Expectations expected_of(std::optional<std::size_t> point) const;
  [[nodiscard]] manifest::Manifest manifest_of(std::size_t run) const;
  [[nodiscard]] Traits traits_of(std::size_t run) const;
  /// With only these traits of its site, and before any random fault.
  [[nodiscard]] manifest::Manifest site_of(std::size_t run, const Traits& traits) const;
};

/// Also checks every distinct manifest. Throws text::InputError. Each override is "key.path=value".
/// `libraries` take the place of the files at their paths.
Plan load_plan(const std::filesystem::path& file, const std::vector<std::string>& overrides = {},
               const manifest::Libraries& libraries = {});

/// A value as a table shows it.
std::string label(const text::Value& value);

}  // namespace magpie::campaign
