#include "node/device_spec.h"

#include <algorithm>

#include "node/random.h"

namespace magpie::node {

double Exposure::factor(std::uint64_t seed, NodeId device) const {
  return scale * (1 + spread * (2 * Random(seed, device.value, "harvest spread").uniform() - 1));
}

std::vector<Harvest> sources_of(const Harvest& harvest) {
  const auto* sum = std::get_if<SummedHarvest>(&harvest.source);
  return sum != nullptr ? *sum->sources : std::vector{harvest};
}

bool has_generator(const HarvestSpec& source) {
  if (const auto* sum = std::get_if<SummedHarvest>(&source))
    return std::ranges::any_of(*sum->sources, has_generator, &Harvest::source);
  return std::holds_alternative<CellHarvest>(source) || std::holds_alternative<CurrentHarvest>(source);
}

}  // namespace magpie::node
