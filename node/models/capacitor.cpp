#include "models/capacitor.h"

#include <algorithm>
#include <utility>

#include "node/supply_levels.h"

namespace magpie::node {
namespace {

/// Bounds the work that is thrown away when a plan changes.
constexpr int kLookAheadSteps = 1024;
/// A shorter bound on a real store is not worth being asked again for.
constexpr Nanos kShortestRespite = std::chrono::seconds{1};

/// When more than `spare` will have gone, at a positive rate.
TrueTime time_to_exceed(TrueTime time, Energy spare, Power rate) {
  return saturating_add(time, quotient(spare.attojoules, rate.nanowatts) + 1);
}

std::array<std::pair<EnergyUse, Power>, 4> uses_of(const Baseload& baseload) {
  return {{{EnergyUse::sleep, baseload.sleep},
           {EnergyUse::clock, baseload.clock},
           {EnergyUse::sensor, baseload.sensor},
           {EnergyUse::wur_listen, baseload.wur_listen}}};
}

void meter(EnergyUse use, Power load, Power from_store, Nanos time, std::array<Energy, kEnergyUses>& meters) {
  meters[static_cast<std::size_t>(use)] += load * time;
  meters[static_cast<std::size_t>(EnergyUse::conversion)] += (from_store - load) * time;
}

core::Millivolts highest_low_level(const Watch& watch) {
  return std::max(watch.floor.value_or(core::Millivolts{}), watch.below.value_or(core::Millivolts{}));
}

/// The stored energies, [low, high), at which a watch is not met.
struct Quiet {
  Energy low, high;

  Quiet(const Circuit& circuit, const Watch& watch, Power drawn) {
    const bool armed = circuit.now() >= watch.from;
    low =
        circuit.energy_at(armed ? highest_low_level(watch) : watch.floor.value_or(core::Millivolts{}), drawn);
    high = armed && watch.above ? circuit.energy_at(*watch.above, drawn) : circuit.clamp() + Energy{1};
  }
  [[nodiscard]] bool holds(Energy stored) const { return stored >= low && stored < high; }
};

/// After the circuit's own time, and up to the stretch's end.
std::optional<TrueTime> crossing_in(const Circuit& circuit, const Circuit::Stretch& stretch,
                                    const Quiet& quiet) {
  const TrueTime time = circuit.now();
  const Energy stored = circuit.stored();
  const Power net = stretch.flows.net;
  const auto after = [&](Nanos span) { return std::clamp(stored + net * span, Energy{}, circuit.clamp()); };
  // Behind a resistance, a change of load moves the terminals at once.
  if (!circuit.is_ideal() && !quiet.holds(after(Nanos{1}))) return time + Nanos{1};
  const Energy last = after(stretch.end - time);
  if (last < quiet.low) return time_to_exceed(time, stored - quiet.low, Power{} - net);
  if (last >= quiet.high) return time_to_exceed(time, quiet.high - stored - Energy{1}, net);
  return {};
}

}  // namespace

Capacitor::Capacitor(const DeviceSpec& spec)
    : design_(std::make_shared<const Circuit::Design>(spec)),
      efficiency_(spec.hardware.efficiency),
      off_(supply_levels(spec.hardware).off),
      boot_(supply_levels(spec.hardware).boot),
      circuit_(*design_, spec),
      initial_(circuit_.stored()) {}

core::Millivolts Capacitor::voltage() const {
  const core::Millivolts terminal = circuit_.voltage(circuit_.drawn());
  if (now() >= restarts_at_) return terminal;
  return std::min(terminal, core::Millivolts{static_cast<std::uint16_t>(off_.value - 1)});
}

// A charged store that cannot carry the processor would otherwise boot it again in every nanosecond.
void Capacitor::notice_collapse() {
  if (circuit_.drawn() == Power{} || circuit_.stored() >= circuit_.energy_at(off_, circuit_.drawn())) return;
  const core::Millivolts halfway{static_cast<std::uint16_t>((off_.value + boot_.value) / 2)};
  if (circuit_.stored() >= circuit_.energy_at(halfway)) restarts_at_ = now() + kRestartDelay;
}

Power Capacitor::from_store(Power load) const {
  return {static_cast<std::int64_t>(static_cast<double>(load.nanowatts) / efficiency_)};
}

void Capacitor::plan(std::span<const Load> loads) {
  notice_collapse();
  draws_.clear();
  for (const Load& load : loads) {
    if (load.end > now()) draws_.push_back({load, from_store(load.power)});
  }
}

void Capacitor::plan(const Baseload& baseload) {
  if (baseload == baseload_) return;
  notice_collapse();
  meter_baseload(consumed_);
  baseload_ = baseload;
  baseload_since_ = now();
  lasting_ = {};
  for (const auto& [use, load] : uses_of(baseload_)) lasting_ = lasting_ + from_store(load);
}

Capacitor::Outflow Capacitor::outflow_at(TrueTime time) const {
  Outflow outflow{lasting_, kEndOfTime};
  for (const Draw& draw : draws_) {
    if (time < draw.load.start) {
      outflow.end = std::min(outflow.end, draw.load.start);
    } else if (time < draw.load.end) {
      outflow.power = outflow.power + draw.from_store;
      outflow.end = std::min(outflow.end, draw.load.end);
    }
  }
  return outflow;
}

void Capacitor::meter_loads(TrueTime time) {
  for (const auto& [load, drawn] : draws_) {
    const Nanos overlap = std::min(time, load.end) - std::max(now(), load.start);
    if (overlap > Nanos{}) meter(load.use, load.power, drawn, overlap, consumed_);
  }
}

void Capacitor::meter_baseload(Meters& meters) const {
  for (const auto& [use, load] : uses_of(baseload_))
    meter(use, load, from_store(load), now() - baseload_since_, meters);
}

void Capacitor::advance(TrueTime time) {
  if (time <= now()) return;
  meter_loads(time);
  Outflow outflow{{}, now()};
  while (now() < time) {
    if (outflow.end == now()) outflow = outflow_at(now());
    const Circuit::Stretch stretch = circuit_.stretch(outflow.power, std::min(time, outflow.end));
    const Circuit::Flows& flows = stretch.flows;
    const Nanos span = stretch.end - now();
    const Circuit::Correction correction = circuit_.follow(stretch);
    harvested_ += flows.harvested * span + correction.topped_up;
    leaked_ += flows.leaked * span - correction.unleaked;
    spilled_ += correction.spilled;
    if (circuit_.is_ideal()) continue;
    spilled_ += flows.spilled * span;
    consumed_[static_cast<std::size_t>(EnergyUse::charger)] += flows.charger_loss * span;
    consumed_[static_cast<std::size_t>(EnergyUse::resistance)] += flows.resistance_loss * span;
  }
}

TrueTime Capacitor::safe_until(const Circuit& circuit, const Watch& watch) const {
  TrueTime time = circuit.now();
  if (watch.above && *watch.above <= design_->top) return time;
  if (highest_low_level(watch) == core::Millivolts{}) return kEndOfTime;
  Power peak = lasting_;
  for (const Draw& draw : draws_) peak = peak + draw.from_store;
  Energy spare =
      circuit.stored() - circuit.energy_at(highest_low_level(watch), std::max(peak, circuit.drawn()));
  if (spare < Energy{}) return time;
  while (time < kEndOfTime) {
    const Outflow outflow = outflow_at(time);
    const Power drain = circuit.most_drain(outflow.power);
    const Energy spent = drain * (outflow.end - time);
    if (spent > spare) return time_to_exceed(time, spare, drain);
    spare = spare - spent;
    time = outflow.end;
  }
  return kEndOfTime;
}

bool Capacitor::never_spends(Energy spare) const {
  if (circuit_.segment_end() < kEndOfTime || spare < Energy{}) return false;
  if (circuit_.sources().holds_full()) return true;
  if (!circuit_.is_ideal()) return false;
  Power lasting = lasting_;
  for (const auto& [load, drawn] : draws_) {
    if (load.end == kEndOfTime) {
      lasting = lasting + drawn;
    } else if (load.end > now()) {
      spare = spare - drawn * (load.end - load.start);
    }
  }
  return spare >= Energy{} && circuit_.most_drain(lasting) <= circuit_.sources().intake_at({}).delivered;
}

TrueTime Capacitor::next_crossing(const Watch& watch) const {
  if (now() < restarts_at_) return restarts_at_;
  const bool only_falls = !watch.above || *watch.above > design_->top;
  if (only_falls && never_spends(circuit_.stored() - circuit_.energy_at(highest_low_level(watch))))
    return kEndOfTime;

  // Harvest can only put off a fall, so there is often no need to look at it.
  const bool harvest_changes = circuit_.segment_end() <= watch.until && circuit_.segment_end() < kEndOfTime;
  if (harvest_changes || !circuit_.is_ideal()) {
    const TrueTime safe = safe_until(circuit_, watch);
    if (safe > watch.until && (harvest_changes || safe >= now() + kShortestRespite)) return safe;
  }
  return solve_for(watch);
}

TrueTime Capacitor::solve_for(const Watch& watch) const {
  Circuit circuit = circuit_;
  Outflow outflow{{}, now()};
  for (int steps = 0; circuit.now() < kEndOfTime;) {
    const TrueTime time = circuit.now();
    Quiet quiet(circuit, watch, circuit.drawn());
    if (!quiet.holds(circuit.stored())) return time;
    if (steps > 0 && (time > watch.until || steps == kLookAheadSteps)) return safe_until(circuit, watch);

    if (outflow.end == time) outflow = outflow_at(time);
    const TrueTime until = std::min(outflow.end, time >= watch.from ? kEndOfTime : watch.from);
    const Circuit::Stretch stretch = circuit.stretch(outflow.power, until);
    if (stretch.flows.drawn != circuit.drawn()) quiet = Quiet(circuit, watch, stretch.flows.drawn);
    if (const std::optional<TrueTime> crossing = crossing_in(circuit, stretch, quiet)) return *crossing;
    if (stretch.end == kEndOfTime) break;
    circuit.follow(stretch);
    if (stretch.end < until) ++steps;
  }
  return kEndOfTime;
}

void Capacitor::read_meters(DeviceSnapshot& snapshot) const {
  snapshot.voltage = voltage();
  snapshot.harvested = harvested_;
  snapshot.leaked = leaked_;
  snapshot.spilled = spilled_;
  snapshot.stored_delta = circuit_.stored() - initial_;
  snapshot.consumed = consumed_;
  meter_baseload(snapshot.consumed);
}

}  // namespace magpie::node
