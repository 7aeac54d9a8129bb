#include "campaign/search.h"

#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "campaign/quantities.h"
#include "campaign/tally.h"

namespace magpie::campaign {
namespace {

using text::Decimal;
using text::Value;

/// Candidates are exact counts of this power of ten of the base unit.
constexpr int kFinestExponent = -15;

__int128 finest_count(const Value& value, text::Dimension dimension) {
  const Decimal number = text::parse_quantity(value.string(), dimension, value.where, value.path);
  if (std::abs(number.to_double()) > 1e12) value.fail("this is too large to search");
  return number.to_count(kFinestExponent).value_or(0);
}

/// The next above `count` that has two significant digits.
__int128 next_round(__int128 count) {
  __int128 step = 1;
  while (count / step >= 100) step *= 10;
  return (count / step + 1) * step;
}

Search follow_search(const Plan& plan, const Rows& rows, std::size_t first_point) {
  Search search{.first_point = first_point};
  std::size_t low = first_point;
  std::size_t high = first_point + plan.sweep.back().values.size();
  while (low < high) {
    search.trying = plan.searches_in_turn ? low : low + (high - low) / 2;
    Counts counts;
    for (const auto& [run, row] : rows_of(plan, rows, search.trying)) counts.add(row);
    if (counts.done < plan.seeds.size()) {
      search.later_tries = plan.searches_in_turn ? high - low - 1 : std::bit_width((high - low) / 2);
      return search;
    }
    if (counts.failed > 0) {
      search.misses = search.trying;
      low = search.trying + 1;
    } else if (counts.broken > 0) {
      search.state = Search::State::broken;
      return search;
    } else {
      search.meets = high = search.trying;
    }
  }
  search.state = search.meets ? Search::State::found : Search::State::none;
  return search;
}

}  // namespace

Axis read_search(const Value& map) {
  map.allow_keys({"key", "from", "to", "step", "among"});
  Axis axis{map.require("key", "harvest.area").string(), {}};
  if (const Value* among = map.find("among")) {
    map.allow_keys({"key", "among"});
    if (among->items().empty() || among->items().size() > kMostSearchValues)
      among->fail(fmt::format("list 1 to {} values", kMostSearchValues),
                  "put the one that you would rather have first");
    axis.values = among->items();
    return axis;
  }
  const Value& from = map.require("from", "1cm2");
  const Value& to = map.require("to", "100cm2");
  const std::optional<Written> start = read_written(from);
  if (!start) from.fail("this is not a quantity", "write a number with its unit, such as 1cm2");
  const text::Dimension dimension = start->unit.dimension;
  const __int128 first = finest_count(from, dimension);
  const __int128 last = finest_count(to, dimension);
  if (last <= first) to.fail("this is not above 'from'", "the search is for the least value between the two");

  const Value* step = map.find("step");
  const __int128 stride = step == nullptr ? 0 : finest_count(*step, dimension);
  if (step != nullptr && stride <= 0) step->fail("a step must be above zero");
  if (step == nullptr && first <= 0)
    from.fail("without a 'step', this must be above zero", "add the step that matters to you");

  for (__int128 count = first; count < last; count = step != nullptr ? count + stride : next_round(count)) {
    if (axis.values.size() + 1 == kMostSearchValues)
      map.fail(fmt::format("there are more than {} values to choose from", kMostSearchValues),
               "take a larger step");
    Value& value = axis.values.emplace_back(from);
    if (count == first) continue;
    value.scalar = in_unit({count, kFinestExponent}, start->unit);
    // Values in between are the step's doing.
    value.where = step != nullptr ? step->where : map.where;
  }
  axis.values.push_back(to);
  return axis;
}

std::vector<Search> searches(const Plan& plan, const Rows& rows) {
  std::vector<Search> all;
  for (std::size_t point = 0; plan.searching && point < plan.points();
       point += plan.sweep.back().values.size()) {
    all.push_back(follow_search(plan, rows, point));
  }
  return all;
}

}  // namespace magpie::campaign
