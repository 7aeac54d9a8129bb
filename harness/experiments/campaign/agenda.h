// Which runs a campaign has still to do.
#pragma once

#include <cstddef>
#include <vector>

#include "campaign/plan.h"
#include "campaign/row.h"

namespace magpie::campaign {

/// The runs whose number is `index` modulo `count`. Searches are shared out whole, by their number.
struct Share {
  std::size_t index = 0;
  std::size_t count = 1;

  [[nodiscard]] bool holds(const Plan& plan, std::size_t run) const;
};

struct Agenda {
  std::vector<std::size_t> now;  ///< The runs that can start.
  std::size_t later = 0;         ///< At most so many more, which depend on how those end.

  [[nodiscard]] std::size_t size() const { return now.size() + later; }
};

Agenda agenda(const Plan& plan, const Rows& rows, Share share = {});
/// Every point of a sweep, but of a search only those that it has tried.
std::vector<std::size_t> listed_points(const Plan& plan, const Rows& rows);

}  // namespace magpie::campaign
