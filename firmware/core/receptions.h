// For a port: all that a sink hands its host in one event.
#pragma once

#include <span>

#include "core/port.h"

namespace magpie::core {

/// Visits Commands::reception, and then the deliveries, with neighbours of one source in one Reception.
void for_each_reception(const Commands& commands, auto visit) {
  if (commands.reception) visit(*commands.reception);
  for (std::span<const Delivery> rest = commands.deliveries; !rest.empty();) {
    Reception reception{.source = rest.front().source};
    while (!rest.empty() && rest.front().source == reception.source &&
           reception.count < Reception::kMaxReadings) {
      reception.readings[reception.count++] = rest.front().reading;
      rest = rest.subspan(1);
    }
    visit(reception);
  }
}

}  // namespace magpie::core
