// The medium's own copy of each portable device that runs ahead elsewhere. When an input catches a device
// out, such as a neighbour's call, the copy plays its part until its scout is ahead again. So the medium
// needs no round trip, whatever the protocol does.
#pragma once

#include <vector>

#include "shard/worker.h"

namespace magpie::run {

class Understudies {
 public:
  /// `stage` also hosts the copies.
  Understudies(node::Worker& stage, std::size_t devices) : stage_(stage), parts_(devices) {}

  /// Every input that the medium gives the device, but no guess.
  void note(const node::Input& input) { parts_[input.device.value].inputs.push_back(input); }
  /// A state from its scout. Nothing before `settled` can change any more.
  void note(node::DeviceState state, TrueTime settled);
  /// Forgets the states that a change at `time` makes wrong.
  void revise(NodeId device, TrueTime time);
  /// After the stage was restored to `time`.
  void begin_at(NodeId device, TrueTime time);

  /// Has the stage run and report the device from `from` on. Returns the time of its next event.
  TrueTime call(NodeId device, TrueTime from);
  /// The stage has run it up to `time`.
  void dismiss(NodeId device, TrueTime time);

 private:
  struct Part {
    TrueTime left_at;
    std::vector<node::DeviceState> states;  ///< Later than that, oldest first.
    std::vector<node::Input> inputs;

    /// Keeps only what it takes to get to `time` from the latest point before. Returns that point's state, or
    /// null if it is where the copy was left.
    const node::DeviceState* shortest_way_to(TrueTime time);
  };

  node::Worker& stage_;
  std::vector<Part> parts_;  ///< By ID.
};

}  // namespace magpie::run
