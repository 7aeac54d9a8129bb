#include "faults/injector.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "medium/drift.h"

namespace magpie::faults {
namespace {

using manifest::Fault;

/// How often a per-cycle fault looks whether there is a cycle yet.
constexpr Nanos kCyclePoll = std::chrono::seconds{1};
constexpr std::int64_t kRampSteps = 64;
/// However many offsets add up, a clock keeps running forwards.
constexpr std::int64_t kMostDriftPpb = 100'000'000;

/// Nothing if this strike misses.
std::optional<std::vector<NodeId>> draw_victims(const Fault& fault, Random& random) {
  const bool as_one = fault.correlated || fault.kind == Fault::Kind::link_cut;
  if (as_one && !random.chance(fault.probability)) return {};
  if (fault.kind == Fault::Kind::link_cut) return std::vector<NodeId>{};

  std::vector<NodeId> victims = fault.nodes;
  if (fault.sample && *fault.sample < victims.size()) {
    for (std::size_t i = 0; i < *fault.sample; ++i) {
      std::swap(victims[i], victims[i + random.below(victims.size() - i)]);
    }
    victims.resize(*fault.sample);
  }
  std::sort(victims.begin(), victims.end());
  std::vector<NodeId> struck;
  for (const NodeId device : victims) {
    if (as_one || random.chance(fault.probability)) struck.push_back(device);
  }
  return struck.empty() ? std::nullopt : std::optional{std::move(struck)};
}

Nanos random_wait(const Fault& fault, Random& random) {
  const double wait = static_cast<double>(fault.interval.count()) * random.exponential();
  return Nanos{1 + static_cast<std::int64_t>(std::min(wait, 1e18))};
}

}  // namespace

bool cut_short(Fault& fault, TrueTime time) {
  const Nanos age = time - TrueTime{fault.at};
  if (age < std::chrono::microseconds{1}) return false;
  if (fault.repeat != Fault::Repeat::once) {
    if (fault.until && TrueTime{*fault.until} <= time) return false;
    fault.until = time.time_since_epoch();
    return true;
  }
  if (!fault.lasts() || (fault.length && *fault.length <= age)) return false;
  fault.length = age;
  return true;
}

Injector::Injector(const manifest::Manifest& manifest, Target& target)
    : seed_(manifest.seed), target_(target), thermal_(manifest), installations_(manifest) {
  for (const manifest::Device& device : manifest.devices) {
    if (manifest.is_sink(device.config.id)) sinks_.push_back(device.config.id);
    conditions_.push_back({.drift = medium::initial_drift(manifest, device.config.id)});
  }
  for (const Fault& fault : manifest.faults) add(fault);
}

void Injector::add(Fault fault) {
  if (fault.kind == Fault::Kind::sink_outage && fault.nodes.empty()) fault.nodes = sinks_;
  // Keyed by what the fault is rather than by its place in the list, so that removing one leaves the
  // others' draws as they were.
  const std::uint64_t key = Random(seed_, fault.at.count(), name(fault.kind)).next();
  Random random(key, twins_[{fault.at, fault.kind}]++, "fault");
  const TrueTime first{fault.at +
                       (fault.repeat == Fault::Repeat::random ? random_wait(fault, random) : Nanos{})};
  sources_.push_back({std::move(fault), random});
  plan_strike(sources_.size() - 1, first);
}

void Injector::lift(std::size_t index, Fault fault, TrueTime time) {
  const bool repeats = fault.repeat != Fault::Repeat::once;
  sources_[index].fault = std::move(fault);
  const auto planned = std::find_if(agenda_.begin(), agenda_.end(), [&](const auto& entry) {
    return entry.first.source == index && entry.second.begun != repeats;
  });
  if (planned == agenda_.end() || (repeats && planned->first.time < time)) return;
  auto entry = agenda_.extract(planned);
  if (repeats) return;
  entry.mapped().end = time;
  entry.key().time = std::min(entry.key().time, time);
  agenda_.insert(std::move(entry));
}

void Injector::plan_strike(std::size_t source, TrueTime time) {
  const std::optional<Nanos>& until = sources_[source].fault.until;
  if (!until || time < TrueTime{*until}) agenda_[{time, source, sources_[source].strikes++}] = {};
}

void Injector::act(TrueTime now, Nanos cycle) {
  while (next() <= now) {
    if (const TrueTime time = thermal_.next(); time == next()) {
      for (const auto& [device, change] : thermal_.step()) add_drift(device, change, time);
      continue;
    }
    if (installations_.next() == next()) {
      install(installations_.step());
      continue;
    }
    auto entry = agenda_.extract(agenda_.begin());
    if (entry.mapped().begun) {
      go_on(entry.key(), std::move(entry.mapped()));
    } else {
      begin(entry.key(), cycle);
    }
  }
}

void Injector::begin(const Appointment& appointment, Nanos cycle) {
  Source& source = sources_[appointment.source];
  const Fault& fault = source.fault;
  switch (fault.repeat) {
    case Fault::Repeat::once: break;
    case Fault::Repeat::periodic: plan_strike(appointment.source, appointment.time + fault.interval); break;
    case Fault::Repeat::random:
      plan_strike(appointment.source, appointment.time + random_wait(fault, source.random));
      break;
    case Fault::Repeat::per_cycle:
      plan_strike(appointment.source, appointment.time + (cycle > Nanos{} ? cycle : kCyclePoll));
      if (cycle == Nanos{}) return;
      break;
  }
  auto victims = draw_victims(fault, source.random);
  if (!victims) return;

  const TrueTime end = !fault.lasts() ? appointment.time
                       : fault.length ? appointment.time + *fault.length
                                      : kEndOfTime;
  Strike strike{true, std::move(*victims), appointment.time, end, {}};
  target_.on_fault({appointment.source, fault.kind, Event::Phase::begins, appointment.time, end == kEndOfTime,
                    strike.devices});
  for (const NodeId device : strike.devices) strike_device(source, device, appointment.time);
  strike_channel(appointment.source, strike);
  if (fault.kind == Fault::Kind::drift_step) set_added_drift(strike, fault.by, appointment.time);
  go_on(appointment, std::move(strike));
}

void Injector::go_on(const Appointment& appointment, Strike strike) {
  const Fault& fault = sources_[appointment.source].fault;
  if (appointment.time >= strike.end) {
    for (const NodeId device : strike.devices) restore_device(fault, device, appointment.time);
    set_added_drift(strike, {}, appointment.time);
    target_.on_fault(
        {appointment.source, fault.kind, Event::Phase::ends, appointment.time, false, strike.devices});
    return;
  }
  TrueTime next = strike.end;
  if (fault.kind == Fault::Kind::drift_ramp) {
    const Nanos step = std::max(Nanos{1}, fault.over / kRampSteps);
    const std::int64_t steps = (appointment.time - strike.start) / step;
    set_added_drift(strike, {fault.by.ppb * steps / kRampSteps}, appointment.time);
    if (steps < kRampSteps) next = std::min(next, appointment.time + step);
  }
  // A permanent strike stays on the agenda too, where `lift` can find it.
  agenda_[{next, appointment.source, appointment.strike}] = std::move(strike);
}

void Injector::strike_device(Source& source, NodeId device, TrueTime now) {
  const Fault& fault = source.fault;
  Condition& condition = conditions_[device.value];
  switch (fault.kind) {
    case Fault::Kind::rtc_loss: target_.give({now, device, node::input::ClockLoss{}}); break;
    case Fault::Kind::sink_outage:
    case Fault::Kind::node_outage:
      if (condition.outages++ == 0) target_.give({now, device, node::input::Supply{false}});
      break;
    case Fault::Kind::blackout:
    case Fault::Kind::dimming:
      condition.harvest_factors.push_back(fault.factor);
      scale_harvest(device, now);
      break;
    case Fault::Kind::write_cut:
      target_.give(
          {now, device, node::input::CutNextWrite{fault.fraction.value_or(source.random.uniform())}});
      break;
    case Fault::Kind::storage_corruption:
      target_.give({now, device,
                    node::input::CorruptStorage{fault.area != Fault::Area::flash,
                                                fault.area != Fault::Area::backup, fault.bytes}});
      break;
    default: break;
  }
}

void Injector::strike_channel(std::size_t index, const Strike& strike) {
  Source& source = sources_[index];
  const Fault& fault = source.fault;
  const auto own_stream = [&] { return Random(source.random.next(), 0, ""); };
  const auto impair = [&](auto what) { target_.impair({strike.start, strike.end, std::move(what), index}); };
  switch (fault.kind) {
    case Fault::Kind::link_cut: impair(medium::LinkCut{fault.links}); break;
    case Fault::Kind::partition: impair(medium::Partition{strike.devices}); break;
    case Fault::Kind::jamming: impair(medium::Jamming{strike.devices, fault.radio}); break;
    case Fault::Kind::burst_loss:
      impair(medium::BurstLoss{strike.devices, fault.loss, fault.burst, fault.gap, own_stream()});
      break;
    case Fault::Kind::false_wakes:
      target_.disturb({strike.start, strike.end, strike.devices, fault.rate_hz, own_stream(), index});
      break;
    default: break;
  }
}

void Injector::restore_device(const Fault& fault, NodeId device, TrueTime now) {
  Condition& condition = conditions_[device.value];
  if (fault.kind == Fault::Kind::sink_outage || fault.kind == Fault::Kind::node_outage) {
    if (--condition.outages == 0) target_.give({now, device, node::input::Supply{true}});
  } else if (fault.kind == Fault::Kind::blackout || fault.kind == Fault::Kind::dimming) {
    std::vector<double>& factors = condition.harvest_factors;
    factors.erase(std::find(factors.begin(), factors.end(), fault.factor));
    scale_harvest(device, now);
  }
}

void Injector::install(const Installations::Step& step) {
  using Kind = Installations::Step::Kind;
  const auto [now, device, kind] = step;
  Condition& condition = conditions_[device.value];
  if (kind == Kind::absent || kind == Kind::taken_out) {
    if (condition.outages++ == 0) target_.give({now, device, node::input::Supply{false}});
  } else if (--condition.outages == 0) {
    target_.give({now, device, node::input::Supply{true}});
  }
  std::vector<double>& factors = condition.harvest_factors;
  switch (kind) {
    case Kind::absent: factors.push_back(0); return scale_harvest(device, now);
    case Kind::installed:
      factors.erase(std::find(factors.begin(), factors.end(), 0));
      return scale_harvest(device, now);
    case Kind::taken_out:
      target_.give({now, device, node::input::ClockLoss{}});
      return target_.give(
          {now, device, node::input::CorruptStorage{.bytes = node::input::CorruptStorage::kNewBoard}});
    case Kind::put_in: return;
  }
}

void Injector::scale_harvest(NodeId device, TrueTime now) {
  const std::vector<double>& factors = conditions_[device.value].harvest_factors;
  target_.give(
      {now, device,
       node::input::ScaleHarvest{std::accumulate(factors.begin(), factors.end(), 1.0, std::multiplies{})}});
}

void Injector::set_added_drift(Strike& strike, Drift added, TrueTime now) {
  if (added == strike.added) return;
  for (const NodeId device : strike.devices) add_drift(device, {added.ppb - strike.added.ppb}, now);
  strike.added = added;
}

void Injector::add_drift(NodeId device, Drift change, TrueTime now) {
  Drift& drift = conditions_[device.value].drift;
  drift.ppb += change.ppb;
  target_.give({now, device, node::input::SetDrift{{std::clamp(drift.ppb, -kMostDriftPpb, kMostDriftPpb)}}});
}

}  // namespace magpie::faults
