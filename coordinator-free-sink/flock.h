// The reporters whose slots a sink under `building` listens to. It is in RAM: losing it costs only energy.
#pragma once

#include <array>
#include <cstdint>

#include "core/units.h"

namespace magpie::sink {

class Flock {
 public:
  /// Whether that reporter was heard in this generation or the last.
  [[nodiscard]] bool contains(core::NodeId reporter) const {
    return reporter.value <= core::kMaxReporters &&
           ((heard_[0][reporter.value / 32] | heard_[1][reporter.value / 32]) >> reporter.value % 32 & 1U) !=
               0;
  }
  void add(core::NodeId reporter) { heard_[generation_][reporter.value / 32] |= 1U << reporter.value % 32; }
  void next_generation() {
    generation_ ^= 1U;
    heard_[generation_].fill(0);
  }

 private:
  std::array<std::array<std::uint32_t, (core::kMaxReporters + 1) / 32>, 2> heard_{};
  std::uint8_t generation_ = 0;
};

}  // namespace magpie::sink
