#include "run/emulate.h"

#include <algorithm>
#include <array>

#include "manifest/flicker.h"
#include "protocols/images.h"
#include "protocols/library.h"
#include "protocols/registry.h"
#include "run/engine.h"
#include "run/firmware_watch.h"
#include "shard/worker.h"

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
    specs.back().temperature = device.climate.temperature;
    specs.back().signal = device.signal.values;
    specs.back().alarms = manifest.alarms_of(device);
    specs.back().flicker = manifest::sees_flicker(manifest, device);
  }
  protocols::install_libraries(manifest, specs);
  protocols::install_images(manifest, specs);
  return specs;
}

bool all_linked(const manifest::Manifest& manifest) {
  return manifest.libraries.empty() && manifest.images.empty();
}

std::unique_ptr<node::Shard> embedded_shard(const manifest::Manifest& manifest, unsigned threads) {
  return std::make_unique<node::Worker>(device_specs(manifest), threads);
}

Result emulate(const manifest::Manifest& manifest, std::span<node::Shard* const> shards, const Hooks& hooks) {
  FirmwareWatch watch(manifest.devices.size());
  const Hooks all = all_linked(manifest) ? hooks : watch.added_to(hooks);
  return Engine(manifest, shards, all).run();
}

Result emulate(const manifest::Manifest& manifest, const Hooks& hooks, unsigned threads) {
  const std::unique_ptr<node::Shard> shard = embedded_shard(manifest, threads);
  return emulate(manifest, std::array{shard.get()}, hooks);
}

TrueTime StopWhen::before_window(Emulation& emulation, TrueTime horizon) {
  if (emulation.now() == next_) {
    if (done_(emulation)) emulation.stop(Ending::stopped);
    next_ += period_;
  }
  return std::min(horizon, next_);
}

}  // namespace magpie::run
