// The search for the least value of a key that meets `expect` on every seed: by bisection, or in turn among
// parts.
//
// The values that it may try are the last axis of the sweep, so its runs are numbered and journalled like
// any others, and where it stands follows from the rows alone. Each point of the other axes is one search.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "campaign/plan.h"
#include "campaign/row.h"

namespace magpie::campaign {

inline constexpr std::size_t kMostSearchValues = 10'000;

/// From a campaign's `search`, in rising order or as listed.
Axis read_search(const text::Value& map);

struct Search {
  enum class State : std::uint8_t { unfinished, found, none, broken };
  State state = State::unfinished;
  std::size_t first_point = 0;
  // The closest points so far on either side.
  std::optional<std::size_t> misses, meets;
  std::size_t trying = 0;       ///< The point that is unfinished, or at which a run broke.
  std::size_t later_tries = 0;  ///< At most, after that one.
};
inline constexpr std::array<std::string_view, 4> kSearchStateNames{"unfinished", "found", "none", "broken"};

/// Empty unless the plan searches.
std::vector<Search> searches(const Plan& plan, const Rows& rows);

}  // namespace magpie::campaign
