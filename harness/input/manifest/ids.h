// Device IDs as a manifest lists them: 3, [3, 7], [1-100, 200] or all.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::manifest {

enum class SinkIs : std::uint8_t { refused, allowed };

NodeId read_id(const text::Value& value, std::uint16_t reporters, SinkIs sink);
/// In ascending order, and never empty. `all` is every reporter, without the sink.
std::vector<NodeId> read_ids(const text::Value& value, std::uint16_t reporters, SinkIs sink);
text::Value write_ids(const std::vector<NodeId>& ids);

/// The two IDs that start `item`, which must not have been paired before.
NodePair read_pair(const text::Value& item, std::size_t most_parts, std::uint16_t reporters,
                   std::set<NodePair>& seen);
text::Value write_pairs(const std::vector<NodePair>& pairs);

}  // namespace magpie::manifest
