#include "magpie/gate_rule.h"

#include <fmt/core.h>

namespace magpie::protocols {

GateRule::GateRule(const manifest::Manifest& manifest) {
  for (const manifest::Device& device : manifest.devices)
    gates_.push_back({device.config.levels, device.hardware.tick * 3 / 2, {}});
}

core::Millivolts GateRule::main_radio_gate(NodeId device, TrueTime start, bool slot_data) {
  Gates& gates = gates_[device.value];
  const bool continues =
      !slot_data && gates.transaction_step && start - *gates.transaction_step <= gates.transaction_gap;
  gates.transaction_step = start;
  return continues ? gates.levels.radio_off : gates.levels.radio_on;
}

void GateRule::check(const node::Record& record, checker::Violations& violations) {
  const auto require = [&](core::Millivolts voltage, core::Millivolts gate, const char* phase) {
    if (voltage >= gate) return;
    violations.add(
        {checker::Rule::energy_gate, record.time, record.device,
         fmt::format("started {} at {} mV, below its gate of {} mV", phase, voltage.value, gate.value)});
  };
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
    if (frame->radio == node::Radio::wake) {
      require(frame->voltage, gates_[record.device.value].levels.wur_1x, "a wake-up frame");
    } else {
      require(frame->voltage, main_radio_gate(record.device, frame->start, frame->slot_data), "a packet");
    }
  } else if (const auto* window = std::get_if<node::record::Receive>(&record.what)) {
    if (window->aborts) return;
    require(window->voltage, main_radio_gate(record.device, window->start, window->slot_data), "a window");
  }
}

}  // namespace magpie::protocols
