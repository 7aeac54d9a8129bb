#include "cluster/inspection.h"

#include <fmt/core.h>
#include <google/protobuf/stubs/common.h>

#include "cluster/access.h"

namespace magpie::cluster {

std::string as_string_field(std::string_view name) {
  std::string text = printable(name, name.size());
  if (google::protobuf::internal::IsStructurallyValidUTF8(text)) return text;
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter > 0x7F; }, '?');
  return text;
}

NodeId known_device(std::uint32_t id, const manifest::Manifest& manifest) {
  if (id < manifest.devices.size()) return {static_cast<std::uint16_t>(id)};
  throw text::InputError({}, fmt::format("there is no device {}", id),
                         fmt::format("IDs are 0 to {}", manifest.devices.size() - 1));
}

DeviceChoice::DeviceChoice(const google::protobuf::RepeatedField<std::uint32_t>& ids,
                           const manifest::Manifest& manifest)
    : chosen_(ids.empty() ? 0 : manifest.devices.size()) {
  for (const std::uint32_t id : ids) chosen_[known_device(id, manifest).value] = true;
}

void Inspection::describe(const node::DeviceSnapshot& meters, v1::DeviceState& state) const {
  const NodeId device = meters.device;
  const manifest::Manifest& manifest = emulation_.manifest();
  const checker::Checker& checker = emulation_.checker();
  run::EnergyTotals energy;
  energy.add(meters);
  const checker::DeviceTruth& truth = checker.truth()[device];
  const checker::SlotAccount slots = checker.slots().account(device);

  state.set_id(device.value);
  state.set_sink(manifest.is_sink(device));
  state.set_label(as_string_field(manifest.devices[device.value].label));
  state.set_powered(truth.powered);
  state.set_in_outage(truth.in_outage);
  state.set_millivolts(meters.voltage.value);
  state.set_harvested_joules(energy.harvested.joules());
  state.set_consumed_joules(energy.consumed().joules());
  state.set_state(as_string_field(activity_[device].state));
  state.set_root(truth.status.root.value);
  state.set_parent(truth.status.parent.value);
  state.set_slot(truth.status.slot);
  state.set_epoch(truth.status.epoch.value);
  state.set_time_valid(truth.status.time_valid);
  state.set_queued(truth.status.queued);
  state.set_opportunities(slots.opportunities);
  state.set_delivered(slots.delivered);
  if (slots.last_delivered) state.set_last_delivered(slots.last_delivered->time_since_epoch().count());
  state.set_readings_taken(checker.reading_ledger().account(device).taken);
  state.set_readings_delivered(checker.reading_ledger().account(device).delivered);
  const run::Routes::Hop& hop = activity_.routes()[device];
  if (hop.next) state.set_next_hop(hop.next->value);
  state.set_relayed(hop.relayed);
  if (manifest.medium.positions.empty()) return;
  const manifest::Position position = moves_.position(manifest.medium, device, emulation_.now());
  state.mutable_place()->set_x(position.x_m);
  state.mutable_place()->set_y(position.y_m);
  state.mutable_place()->set_z(position.z_m);
}

void Inspection::add_links(std::optional<NodeId> end,
                           google::protobuf::RepeatedPtrField<v1::LinkState>& links) const {
  activity_.links().for_each([&](NodeId sender, NodeId listener, const run::LinkTable::Link& counts) {
    if ((end && *end != sender && *end != listener) || counts.frames == counts.too_weak) return;
    v1::LinkState& link = *links.Add();
    link.set_sender(sender.value);
    link.set_listener(listener.value);
    link.set_received(counts.received);
    link.set_lost(counts.frames - counts.received);
    if (counts.received > 0) link.set_level_dbm(counts.level_dbm());
  });
  std::sort(links.pointer_begin(), links.pointer_end(), [](const v1::LinkState* a, const v1::LinkState* b) {
    return std::pair{a->sender(), a->listener()} < std::pair{b->sender(), b->listener()};
  });
}

void Inspection::add_counts(NodeId device, Counters& counters) const {
  const Activity::Device& its = activity_[device];
  counters["boots"] += its.boots;
  counters["brownouts"] += its.brownouts;
  counters["frames_sent"] += its.frames_sent;
  counters["frames_received"] += its.frames_received;
}

void Inspection::show_device(std::uint32_t id, std::span<const node::DeviceSnapshot> meters,
                             v1::RunStatus& answer) const {
  const NodeId device = known_device(id, emulation_.manifest());
  v1::DeviceState& state = *answer.mutable_device();
  describe(meters[id], state);
  add_links(device, *state.mutable_links());
  add_counts(device, *state.mutable_counters());
  for (const auto& [name, counter] : emulation_.result().firmware.counters) {
    const auto its = counter.by_device.find(device);
    (*state.mutable_counters())["firmware." + as_string_field(name)] +=
        its == counter.by_device.end() ? 0 : its->second;
  }
  for (const Activity::Line& kept : activity_[device].log) {
    v1::LogLine& line = *state.add_log();
    line.set_time(kept.time.time_since_epoch().count());
    line.set_device(id);
    line.set_text(kept.text);
  }
}

void Inspection::show_devices(std::span<const node::DeviceSnapshot> meters, v1::RunStatus& answer) const {
  for (const node::DeviceSnapshot& device : meters) describe(device, *answer.add_devices());
}

void Inspection::show_links(v1::RunStatus& answer) const { add_links({}, *answer.mutable_links()); }

void Inspection::show_counters(v1::RunStatus& answer) const {
  const run::Result result = emulation_.result();
  Counters& counters = *answer.mutable_counters();
  for (NodeId device; device.value < result.devices.size(); ++device.value) add_counts(device, counters);
  counters["readings_taken"] = result.readings.taken;
  counters["readings_delivered"] = result.readings.delivered;
  counters["violations"] = result.violations.count;
  for (const auto& [name, counter] : result.firmware.counters)
    counters["firmware." + as_string_field(name)] += counter.total;
  for (const node::Radio radio : {node::Radio::wake, node::Radio::main}) {
    for (std::size_t fate = 0; fate < medium::kFates; ++fate) {
      counters[fmt::format("frames.{}.{}", medium::name(radio), medium::kFateNames[fate])] =
          result.frames(radio, static_cast<medium::Fate>(fate));
    }
  }
}

}  // namespace magpie::cluster
