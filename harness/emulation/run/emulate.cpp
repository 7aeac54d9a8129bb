#include "run/emulate.h"

#include <algorithm>
#include <array>

#include "manifest/baseline_keys.h"
#include "node/worker.h"
#include "protocols/library.h"
#include "protocols/registry.h"
#include "run/engine.h"
#include "run/firmware_watch.h"

namespace magpie::run {

std::vector<node::DeviceSpec> device_specs(const manifest::Manifest& manifest, std::size_t shard,
                                           std::size_t shards) {
  const protocols::Protocol& protocol = protocols::find(manifest);
  std::vector<node::DeviceSpec> specs;
  for (const manifest::Device& device : manifest.devices) {
    if (node::shard_of(device.config.id, shards) != shard) continue;
    specs.push_back({manifest.seed, device.config, device.hardware, device.harvest,
                     manifest.is_sink(device.config.id) ? protocol.sink : protocol.reporter});
    if (protocol.configured) specs.back().firmware = protocol.configured(manifest, device.config.id);
    specs.back().exposure = device.exposure;
    specs.back().flicker = manifest::sees_flicker(manifest, device);
  }
  protocols::install_libraries(manifest, specs);
  return specs;
}

Result emulate(const manifest::Manifest& manifest, std::span<node::Shard* const> shards, const Hooks& hooks) {
  FirmwareWatch watch(manifest.devices.size());
  const Hooks all = manifest.libraries.empty() ? hooks : watch.added_to(hooks);
  return Engine(manifest, protocols::find(manifest).promises, shards, all).run();
}

Result emulate(const manifest::Manifest& manifest, const Hooks& hooks, unsigned threads) {
  node::Worker worker(device_specs(manifest), threads);
  return emulate(manifest, std::array<node::Shard*, 1>{&worker}, hooks);
}

TrueTime StopWhen::before_window(Emulation& emulation, TrueTime horizon) {
  if (emulation.now() == next_) {
    if (done_(emulation)) emulation.stop(Ending::stopped);
    next_ += period_;
  }
  return std::min(horizon, next_);
}

}  // namespace magpie::run
