#include "cluster/leg_wire.h"

#include <algorithm>

#include "cluster/brief_wire.h"

namespace magpie::cluster {

namespace {

void encode_states(const std::vector<node::DeviceState>& states, auto& message) {
  message.clear_states();
  for (const node::DeviceState& state : states) {
    v1::SavedDevice& saved = *message.add_states();
    saved.set_device(state.device.value);
    saved.set_time(state.time.time_since_epoch().count());
    saved.set_state(state.bytes);
  }
}

void decode_states(const auto& message, std::vector<node::DeviceState>& states) {
  states.clear();
  for (const v1::SavedDevice& saved : message.states()) {
    if (saved.device() > UINT16_MAX) throw Malformed("a value out of range");
    states.push_back(
        {{static_cast<std::uint16_t>(saved.device())}, decode_time(saved.time()), saved.state()});
  }
}

}  // namespace

void encode_leg(const node::Leg& leg, v1::Leg& message) {
  message.Clear();
  encode(leg.grant, *message.mutable_grant());
  if (!leg.withdrawn.empty()) encode(node::Grant{.inputs = leg.withdrawn}, *message.mutable_withdrawn());
  if (!leg.foreseen.empty()) encode(node::Report{.records = leg.foreseen}, *message.mutable_foreseen());
  for (const TrueTime time : leg.meter_times) message.add_meter_times(time.time_since_epoch().count());
  message.set_lead(leg.lead.count());
  message.set_saves(leg.saves);
  encode_states(leg.states, message);
}

void decode_leg(const v1::Leg& message, node::Leg& leg) {
  decode(message.withdrawn(), leg.grant);
  leg.withdrawn.swap(leg.grant.inputs);
  decode(message.grant(), leg.grant);
  node::Report foreseen;
  decode(message.foreseen(), foreseen);
  leg.foreseen = std::move(foreseen.records);
  leg.meter_times.clear();
  for (const std::int64_t time : message.meter_times()) leg.meter_times.push_back(decode_time(time));
  leg.lead = std::min(decode_time(message.lead()).time_since_epoch(), node::kLongestLead);
  leg.saves = message.saves();
  decode_states(message, leg.states);
}

void encode_leg_report(const node::LegReport& report, v1::LegReport& message) {
  message.Clear();
  encode_states(report.states, message);
  encode_briefly(report, message);
  for (const node::Progress& from : report.progress) {
    v1::Progress& to = *message.add_progress();
    to.set_device(from.device.value);
    to.set_frontier(from.frontier.time_since_epoch().count());
    if (from.vigil) to.set_vigil_pattern(from.vigil->value);
  }
  if (!report.guesses.empty()) encode(node::Grant{.inputs = report.guesses}, *message.mutable_guesses());
  if (report.meterings.empty()) return;
  std::vector<node::DeviceSnapshot> meters;
  for (const node::Metering& metering : report.meterings) {
    message.add_meter_times(metering.time.time_since_epoch().count());
    meters.push_back(metering.meters);
  }
  encode(meters, *message.mutable_meters());
}

void decode_leg_report(const v1::LegReport& message, node::LegReport& report) {
  report.clear();
  decode_brief(message, report);
  decode_states(message, report.states);
  for (const v1::Progress& from : message.progress()) {
    if (std::max(from.device(), from.vigil_pattern()) > UINT16_MAX) throw Malformed("a value out of range");
    node::Progress& to = report.progress.emplace_back(
        node::Progress{{static_cast<std::uint16_t>(from.device())}, decode_time(from.frontier())});
    if (from.has_vigil_pattern()) to.vigil = {static_cast<std::uint16_t>(from.vigil_pattern())};
  }
  node::Grant guesses;
  decode(message.guesses(), guesses);
  report.guesses = std::move(guesses.inputs);
  if (message.meter_times_size() != message.meters().devices_size()) throw Malformed("meters without a time");
  int index = 0;
  for (const node::DeviceSnapshot& meters : decode(message.meters())) {
    report.meterings.push_back({decode_time(message.meter_times(index++)), meters});
  }
}

}  // namespace magpie::cluster
