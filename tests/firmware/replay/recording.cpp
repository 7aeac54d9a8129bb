#include "firmware/replay/recording.h"

#include <algorithm>
#include <array>
#include <memory>

#include "run/emulate.h"
#include "shard/worker.h"

namespace magpie::replay {
namespace {

Step step_of(const core::Event& event, const core::Commands& commands, const core::Status& status) {
  Step step{.event = {event.now, event.stamp, event.voltage, event.sensor, event.frame, event.kind,
                      event.clock_failed, event.flash_failed, event.level,
                      static_cast<std::uint8_t>(event.long_packet.size())},
            .backup = {event.backup.begin(), event.backup.end()},
            .flash = {event.flash.begin(), event.flash.end()},
            .children = status.children.size() - std::ranges::count(status.children, NodeId{})};
  step.event.entropy = event.entropy;
  step.event.sensor_alarm = event.sensor_alarm;
  step.event.further = event.further;
  std::ranges::copy(event.long_packet, step.event.long_packet.begin());
  stm32wl33::flatten_outputs(commands, status,
                             [&](const char* /*name*/, std::uint32_t word) { step.outputs.push_back(word); });
  return step;
}

void attach(node::DeviceSpec& spec, DeviceRecording& recording) {
  recording.config = spec.config;
  // Not an owner: a brownout must still destroy the firmware.
  const auto running = std::make_shared<const core::Firmware*>();
  spec.firmware = [running, construct = spec.firmware](const core::Config& config) {
    std::shared_ptr<core::Firmware> firmware = construct(config);
    *running = firmware.get();
    return firmware;
  };
  spec.tap = [running, &recording](const core::Event& event, const core::Commands& commands) {
    recording.steps.push_back(step_of(event, commands, (*running)->status()));
  };
}

}  // namespace

Recording record(const manifest::Manifest& manifest) {
  std::vector<node::DeviceSpec> specs = run::device_specs(manifest);
  Recording recording{.devices = std::vector<DeviceRecording>(specs.size())};
  for (node::DeviceSpec& spec : specs) attach(spec, recording.devices.at(spec.config.id.value));
  node::Worker worker(std::move(specs), 1);
  recording.result = run::emulate(manifest, std::array<node::Shard*, 1>{&worker});
  return recording;
}

}  // namespace magpie::replay
