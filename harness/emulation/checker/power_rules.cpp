#include "checker/power_rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace magpie::checker {

void check_balance(const node::DeviceSnapshot& meters, TrueTime time, Violations& violations) {
  const Energy spent = std::accumulate(meters.consumed.begin(), meters.consumed.end(), Energy{}) +
                       meters.leaked + meters.spilled + meters.stored_delta;
  const Energy least = std::min({meters.harvested, meters.leaked, meters.spilled,
                                 *std::min_element(meters.consumed.begin(), meters.consumed.end())});
  if (least < Energy{}) {
    violations.add({Rule::energy_balance, time, meters.device, "one of its energy meters is negative"});
  } else if (spent != meters.harvested) {
    violations.add({Rule::energy_balance, time, meters.device,
                    fmt::format("harvested {:.9g} J, and its other meters differ from that by {:+.3g} J",
                                meters.harvested.joules(), (spent - meters.harvested).joules())});
  }
}

void check_powered(const node::Record& record, const DeviceTruth& device, Violations& violations) {
  const auto report = [&](const char* what) {
    violations.add({Rule::unpowered, record.time, record.device, what});
  };
  if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    if (power->kind == node::record::PowerChange::Kind::boot && device.in_outage) {
      report("booted during an outage");
    }
    return;
  }
  // The clock has a supply of its own, and an outage that tears a write ends it at that very instant.
  if (std::holds_alternative<node::record::ClockLost>(record.what)) return;
  if (std::holds_alternative<node::record::Commit>(record.what) && device.powered) return;
  if (!device.powered) {
    report("acted while it had no power");
  } else if (device.in_outage) {
    report("acted during an outage");
  }
}

}  // namespace magpie::checker
