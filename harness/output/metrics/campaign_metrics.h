// How far a campaign has got.
#pragma once

#include <cstddef>
#include <string>

#include "campaign/tally.h"
#include "metrics/exporter.h"

namespace magpie::metrics {

void publish_campaign(Exporter& exporter, const std::string& name, const campaign::Counts& counts,
                      std::size_t planned);

}  // namespace magpie::metrics
