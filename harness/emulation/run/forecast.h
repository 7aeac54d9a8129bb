// Guesses the wake-ups of devices that have run ahead to a frame which they expect, such as a time beacon,
// from the frames that others have run ahead to send. Without it, each such frame would cost a round trip.
#pragma once

#include <map>
#include <vector>

#include "node/leg.h"

namespace magpie::run {

/// A wrong guess costs time, and changes no result: the medium still decides every input.
class Forecast {
 public:
  /// By ID: how long after a frame's end the medium gives that device its Wake input.
  explicit Forecast(std::vector<Nanos> wake_delays) : wake_delays_(std::move(wake_delays)) {}

  void note(const node::Progress& progress);
  /// Of a record that lies ahead of the medium.
  void note(const node::record::Transmit& transmit);

  /// The guesses that can newly be made, which count as standing from now on.
  std::vector<node::Input> guess(TrueTime horizon);
  /// Whether the medium's input was guessed.
  bool confirm(const node::Input& input);
  /// The time of the first guess that still stands.
  [[nodiscard]] TrueTime next() const {
    return guesses_.empty() ? kEndOfTime : guesses_.begin()->first.first;
  }
  /// Gives that one up.
  node::Input withdraw_next();
  /// All that was noted.
  void forget() {
    vigils_.clear();
    frames_.clear();
  }

 private:
  std::vector<Nanos> wake_delays_;
  std::map<NodeId, node::Vigil> vigils_;
  /// By start, for each pattern that a device has kept vigil on.
  std::map<core::WakePattern, std::map<TrueTime, node::input::Wake>> frames_;
  std::map<std::pair<TrueTime, NodeId>, node::input::Wake> guesses_;
};

}  // namespace magpie::run
