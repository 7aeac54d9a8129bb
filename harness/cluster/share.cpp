#include "cluster/share.h"

#include "run/emulate.h"

namespace magpie::cluster {

bool Share::has(NodeId device) const {
  return device != kSinkId && device.value <= reporters_ && node::shard_of(device, workers_) == index_;
}

std::vector<NodeId> Share::devices() const {
  std::vector<NodeId> all;
  for (std::uint16_t id = 1; id <= reporters_; ++id) {
    if (has({id})) all.push_back({id});
  }
  return all;
}

std::vector<node::DeviceSpec> Share::specs(const manifest::Manifest& manifest) const {
  std::vector<node::DeviceSpec> specs = run::device_specs(manifest, index_, workers_);
  std::erase_if(specs, [this](const node::DeviceSpec& spec) { return !has(spec.config.id); });
  return specs;
}

std::vector<node::DeviceSpec> sink_specs(const manifest::Manifest& manifest) {
  std::vector<node::DeviceSpec> specs = run::device_specs(manifest);
  std::erase_if(specs, [&](const node::DeviceSpec& spec) { return !manifest.is_sink(spec.config.id); });
  return specs;
}

}  // namespace magpie::cluster
