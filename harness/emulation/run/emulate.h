// Runs a manifest in memory.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "manifest/manifest.h"
#include "node/device_spec.h"
#include "outcome/result.h"
#include "run/hooks.h"
#include "shard/shard.h"

namespace magpie::run {

/// The devices that node::shard_of gives to one of `shards`.
/// Throws std::invalid_argument if the manifest's protocol is not registered.
std::vector<node::DeviceSpec> device_specs(const manifest::Manifest& manifest, std::size_t shard = 0,
                                           std::size_t shards = 1);

/// Whether no device runs a library or an image.
bool all_linked(const manifest::Manifest& manifest);

/// All the devices, in this process.
std::unique_ptr<node::Shard> embedded_shard(const manifest::Manifest& manifest, unsigned threads);
/// The same, by the other name that 0.2.0 had for it.
inline std::unique_ptr<node::Shard> tandem_shard(const manifest::Manifest& manifest, unsigned threads) {
  return embedded_shard(manifest, threads);
}

/// Over fresh shards, which together host each device once. If one throws, the result is `broken`.
Result emulate(const manifest::Manifest& manifest, std::span<node::Shard* const> shards,
               const Hooks& hooks = {});

/// Embedded. Several may run at once, on different threads.
Result emulate(const manifest::Manifest& manifest, const Hooks& hooks = {}, unsigned threads = 1);

/// Stops a run at the first multiple of `period` at which `done` holds.
class StopWhen final : public Control {
 public:
  StopWhen(Nanos period, std::function<bool(const Emulation&)> done)
      : period_(period), next_(period), done_(std::move(done)) {}
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override { return next_; }

 private:
  Nanos period_;
  TrueTime next_;
  std::function<bool(const Emulation&)> done_;
};

}  // namespace magpie::run
