// Which readings a sink under `building` has lately given its host, so that it leaves out repeats. It is all
// in RAM: what it forgets is handed over again, and nothing is lost.
#pragma once

#include <array>
#include <cstdint>

#include "core/units.h"

namespace magpie::sink {

class HandedOver {
 public:
  /// False for a repeat. Otherwise it takes the reading to be handed over now.
  bool add(core::NodeId source, std::uint32_t sequence);

 private:
  /// Two spans of consecutive numbers, since a reporter that gets no answer sends its oldest and its newest.
  /// The second is told from `first` on, and is empty or lies past the first.
  struct Spans {
    std::uint32_t first = 0;
    core::NodeId source;
    std::uint16_t end = 0, second = 0, second_end = 0;
  };

  /// Reporters whose IDs are 1,024 apart share a place, and may then have a reading repeated.
  std::array<Spans, 1024> spans_{};
};

}  // namespace magpie::sink
