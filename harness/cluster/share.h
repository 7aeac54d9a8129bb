// Which devices run where. The sinks stay beside the medium, as each packet for them would otherwise cost a
// round trip, and the workers share the reporters.
#pragma once

#include <cstddef>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::cluster {

/// One worker's reporters.
class Share {
 public:
  Share(const manifest::Manifest& manifest, std::size_t index, std::size_t workers)
      : reporters_(manifest.reporters), index_(index), workers_(workers) {}

  [[nodiscard]] bool has(NodeId device) const;
  /// Sorted.
  [[nodiscard]] std::vector<NodeId> devices() const;
  [[nodiscard]] std::vector<node::DeviceSpec> specs(const manifest::Manifest& manifest) const;

 private:
  std::uint16_t reporters_;
  std::size_t index_, workers_;
};

std::vector<node::DeviceSpec> sink_specs(const manifest::Manifest& manifest);

}  // namespace magpie::cluster
