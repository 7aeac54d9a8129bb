#include "campaign/agenda.h"

#include "campaign/search.h"
#include "campaign/tally.h"

namespace magpie::campaign {

bool Share::holds(const Plan& plan, std::size_t run) const {
  return (plan.searching ? plan.point_of(run) / plan.sweep.back().values.size() : run) % count == index;
}

Agenda agenda(const Plan& plan, const Rows& rows, Share share) {
  Agenda left;
  const auto add = [&](std::size_t first, std::size_t count) {
    for (std::size_t run = first; run < first + count; ++run) {
      if (share.holds(plan, run) && !rows.contains(run)) left.now.push_back(run);
    }
  };
  if (!plan.searching) add(0, plan.runs());
  for (const Search& search : searches(plan, rows)) {
    const std::size_t first = search.trying * plan.seeds.size();
    if (search.state != Search::State::unfinished || !share.holds(plan, first)) continue;
    add(first, plan.seeds.size());
    left.later += search.later_tries * plan.seeds.size();
  }
  return left;
}

std::vector<std::size_t> listed_points(const Plan& plan, const Rows& rows) {
  std::vector<std::size_t> points;
  for (std::size_t point = 0; point < plan.points(); ++point) {
    if (!plan.searching || !rows_of(plan, rows, point).empty()) points.push_back(point);
  }
  return points;
}

}  // namespace magpie::campaign
