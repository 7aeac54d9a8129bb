#include "run/forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace magpie::run {
namespace {

/// Traces are followed in means over at least this long, which a store of any use smooths over anyway.
constexpr Nanos kTraceStep = std::chrono::minutes{15};
constexpr std::size_t kMostStrikes = 1000;

std::shared_ptr<const node::PowerTrace> coarsened(const node::PowerTrace& trace) {
  auto coarse = std::make_shared<node::PowerTrace>();
  Nanos start{};
  Nanos time{};
  Energy gathered;
  for (const auto& sample : trace.samples) {
    gathered += sample.power * (sample.end - std::exchange(time, sample.end));
    if (time - start < kTraceStep && &sample != &trace.samples.back()) continue;
    coarse->samples.push_back(
        {time, {static_cast<std::int64_t>(gathered.attojoules / (time - start).count())}});
    start = time;
    gathered = {};
  }
  return coarse;
}

std::shared_ptr<const node::PowerTrace> at_its_peak(const node::PowerTrace& trace) {
  const Power peak = std::ranges::max(trace.samples, {}, &node::PowerTrace::Sample::power).power;
  return std::make_shared<const node::PowerTrace>(node::PowerTrace{{{trace.samples.back().end, peak}}});
}

core::Millivolts level_of(Volts volts) {
  return {static_cast<std::uint16_t>(std::llround(volts.value * 1e3))};
}

bool is_sure_to_dim(const manifest::Fault& fault, NodeId device) {
  using manifest::Fault;
  return (fault.kind == Fault::Kind::blackout || fault.kind == Fault::Kind::dimming) &&
         fault.probability == 1 && !fault.sample &&
         (fault.repeat == Fault::Repeat::once || fault.repeat == Fault::Repeat::periodic) &&
         std::ranges::binary_search(fault.nodes, device);
}

}  // namespace

Draw least_draw(const manifest::Manifest& manifest, const manifest::Device& device, bool wake_radio) {
  const node::Hardware& hardware = device.hardware;
  const Amperes clock{hardware.rtc_current.value + hardware.rtc_leakage.value};
  double load_w = (hardware.sleep_power + node::at_mean_rail(hardware, clock)).watts();
  if (wake_radio) load_w += hardware.wur_listen_power.watts();
  if (manifest.report_every && !manifest.is_sink(device.config.id)) {
    const Energy reading = hardware.mean_work_power() * (hardware.event_time + hardware.sensor_time) +
                           hardware.tx_draw() * hardware.packet_airtime;
    load_w += reading.joules() / to_seconds(*manifest.report_every);
  }
  const Power draw{std::llround(load_w / hardware.efficiency * 1e9)};
  return {draw, draw};
}

node::DeviceSpec SmoothDevices::spec_of(const manifest::Device& device) {
  return {.seed = manifest_.seed,
          .config = device.config,
          .hardware = device.hardware,
          .harvest = smoothed(device.harvest, device.config.id),
          .exposure = smoothed(device.exposure),
          .temperature = smoothed(device.climate.temperature)};
}

node::Exposure SmoothDevices::smoothed(node::Exposure exposure) const {
  if (!exposure.occupancy) return exposure;
  const Nanos cycle = exposure.occupancy->present + exposure.occupancy->absent;
  if (traces_ == Traces::means && cycle > 2 * kTraceStep) return exposure;
  if (traces_ == Traces::means) exposure.scale *= to_seconds(exposure.occupancy->present) / to_seconds(cycle);
  exposure.occupancy.reset();
  return exposure;
}

node::Temperature SmoothDevices::smoothed(const node::Temperature& temperature) {
  if (!temperature.changes()) return temperature;
  auto& hourly = hourly_[temperature.steps.get()];
  if (hourly) return {{hourly, temperature.start}};
  std::vector<node::Temperature::Step> steps;
  Nanos start{};
  Nanos time{};
  double sum = 0;
  for (const node::Temperature::Step& step : *temperature.steps) {
    sum += step.value.value * to_seconds(step.end - std::exchange(time, step.end));
    if (time - start < std::chrono::hours{1} && &step != &temperature.steps->back()) continue;
    steps.push_back({time, {std::exchange(sum, 0) / to_seconds(time - std::exchange(start, time))}});
  }
  hourly = std::make_shared<const std::vector<node::Temperature::Step>>(std::move(steps));
  return {{hourly, temperature.start}};
}

node::TraceHarvest SmoothDevices::smoothed(const node::TraceHarvest& recorded) {
  std::shared_ptr<const node::PowerTrace>& smooth = smooth_[recorded.trace.get()];
  if (!smooth) smooth = traces_ == Traces::means ? coarsened(*recorded.trace) : at_its_peak(*recorded.trace);
  return {smooth, recorded.start};
}

node::HarvestSpec SmoothDevices::smoothed(const node::HarvestSpec& source, NodeId device) {
  if (const auto* recorded = std::get_if<node::TraceHarvest>(&source)) return smoothed(*recorded);
  if (const auto* cells = std::get_if<node::CellHarvest>(&source); cells != nullptr && cells->recorded)
    return node::CellHarvest{cells->panel, 0, smoothed(*cells->recorded)};
  if (const auto* sum = std::get_if<node::SummedHarvest>(&source)) {
    std::vector<node::Harvest> sources = *sum->sources;
    for (node::Harvest& each : sources) each = {smoothed(each.source, device), smoothed(each.exposure)};
    return node::SummedHarvest{std::make_shared<const std::vector<node::Harvest>>(std::move(sources))};
  }
  if (const auto* synthetic = std::get_if<node::ScenarioHarvest>(&source)) {
    constexpr int kDraws = 100;
    node::ChargingTimes times(synthetic->scenario, manifest_.seed, device);
    Nanos total{};
    for (int i = 0; i < kDraws; ++i) total += times.next();
    return node::ConstantHarvest{
        {static_cast<std::int64_t>(synthetic->store.attojoules * kDraws / total.count())}};
  }
  // An ideal supply is one that nothing could outdraw.
  return std::holds_alternative<node::AlwaysReady>(source)
             ? node::ConstantHarvest{node::Harvester::kMostPower}
             : source;
}

Nanos recorded_for(const manifest::Device& device) {
  Nanos longest{};
  for (const node::Harvest& each : node::sources_of({device.harvest, device.exposure})) {
    const auto* recorded = std::get_if<node::TraceHarvest>(&each.source);
    if (const auto* cells = std::get_if<node::CellHarvest>(&each.source); cells != nullptr && cells->recorded)
      recorded = &*cells->recorded;
    if (recorded != nullptr) longest = std::max(longest, recorded->trace->samples.back().end);
  }
  return longest;
}

std::vector<Dimming> dimmings_of(const manifest::Manifest& manifest, NodeId device) {
  struct Edge {
    TrueTime time;
    bool begins;
    double factor;
  };
  std::vector<Edge> edges;
  for (const manifest::Fault& fault : manifest.faults) {
    if (!is_sure_to_dim(fault, device)) continue;
    TrueTime time{fault.at};
    for (std::size_t strike = 0;
         strike < kMostStrikes && time < TrueTime{fault.until.value_or(kEndOfTime - TrueTime{})}; ++strike) {
      edges.push_back({time, true, fault.factor});
      if (fault.length) edges.push_back({time + *fault.length, false, fault.factor});
      if (fault.repeat == manifest::Fault::Repeat::once) break;
      time = saturating_add(time, fault.interval.count());
    }
  }
  std::ranges::stable_sort(edges, {}, &Edge::time);
  std::vector<Dimming> dimmings;
  std::vector<double> holding;
  for (const Edge& edge : edges) {
    if (edge.begins) {
      holding.push_back(edge.factor);
    } else {
      holding.erase(std::ranges::find(holding, edge.factor));
    }
    Dimming& dimming = dimmings.emplace_back(Dimming{edge.time});
    for (const double factor : holding) dimming.factor *= factor;
  }
  return dimmings;
}

Forecast::Forecast(const node::DeviceSpec& spec, Draw draw, std::vector<Dimming> dimmings,
                   core::Millivolts band)
    : design_(spec, band),
      circuit_(design_, spec),
      draw_(draw),
      dimmings_(std::move(dimmings)),
      rail_(level_of({(spec.hardware.v_off.value + spec.hardware.v_max.value) / 2})),
      boot_(circuit_.energy_at(level_of(spec.hardware.v_boot))) {
  const Power packet{
      std::llround(static_cast<double>(spec.hardware.tx_draw().nanowatts) / spec.hardware.efficiency)};
  const core::Millivolts off = level_of(spec.hardware.v_off);
  floor_ = circuit_.energy_at(off, packet);
  // A store that carries no packet at all has a warning of its own.
  if (floor_ >= boot_) floor_ = circuit_.energy_at(off);
  start({}, circuit_.stored(), circuit_.stored() >= boot_);
}

void Forecast::start(TrueTime time, Energy stored, bool up) {
  circuit_.skip_to(time, stored);
  up_ = up;
  off_s_ = 0;
  findings_ = {.least_stored = circuit_.stored(), .most_stored = circuit_.stored()};
}

void Forecast::run_until(TrueTime until) {
  while (circuit_.now() < until) {
    for (; next_dimming_ < dimmings_.size() && dimmings_[next_dimming_].time <= circuit_.now();
         ++next_dimming_)
      circuit_.scale_harvest(dimmings_[next_dimming_].factor);
    const TrueTime dims = next_dimming_ < dimmings_.size() ? dimmings_[next_dimming_].time : kEndOfTime;
    cross(std::min({until, dims, circuit_.segment_end()}));
  }
}

void Forecast::cross(TrueTime end) {
  const node::Circuit::Flows idle = circuit_.flows_at(rail_, {});
  const Power draw = idle.harvested > Power{} ? draw_.lit : draw_.dark;
  const double span_s = to_seconds(end - circuit_.now());
  findings_.offered_j += std::max(idle.harvested - idle.charger_loss, Power{}).watts() * span_s;
  findings_.needed_j +=
      (draw + idle.leaked + (idle.harvested > Power{} ? Power{} : idle.charger_loss)).watts() * span_s;

  // Once it has gone up and down twice at one power, the rest of the span is more of the same.
  constexpr int kTurnsFollowed = 5;
  TrueTime first_turn;
  double up_before_s = 0;
  for (int turns = 0; circuit_.now() < end;) {
    if (!step(draw, end)) continue;
    if (++turns == 1) {
      first_turn = circuit_.now();
      up_before_s = findings_.up_s;
    } else if (turns == kTurnsFollowed && circuit_.now() < end) {
      findings_.up_s += (findings_.up_s - up_before_s) * to_seconds(end - circuit_.now()) /
                        to_seconds(circuit_.now() - first_turn);
      circuit_.skip_to(end, circuit_.stored());
    }
  }
}

bool Forecast::step(Power draw, TrueTime end) {
  const TrueTime now = circuit_.now();
  const Energy stored = circuit_.stored();
  const auto is_past = [&](Energy energy) { return up_ ? energy < floor_ : energy >= boot_; };
  node::Circuit::Stretch stretch = circuit_.stretch(up_ ? draw : Power{}, end);
  const Power net = stretch.flows.net;
  if (is_past(stored)) {
    stretch.end = now + Nanos{1};
  } else if (is_past(stored + net * (stretch.end - now))) {
    const __int128 wait = ((up_ ? floor_ : boot_) - stored).attojoules / net.nanowatts;
    stretch.end = std::min(stretch.end, saturating_add(now, wait + 1));
  }
  circuit_.follow(stretch);

  const double span_s = to_seconds(stretch.end - now);
  findings_.up_s += up_ ? span_s : 0;
  off_s_ = up_ ? 0 : off_s_ + span_s;
  findings_.longest_off_s = std::max(findings_.longest_off_s, off_s_);
  findings_.least_stored = std::min(findings_.least_stored, circuit_.stored());
  findings_.most_stored = std::max(findings_.most_stored, circuit_.stored());
  if (!is_past(circuit_.stored())) return false;
  std::optional<TrueTime>& first = up_ ? findings_.first_brownout : findings_.first_boot;
  first = first.value_or(circuit_.now());
  up_ = !up_;
  return true;
}

}  // namespace magpie::run
