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
#include "node/messages.h"
#include "outcome/result.h"
#include "run/hooks.h"

namespace magpie::run {

/// The devices that node::shard_of gives to one of `shards`.
/// Throws std::invalid_argument if the manifest's protocol is not registered.
std::vector<node::DeviceSpec> device_specs(const manifest::Manifest& manifest, std::size_t shard = 0,
                                           std::size_t shards = 1);

/// Whether no device runs a library or an image.
bool all_linked(const manifest::Manifest& manifest);

/// All the devices, in this process. With several threads, the reporters that can go back run ahead on the
/// others, while this one runs the sinks and the medium.
std::unique_ptr<node::Shard> embedded_shard(const manifest::Manifest& manifest, unsigned threads);

/// Likewise on two threads or more, and faster for linked cores, as none goes back. But a control must use
/// `next_halt` to find the devices at the run's own time.
std::unique_ptr<node::Shard> tandem_shard(const manifest::Manifest& manifest, unsigned threads);

/// Over fresh shards, each of which holds its device_specs. If one throws, the result is `broken`.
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

 private:
  Nanos period_;
  TrueTime next_;
  std::function<bool(const Emulation&)> done_;
};

}  // namespace magpie::run
