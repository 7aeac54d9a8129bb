#include "run/understudies.h"

#include <algorithm>
#include <utility>

namespace magpie::run {

const node::DeviceState* Understudies::Part::shortest_way_to(TrueTime time) {
  std::erase_if(states, [this](const node::DeviceState& state) { return state.time <= left_at; });
  while (states.size() > 1 && states[1].time <= time) states.erase(states.begin());
  const node::DeviceState* const state = !states.empty() && states[0].time <= time ? states.data() : nullptr;
  const TrueTime start = state != nullptr ? state->time : left_at;
  std::erase_if(inputs, [start](const node::Input& input) { return input.time < start; });
  return state;
}

void Understudies::note(node::DeviceState state, TrueTime settled) {
  Part& part = parts_[state.device.value];
  // A scout that has gone back may pass through the same states again.
  if (part.states.empty() || part.states.back().time < state.time) part.states.push_back(std::move(state));
  part.shortest_way_to(settled);
}

void Understudies::revise(NodeId device, TrueTime time) {
  std::vector<node::DeviceState>& states = parts_[device.value].states;
  while (!states.empty() && states.back().time > time) states.pop_back();
}

void Understudies::begin_at(NodeId device, TrueTime time) {
  parts_[device.value] = {.left_at = time, .inputs = stage_.inputs_of(device)};
}

TrueTime Understudies::call(NodeId device, TrueTime from) {
  Part& part = parts_[device.value];
  const node::DeviceState* const state = part.shortest_way_to(from);
  return stage_.stand_in(device, state, part.inputs, from);
}

void Understudies::dismiss(NodeId device, TrueTime time) {
  stage_.rest(device);
  parts_[device.value].left_at = time;
}

}  // namespace magpie::run
