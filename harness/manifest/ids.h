// Device IDs as a manifest lists them: 3, [3, 7], [1-100, 200] or all.
#pragma once

#include <cstdint>
#include <vector>

#include "node/units.h"
#include "text/value.h"

namespace magpie::manifest {

enum class SinkIs : std::uint8_t { refused, allowed };

NodeId read_id(const text::Value& value, std::uint16_t reporters, SinkIs sink);
/// In ascending order, and never empty. `all` is every reporter, without the sink.
std::vector<NodeId> read_ids(const text::Value& value, std::uint16_t reporters, SinkIs sink);
text::Value write_ids(const std::vector<NodeId>& ids);

}  // namespace magpie::manifest
