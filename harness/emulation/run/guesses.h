// The wake-ups that scouts have guessed and given to their devices, until the medium gets there. A wrong
// guess costs time, and changes no result: the medium still decides every input.
#pragma once

#include <vector>

#include "node/messages.h"
#include "shard/agenda.h"

namespace magpie::run {

class Guesses {
 public:
  explicit Guesses(std::size_t devices);

  void add(const node::Input& guess);
  /// Whether the medium's input was guessed. That guess then stands no longer.
  bool confirm(const node::Input& input);
  /// Gives up the device's guesses from `time` on, and appends them to `withdrawn`.
  void withdraw(NodeId device, TrueTime time, std::vector<node::Input>& withdrawn);

  /// The time of the first that stands.
  [[nodiscard]] TrueTime next() const { return firsts_.earliest(); }
  [[nodiscard]] NodeId next_device() const { return {static_cast<std::uint16_t>(firsts_.first())}; }

 private:
  void refile(NodeId device);

  std::vector<std::vector<node::Input>> standing_;  ///< By ID, and in order.
  node::Agenda firsts_;
};

}  // namespace magpie::run
