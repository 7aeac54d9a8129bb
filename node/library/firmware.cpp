#include "library/firmware.h"

#include <csignal>

#include "library/loaded.h"
#include "library/probe.h"
#include "node/plain_firmware.h"

namespace magpie::library {
namespace {

struct Trap {
  NodeId device;
  TrueTime time = kEndOfTime;

  /// A debugger is then attached, which would take one copy's variables for another's.
  [[nodiscard]] bool is_set() const { return time != kEndOfTime; }
};
constinit Trap trap;

/// It holds addresses, so only its archive is good in another process.
class LoadedDevice final : public Device {
 public:
  LoadedDevice(Loaded& library, const core::Config& config, std::span<const std::int64_t> settings)
      : Device(library.program(), config, settings), variables(library) {}

  void archive(auto& archive) {
    Adapter::archive(archive);
    archive(variables, random, rand_state, halted, state);
  }

  Loaded::Variables variables;
};

class LibraryProbe final : public Probe {
 public:
  LibraryProbe(const std::shared_ptr<const File>& file, std::vector<std::int64_t> settings,
               const node::DeviceSpec& spec, std::shared_ptr<Wreck> wreck)
      : Probe(spec, file->path.filename(), std::move(wreck)),
        library_(Loaded::of(file, spec.config.is_sink() && !trap.is_set())),
        settings_(std::move(settings)) {}

  [[nodiscard]] std::shared_ptr<core::Firmware> boot(const core::Config& config) const {
    return std::make_shared<LoadedDevice>(library_, config, settings_);
  }

  [[nodiscard]] bool can_be_saved() const { return library_.can_be_saved(); }
  std::span<std::byte> archive(LoadedDevice* device, node::Archive& archive) {
    archive(history_);
    if (device == nullptr) return {};
    archive(*device);
    return std::as_writable_bytes(std::span(device, 1));
  }

 private:
  std::unique_lock<std::mutex> enter(Device& device, TrueTime now) override {
    std::unique_lock lock = static_cast<LoadedDevice&>(device).variables.enter();
    if (now >= trap.time && id_ == trap.device) {
      trap = {};
      std::raise(SIGTRAP);
    }
    return lock;
  }
  [[nodiscard]] CodeRange code() const override { return library_.code(); }
  [[nodiscard]] std::string explain(const Mishap& mishap) const override { return library_.explain(mishap); }
  [[nodiscard]] std::string advice() const override {
    return "\n`magpie debug` with these results or this manifest stops gdb before the last.";
  }

  Loaded& library_;
  std::vector<std::int64_t> settings_;
};

}  // namespace

Installer::Installer() : wreck_(std::make_shared<Wreck>()) {}

void Installer::install(const std::shared_ptr<const File>& file, std::vector<std::int64_t> settings,
                        node::DeviceSpec& device) const {
  const auto probe = std::make_shared<LibraryProbe>(file, std::move(settings), device, wreck_);
  device.firmware = [probe](const core::Config& config) { return probe->boot(config); };
  if (probe->can_be_saved()) {
    device.firmware =
        node::ArchivedFirmware{device.firmware, [probe](core::Firmware* firmware, node::Archive& archive) {
                                 return probe->archive(static_cast<LoadedDevice*>(firmware), archive);
                               }};
  }
  Probe::attach(probe, device);
}

void trap_before(NodeId device, TrueTime time) {
  expect_debugger();
  trap = {device, time};
}

}  // namespace magpie::library
