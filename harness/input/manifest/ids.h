// Device IDs as a manifest lists them: 3, [3, 7], [1-100, 200] or all.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::manifest {

enum class SinkIs : std::uint8_t { refused, allowed };

/// Which IDs there are: the first sink's, 0; the reporters', 1 to N; then those of any further sinks.
struct Roster {
  std::uint16_t reporters;
  std::uint16_t sinks;

  // NOLINTNEXTLINE(google-explicit-constructor): a number of reporters alone means that there is one sink.
  Roster(std::uint16_t reporter_count, std::size_t sink_count = 1)
      : reporters(reporter_count), sinks(static_cast<std::uint16_t>(sink_count)) {}
  explicit Roster(const Manifest& manifest) : Roster(manifest.reporters, manifest.sink_count()) {}

  [[nodiscard]] std::uint16_t last() const { return static_cast<std::uint16_t>(reporters + sinks - 1); }
  [[nodiscard]] std::size_t devices() const { return last() + 1U; }
  [[nodiscard]] std::vector<NodeId> sink_ids() const;
};

NodeId read_id(const text::Value& value, Roster roster, SinkIs sink);
/// In ascending order, and never empty. `all` is every reporter, without the sinks.
std::vector<NodeId> read_ids(const text::Value& value, Roster roster, SinkIs sink);
text::Value write_ids(const std::vector<NodeId>& ids);
/// For a message: "1-5, 9", cut short if it is long.
std::string brief_ids(const std::vector<NodeId>& ids);
/// "reporter 4", or "reporters 1-5, 9".
std::string name_ids(std::string_view noun, const std::vector<NodeId>& ids);

/// The two IDs that start `item`, which must not have been paired before.
NodePair read_pair(const text::Value& item, std::size_t most_parts, Roster roster, std::set<NodePair>& seen);
text::Value write_pairs(const std::vector<NodePair>& pairs);

}  // namespace magpie::manifest
