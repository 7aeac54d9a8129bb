// What takes the controller's place in a device whose firmware is machine code for a whole chip.
#pragma once

#include <chrono>
#include <memory>

namespace magpie::node {

class Archive;
struct Baton;

class Machine {
 public:
  /// Each instruction is an event, so a machine that runs ahead takes those of this long as one step.
  static constexpr std::chrono::milliseconds kStep{5};

  virtual ~Machine() = default;
  /// As Controller::run. It leaves the baton's time at its latest event.
  virtual void run(Baton& baton) = 0;
  /// `copy` is null or an earlier copy. It is never run, only given back to `restore`.
  virtual void save(std::shared_ptr<Machine>& copy) const = 0;
  virtual void restore(const Machine& copy) = 0;
  /// Between two rounds of its baton. It is read back only into a machine that has not run.
  virtual void archive(Archive& archive) = 0;
};

inline void serve(const std::shared_ptr<Machine>& machine, Baton& baton) { machine->run(baton); }

}  // namespace magpie::node
