#include "cli/debug_image.h"

#include <fmt/core.h>

#include <array>
#include <system_error>

#include "flashed/gdb_server.h"
#include "manifest/image_keys.h"
#include "run/emulate.h"
#include "shard/worker.h"

namespace magpie::cli {
namespace {

class StopWhenKilled final : public run::Control {
 public:
  explicit StopWhenKilled(const flashed::GdbServer& server) : server_(&server) {}

  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    if (server_->killed()) emulation.stop(run::Ending::stopped);
    return horizon;
  }

 private:
  const flashed::GdbServer* server_;
};

}  // namespace

Exit debug_image(const manifest::Manifest& manifest, NodeId device, Nanos start, std::uint16_t port) {
  constexpr std::chrono::minutes kPatience{10};
  std::optional<flashed::GdbLink> link;
  try {
    link.emplace(port);
  } catch (const std::system_error& error) {
    throw text::InputError({"--port"}, error.what(), "choose another, or 0 for any");
  }
  fmt::print(stderr,
             "Waiting for: gdb-multiarch {} -ex 'set remotetimeout 600' -ex 'target remote 127.0.0.1:{}'\n",
             manifest.devices[device.value].image->file->path.string(), link->port());
  if (!link->accept(kPatience))
    throw std::runtime_error("no debugger came within " + text::format_time(kPatience));

  flashed::GdbServer server(*link, start);
  std::vector<node::DeviceSpec> devices = run::device_specs(manifest);
  devices[device.value].machine.target<flashed::Program>()->debugger = &server;
  node::Worker worker(std::move(devices), 1);
  StopWhenKilled control(server);
  const run::Result result =
      run::emulate(manifest, std::array<node::Shard*, 1>{&worker}, {.controls = {&control}});
  const bool broken = result.ending == run::Ending::broken;
  server.on_end(static_cast<int>(broken ? Exit::broke : Exit::done));
  if (broken) throw std::runtime_error(result.error);
  fmt::print("The run ended at {}, with digest {}\n", text::format_time(result.simulated), result.digest);
  return Exit::done;
}

}  // namespace magpie::cli
