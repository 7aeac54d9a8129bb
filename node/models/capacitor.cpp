#include "models/capacitor.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace magpie::node {
namespace {

/// Bounds the work that is thrown away when a plan changes.
constexpr int kLookAheadSegments = 1024;

core::Millivolts to_millivolts(Volts volts) {
  return {static_cast<std::uint16_t>(std::clamp<long long>(std::llround(volts.value * 1e3), 0, UINT16_MAX))};
}

std::shared_ptr<const PowerTrace> trace_of(const HarvestSpec& spec) {
  const auto* recorded = std::get_if<TraceHarvest>(&spec);
  return recorded != nullptr ? recorded->trace : nullptr;
}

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

}  // namespace

Power at_mean_rail(const Hardware& hardware, Amperes current) {
  return {std::llround(current.value * (hardware.v_off.value + hardware.v_max.value) / 2 * 1e9)};
}

Capacitor::Capacitor(const DeviceSpec& spec)
    : trace_(trace_of(spec.harvest)),
      exposure_(std::make_shared<const Exposure>(spec.exposure)),
      harvester_(spec.harvest, spec.seed, spec.config.id, exposure_.get()),
      always_ready_(std::holds_alternative<AlwaysReady>(spec.harvest)),
      efficiency_(spec.hardware.efficiency),
      half_picofarads_(std::max<std::int64_t>(1, std::llround(spec.hardware.capacitance.value * 0.5e12))),
      clamp_(energy_at(to_millivolts(spec.hardware.v_max))),
      leakage_(at_mean_rail(spec.hardware, spec.hardware.leakage)),
      initial_(held_full(harvester_) ? clamp_
                                     : std::min(clamp_, energy_at(to_millivolts(spec.hardware.v_initial)))),
      stored_(initial_),
      lasting_(leakage_) {}

Energy Capacitor::energy_at(core::Millivolts level) const {
  return {static_cast<__int128>(half_picofarads_) * (std::int64_t{level.value} * level.value)};
}

core::Millivolts Capacitor::voltage() const {
  // The square is below 2^32, where a double's square root never rounds up to a whole number.
  const auto square = static_cast<std::int64_t>(quotient(stored_.attojoules, half_picofarads_));
  return {static_cast<std::uint16_t>(std::sqrt(static_cast<double>(square)))};
}

Power Capacitor::from_store(Power load) const {
  return {static_cast<std::int64_t>(static_cast<double>(load.nanowatts) / efficiency_)};
}

void Capacitor::plan(std::span<const Load> loads) {
  draws_.clear();
  for (const Load& load : loads) {
    if (load.end > now_) draws_.push_back({load, from_store(load.power)});
  }
}

void Capacitor::plan(const Baseload& baseload) {
  if (baseload == baseload_) return;
  meter_baseload(consumed_);
  baseload_ = baseload;
  baseload_since_ = now_;
  lasting_ = leakage_;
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
    const Nanos overlap = std::min(time, load.end) - std::max(now_, load.start);
    if (overlap > Nanos{}) meter(load.use, load.power, drawn, overlap, consumed_);
  }
}

void Capacitor::meter_baseload(Meters& meters) const {
  for (const auto& [use, load] : uses_of(baseload_))
    meter(use, load, from_store(load), now_ - baseload_since_, meters);
}

void Capacitor::advance(TrueTime time) {
  if (time <= now_) return;
  meter_loads(time);
  Outflow outflow{{}, now_};
  while (now_ < time) {
    if (outflow.end == now_) outflow = outflow_at(now_);
    const TrueTime end = std::min({time, outflow.end, harvester_.segment_end()});
    const Power inflow = held_full(harvester_) ? outflow.power : harvester_.power();
    harvested_ += inflow * (end - now_);
    stored_ += (inflow - outflow.power) * (end - now_);
    if (stored_ > clamp_) {
      spilled_ += stored_ - clamp_;
      stored_ = clamp_;
    } else if (stored_ < Energy{}) {
      unleaked_ = unleaked_ - stored_;
      stored_ = {};
    }
    now_ = end;
    if (now_ != harvester_.segment_end()) continue;
    harvester_.next_segment();
    if (held_full(harvester_)) {
      harvested_ += clamp_ - stored_;
      stored_ = clamp_;
    }
  }
}

TrueTime Capacitor::lasts_unaided(TrueTime time, Energy spare) const {
  if (spare < Energy{}) return time;
  while (time < kEndOfTime) {
    const Outflow outflow = outflow_at(time);
    const Energy spent = outflow.power * (outflow.end - time);
    if (spent > spare) return time_to_exceed(time, spare, outflow.power);
    spare = spare - spent;
    time = outflow.end;
  }
  return kEndOfTime;
}

bool Capacitor::never_spends(Energy spare) const {
  if (harvester_.segment_end() < kEndOfTime || spare < Energy{}) return false;
  if (held_full(harvester_)) return true;
  Power lasting = lasting_;
  for (const auto& [load, drawn] : draws_) {
    if (load.end == kEndOfTime) {
      lasting = lasting + drawn;
    } else if (load.end > now_) {
      spare = spare - drawn * (load.end - load.start);
    }
  }
  return spare >= Energy{} && lasting <= harvester_.power();
}

TrueTime Capacitor::next_crossing(const Watch& watch) const {
  const Energy unreachable = clamp_ + Energy{1};
  const Energy floor = energy_at(watch.floor.value_or(core::Millivolts{}));
  const Energy below = std::max(floor, energy_at(watch.below.value_or(core::Millivolts{})));
  const Energy above = watch.above ? std::min(unreachable, energy_at(*watch.above)) : unreachable;
  if (above == unreachable && never_spends(stored_ - below)) return kEndOfTime;

  // Harvest can only put off a fall, so there is often no need to look at it.
  const auto safe_until = [&](TrueTime time, Energy stored) {
    if (above != unreachable) return time;
    return below == Energy{} ? kEndOfTime : lasts_unaided(time, stored - below);
  };
  if (harvester_.segment_end() <= watch.until && harvester_.segment_end() < kEndOfTime) {
    if (const TrueTime safe = safe_until(now_, stored_); safe > watch.until) return safe;
  }

  Harvester harvester = harvester_;
  TrueTime time = now_;
  Energy stored = stored_;
  Outflow outflow{{}, time};
  for (int segments = 0; time < kEndOfTime;) {
    const bool armed = time >= watch.from;
    const Energy low = armed ? below : floor;
    const Energy high = armed ? above : unreachable;
    if (stored < low || stored >= high) return time;
    if (segments > 0 && (time > watch.until || segments == kLookAheadSegments))
      return safe_until(time, stored);

    if (outflow.end == time) outflow = outflow_at(time);
    const TrueTime end = std::min({outflow.end, harvester.segment_end(), armed ? kEndOfTime : watch.from});
    const Power net = held_full(harvester) ? Power{} : harvester.power() - outflow.power;
    const Energy next = std::clamp(stored + net * (end - time), Energy{}, clamp_);
    if (next < low) return time_to_exceed(time, stored - low, Power{} - net);
    if (next >= high) return time_to_exceed(time, high - stored - Energy{1}, net);
    stored = next;
    time = end;
    if (time == harvester.segment_end()) {
      harvester.next_segment();
      if (held_full(harvester)) stored = clamp_;
      ++segments;
    }
  }
  return kEndOfTime;
}

void Capacitor::read_meters(DeviceSnapshot& snapshot) const {
  snapshot.voltage = voltage();
  snapshot.harvested = harvested_;
  snapshot.leaked = leakage_ * now_.time_since_epoch() - unleaked_;
  snapshot.spilled = spilled_;
  snapshot.stored_delta = stored_ - initial_;
  snapshot.consumed = consumed_;
  meter_baseload(snapshot.consumed);
}

}  // namespace magpie::node
