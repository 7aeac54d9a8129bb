#include "cluster/interventions.h"

#include <fmt/core.h>

#include <algorithm>

#include "cluster/resumption.h"
#include "manifest/fault_yaml.h"
#include "text/yaml.h"

namespace magpie::cluster {
namespace {

void list_fault(std::size_t index, const manifest::Manifest& manifest, v1::RunStatus& answer) {
  v1::ListedFault& listed = *answer.add_faults();
  listed.set_index(static_cast<std::uint32_t>(index));
  listed.set_yaml(fault_line(manifest.faults[index], manifest));
}

}  // namespace

void inject_fault(const std::string& yaml, run::Emulation& emulation, v1::RunStatus& answer) {
  const manifest::Manifest& manifest = emulation.manifest();
  const Nanos now = emulation.now().time_since_epoch();
  text::Value value = text::parse_yaml(yaml, "fault");
  if (value.kind == text::Value::Kind::map && value.find("at") == nullptr) {
    value.put("at", text::format_time(now));
  }
  const manifest::Fault fault = manifest::read_fault(
      manifest::with_times_for_dates(value, {"at", "until"}, manifest.start), manifest::Roster(manifest));
  if (fault.at < now) {
    throw text::InputError({}, "the run is already at " + text::format_time(now),
                           "leave 'at' out to mean now");
  }
  if (!emulation.inject(fault)) {
    throw text::InputError({}, "the fault comes after the run's end, or the run has too many faults");
  }
  answer.set_injected_at(manifest.faults.back().at.count());
  list_fault(manifest.faults.size() - 1, manifest, answer);
}

void lift_faults(const std::string& which, run::Emulation& emulation, v1::RunStatus& answer) {
  const manifest::Manifest& manifest = emulation.manifest();
  bool named = false;
  for (std::size_t index = 0; index < manifest.faults.size(); ++index) {
    if (which != std::to_string(index) && which != name(manifest.faults[index].kind)) continue;
    named = true;
    const std::optional<TrueTime> time = emulation.lift(index);
    if (!time) continue;
    answer.set_lifted_at(time->time_since_epoch().count());
    list_fault(index, manifest, answer);
  }
  if (answer.has_lifted_at()) return;
  throw text::InputError({},
                         named ? fmt::format("the fault {} has not begun, or is over", text::quote(which))
                               : fmt::format("no fault has the index or kind {}", text::quote(which)),
                         "'ctl faults' lists them");
}

void list_faults(const run::Emulation& emulation, v1::RunStatus& answer) {
  for (std::size_t index = 0; index < emulation.manifest().faults.size(); ++index) {
    list_fault(index, emulation.manifest(), answer);
  }
}

void show_device(std::uint32_t id, run::Emulation& emulation, v1::RunStatus& answer) {
  const std::size_t devices = emulation.manifest().devices.size();
  if (id >= devices) {
    throw text::InputError({}, fmt::format("there is no device {}", id),
                           fmt::format("IDs are 0 to {}", devices - 1));
  }
  const NodeId device{static_cast<std::uint16_t>(id)};
  const node::DeviceSnapshot meters = emulation.snapshot()[id];
  run::EnergyTotals energy;
  energy.add(meters);
  const checker::DeviceTruth& truth = emulation.checker().truth()[device];
  const checker::SlotAccount slots = emulation.checker().slots().account(device);

  v1::DeviceState& state = *answer.mutable_device();
  state.set_id(id);
  state.set_powered(truth.powered);
  state.set_in_outage(truth.in_outage);
  state.set_millivolts(meters.voltage.value);
  state.set_harvested_joules(energy.harvested.joules());
  state.set_consumed_joules(energy.consumed().joules());
  state.set_root(truth.status.root.value);
  state.set_parent(truth.status.parent.value);
  state.set_slot(truth.status.slot);
  state.set_epoch(truth.status.epoch.value);
  state.set_time_valid(truth.status.time_valid);
  state.set_opportunities(slots.opportunities);
  state.set_delivered(slots.delivered);
  if (slots.last_delivered) state.set_last_delivered(slots.last_delivered->time_since_epoch().count());
}

}  // namespace magpie::cluster
