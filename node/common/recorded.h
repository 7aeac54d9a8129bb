// A quantity that follows a recording.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "node/units.h"

namespace magpie::node {

/// Values that each hold until the next. The whole repeats.
template <typename Value>
struct Recorded {
  struct Step {
    Nanos end;  ///< From the first step's start; strictly increasing.
    Value value;
  };
  struct Spell {
    Value value;
    TrueTime end;
  };

  std::shared_ptr<const std::vector<Step>> steps;
  Nanos start{};  ///< How far into the steps virtual time zero lies.

  /// Needs `steps`.
  [[nodiscard]] Spell spell_at(TrueTime time) const {
    const Nanos length = steps->back().end;
    const Nanos offset = (start % length + time.time_since_epoch() % length) % length;
    const auto step =
        std::ranges::partition_point(*steps, [&](const Step& each) { return each.end <= offset; });
    return {step->value, saturating_add(time, (step->end - offset).count())};
  }

  friend bool operator==(const Recorded&, const Recorded&) = default;
};

/// What a sensor reads. Without steps, it reads random numbers.
using Signal = Recorded<std::uint16_t>;

}  // namespace magpie::node
