#include "checker/power_rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace magpie::checker {

void check_balance(const node::DeviceSnapshot& meters, TrueTime time, Violations& violations) {
  constexpr int kParts = 1'000'000;
  const Energy spent = std::accumulate(meters.consumed.begin(), meters.consumed.end(), Energy{}) +
                       meters.leaked + meters.spilled + meters.stored_delta;
  const Energy error = std::max(meters.harvested - spent, spent - meters.harvested);
  const Energy least = std::min({meters.harvested, meters.leaked, meters.spilled,
                                 *std::min_element(meters.consumed.begin(), meters.consumed.end())});
  if (least < Energy{}) {
    violations.add({Rule::energy_balance, time, meters.device, "one of its energy meters is negative"});
  } else if (error.attojoules * kParts > meters.harvested.attojoules) {
    violations.add({Rule::energy_balance, time, meters.device,
                    fmt::format("harvested {:.9g} J but accounts for {:.9g} J", meters.harvested.joules(),
                                spent.joules())});
  }
}

void check_powered(const node::Record& record, const DeviceTruth& device, Violations& violations) {
  const auto report = [&](const char* what) {
    violations.add({Rule::unpowered, record.time, record.device, what});
  };
  if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    if (power->kind == node::record::PowerChange::Kind::boot && device.in_outage) {
      report("booted during an outage");
    }
    return;
  }
  // The clock has a supply of its own, and an outage that tears a write ends it at that very instant.
  if (std::holds_alternative<node::record::ClockLost>(record.what)) return;
  if (std::holds_alternative<node::record::Commit>(record.what) && device.powered) return;
  if (!device.powered) {
    report("acted while it had no power");
  } else if (device.in_outage) {
    report("acted during an outage");
  }
}

GateRule::GateRule(const manifest::Manifest& manifest) {
  for (const manifest::Device& device : manifest.devices) {
    // Other firmware among a protocol's devices has made none of its promises.
    gates_.push_back({device.runs_other_firmware() ? core::Thresholds{} : device.config.levels,
                      device.hardware.tick * 3 / 2,
                      {}});
  }
}

core::Millivolts GateRule::main_radio_gate(NodeId device, TrueTime start, bool slot_data) {
  Gates& gates = gates_[device.value];
  const bool continues =
      !slot_data && gates.transaction_step && start - *gates.transaction_step <= gates.transaction_gap;
  gates.transaction_step = start;
  return continues ? gates.levels.radio_off : gates.levels.radio_on;
}

void GateRule::check(const node::Record& record, Violations& violations) {
  const auto require = [&](core::Millivolts voltage, core::Millivolts gate, const char* phase) {
    if (voltage >= gate) return;
    violations.add(
        {Rule::energy_gate, record.time, record.device,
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

}  // namespace magpie::checker
