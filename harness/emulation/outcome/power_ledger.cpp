#include "outcome/power_ledger.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace magpie::run {
namespace {

Energy taken_by_loads(const node::DeviceSnapshot& meters) {
  // The charger's loss and the store's own follow from the circuit, and are no loads.
  constexpr auto kLoads = static_cast<std::ptrdiff_t>(node::EnergyUse::charger);
  return std::accumulate(meters.consumed.begin(), meters.consumed.begin() + kLoads, Energy{});
}

void add(PowerHistory::Use& use, const PowerHistory::Use& more) {
  use.energy += more.energy;
  use.time += more.time;
}

}  // namespace

void PowerLedger::enter(NodeId device, TrueTime time, const node::record::PowerChange& change) {
  using Kind = node::record::PowerChange::Kind;
  Account& account = accounts_[device.value];
  account.up_before += time - account.up_since.value_or(time);
  account.up_since = change.kind == Kind::boot ? std::optional{time} : std::nullopt;
  if (change.kind == Kind::boot && !account.history.first_boot) account.history.first_boot = time;
  if (change.kind == Kind::brownout) account.history.last_brownout = time;
}

void PowerLedger::audit(TrueTime time, std::span<const node::DeviceSnapshot> meters) {
  const TrueTime since = std::exchange(audited_, time);
  for (const node::DeviceSnapshot& device : meters) {
    Account& account = accounts_[device.device.value];
    PowerHistory& history = account.history;
    const Nanos up = account.up_before + (time - account.up_since.value_or(time));
    const PowerHistory::Use more{taken_by_loads(device) - history.whole.energy, up - history.whole.time};
    const bool was_dark = std::exchange(account.harvested, device.harvested) == device.harvested;
    add(history.whole, more);
    if (since < judge_from_) continue;
    add(history.judged, more);
    if (was_dark) add(history.dark, more);
    if (!account.up_since) history.late.reset();
    if (time < late_from_ || !account.up_since) continue;
    const Energy level = device.stored_delta;
    const PowerHistory::Levels before =
        history.late.value_or(PowerHistory::Levels{level, level, level, level});
    history.late = {before.first, level, std::min(before.least, level), std::max(before.most, level)};
  }
}

}  // namespace magpie::run
