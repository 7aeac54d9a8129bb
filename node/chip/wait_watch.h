// Notices a processor that goes round one loop for seconds.
#pragma once

#include <array>

#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

/// It looks at fixed times, so what it says does not depend on where a run is broken off.
class WaitWatch {
 public:
  static constexpr Nanos kPatience = std::chrono::seconds{5};

  WaitWatch(Bus& bus, const Cortex& cortex);

  /// The processor starts, stops or sleeps.
  void set_running(bool running);
  void note_read(std::uint32_t address, std::uint32_t value);
  void note_write() { polls_[cortex_->in_handler() ? 1 : 0] = {}; }

  void archive(auto& archive) { archive(polls_, reported_); }

 private:
  /// One instruction's reads of one value from one register, with no other access between them.
  struct Poll {
    std::uint32_t pc = 0, address = 0, value = 0;
    Nanos since{};
    bool repeated = false;
  };

  void look();

  Bus* bus_;
  const Cortex* cortex_;
  Timer look_;
  std::array<Poll, 2> polls_{};  ///< The thread's, and the handlers'.
  std::uint32_t reported_ = 0;
};

}  // namespace magpie::chip
