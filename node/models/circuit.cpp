#include "models/circuit.h"

#include <algorithm>
#include <cmath>

namespace magpie::node {
namespace {

core::Millivolts to_millivolts(Volts volts) {
  return {static_cast<std::uint16_t>(std::clamp<long long>(std::llround(volts.value * 1e3), 0, UINT16_MAX))};
}

Power times(Power power, double factor) {
  return factor == 1 ? power
                     : Power{static_cast<std::int64_t>(static_cast<double>(power.nanowatts) * factor)};
}

std::int64_t half_picofarads_of(const DeviceSpec& spec) {
  const auto [low, high] = spec.hardware.tolerance;
  const double error = low + (high - low) * Random(spec.seed, spec.config.id.value, "capacitance").uniform();
  return std::max<std::int64_t>(1, std::llround(spec.hardware.capacitance.value * (1 + error) * 0.5e12));
}

/// A constant power pulls the terminals down to this. Past half the voltage there is no solution.
double terminal_volts(Volts open, Power drawn, Ohms esr) {
  const double discriminant = open.value * open.value - 4 * drawn.watts() * esr.value;
  return (open.value + std::sqrt(std::max(0.0, discriminant))) / 2;
}

/// The store takes no more than leaves it. The charger stops for the rest, and so loses nothing on it.
Circuit::Flows held(Circuit::Flows flows) {
  const Power delivered = flows.harvested - flows.charger_loss;
  const Power avoided = times(flows.charger_loss, flows.net.watts() / delivered.watts());
  flows.charger_loss = flows.charger_loss - avoided;
  flows.spilled = flows.net + avoided;
  flows.net = {};
  return flows;
}

}  // namespace

Power at_mean_rail(const Hardware& hardware, Amperes current) {
  return {std::llround(current.value * (hardware.v_off.value + hardware.v_max.value) / 2 * 1e9)};
}

Circuit::Design::Design(const DeviceSpec& spec, core::Millivolts band)
    : wiring(spec),
      temperature(spec.temperature),
      leakage(spec.hardware.leakage),
      top(to_millivolts(spec.hardware.v_max)),
      band_width(band) {
  if (!spec.hardware.leaks_at_any_voltage && !wiring.has_generator)
    steady_leakage = at_mean_rail(spec.hardware, leakage);
}

Circuit::Circuit(const Design& design, const DeviceSpec& spec)
    : design_(&design),
      half_picofarads_(half_picofarads_of(spec)),
      esr_(spec.hardware.esr),
      ideal_(design.steady_leakage && esr_.value == 0),
      clamp_(energy_at(design.top)),
      sources_(design.wiring, spec.seed, spec.config.id) {
  const Volts top{design.top.value / 1e3};
  most_leakage_ = times(design.steady_leakage.value_or(power_of(top, design.leakage)),
                        leakage_factor(design.temperature.hottest()));
  for (std::size_t i = 0; i < sources_.generators().size(); ++i)
    most_leakage_ = most_leakage_ + power_of(top, design.wiring.charger.quiescent);
  stored_ =
      sources_.holds_full() ? clamp_ : std::min(clamp_, energy_at(to_millivolts(spec.hardware.v_initial)));
  follow_temperature();
  find_band();
}

void Circuit::follow_temperature() {
  const Temperature::Spell spell = design_->temperature.at(now_);
  leakage_factor_ = leakage_factor(spell.value);
  warmth_changes_ = spell.end;
}

Energy Circuit::energy_behind(core::Millivolts level, Power drawn) const {
  const double volts = level.value / 1e3;
  const double sag = drawn.watts() * esr_.value;
  const double open_millivolts = 1e3 * (volts * volts >= sag ? volts + sag / volts : 2 * std::sqrt(sag));
  return {static_cast<__int128>(static_cast<double>(half_picofarads_) * open_millivolts * open_millivolts)};
}

core::Millivolts Circuit::voltage(Power drawn) const {
  // The square is below 2^32, where a double's square root never rounds up to a whole number.
  const auto square = static_cast<std::int64_t>(quotient(stored_.attojoules, half_picofarads_));
  const double open_millivolts = std::sqrt(static_cast<double>(square));
  if (esr_.value == 0 || drawn == Power{}) return {static_cast<std::uint16_t>(open_millivolts)};

  const auto shows = [&](int level) {
    return energy_at({static_cast<std::uint16_t>(level)}, drawn) <= stored_;
  };
  auto level = static_cast<int>(1e3 * terminal_volts({open_millivolts / 1e3}, drawn, esr_));
  while (!shows(level)) --level;
  while (level < design_->top.value && shows(level + 1)) ++level;
  return {static_cast<std::uint16_t>(level)};
}

Circuit::Band Circuit::band_at(core::Millivolts level) const {
  const Design& design = *design_;
  if (ideal_) {
    const Power leakage = times(design.steady_leakage.value_or(Power{}), leakage_factor_);
    return {{}, clamp_, {}, sources_.intake_at({}), leakage, {}};
  }
  const int width = design.band_width.value;
  const int low = std::min<int>(level.value, design.top.value - 1) / width * width;
  const int high = std::min<int>(low + width, design.top.value);
  const Volts middle{(low + high) / 2e3};
  const core::Millivolts floor{static_cast<std::uint16_t>(low)};
  const Power leakage = design.steady_leakage ? *design.steady_leakage : power_of(middle, design.leakage);
  return {energy_at(floor),
          energy_at({static_cast<std::uint16_t>(high)}),
          middle,
          sources_.intake_at(middle),
          times(leakage, leakage_factor_),
          floor};
}

Circuit::Flows Circuit::flows_in(const Band& band, Power load) const {
  const auto [gathered, delivered] = band.intake;
  Flows flows{.harvested = gathered, .charger_loss = gathered - delivered, .leaked = band.leakage};
  if (esr_.value > 0 && load > Power{} && load > delivered) {
    flows.drawn = load - std::max(delivered, Power{});
    const double terminal = terminal_volts(band.middle, flows.drawn, esr_);
    flows.resistance_loss = times(flows.drawn, band.middle.value / terminal - 1);
  }
  flows.net = delivered - load - flows.leaked - flows.resistance_loss;
  return flows;
}

Circuit::Stretch Circuit::stretch(Power load, TrueTime until) const {
  const TrueTime end = std::min(until, segment_end());
  if (sources_.holds_full()) return {{.harvested = load + band_.leakage, .leaked = band_.leakage}, end};
  const Flows flows = flows_in(band_, load);
  // `follow` deals with both ends of an ideal store's range.
  if (ideal_) return {flows, end};

  const Energy reached = stored_ + flows.net * (end - now_);
  if (reached < band_.low && band_.low > Energy{}) return falling_out(flows, load, end);
  if (reached <= band_.high) return {flows, end};
  if (stored_ == clamp_) return {held(flows), end};
  return {flows,
          saturating_add(now_, quotient((band_.high - stored_).attojoules - 1, flows.net.nanowatts) + 1)};
}

Circuit::Stretch Circuit::falling_out(const Flows& flows, Power load, TrueTime end) const {
  const __int128 within = quotient((stored_ - band_.low).attojoules, -flows.net.nanowatts);
  const core::Millivolts lower{static_cast<std::uint16_t>(band_.floor.value - 1)};
  const Flows below = load < sources_.most_delivered() ? flows_at(lower, load) : Flows{};
  if (below.net <= Power{}) return {flows, saturating_add(now_, within + 1)};
  // The band below would push it back, so it comes to rest at the edge between them.
  return within > 0 ? Stretch{flows, saturating_add(now_, within)} : Stretch{held(below), end};
}

Circuit::Correction Circuit::follow(const Stretch& stretch) {
  Correction correction;
  stored_ += stretch.flows.net * (stretch.end - now_);
  now_ = stretch.end;
  drawn_ = stretch.flows.drawn;
  if (stored_ > clamp_) {
    correction.spilled = stored_ - clamp_;
    stored_ = clamp_;
  } else if (stored_ < Energy{}) {
    correction.unleaked = Energy{} - stored_;
    stored_ = {};
  }
  if (now_ != segment_end()) {
    if (stored_ < band_.low || (stored_ >= band_.high && band_.high < clamp_)) find_band();
    return correction;
  }
  if (now_ == warmth_changes_) follow_temperature();
  if (now_ == sources_.segment_end()) sources_.next_segment();
  if (sources_.holds_full()) {
    correction.topped_up = clamp_ - stored_;
    stored_ = clamp_;
  }
  find_band();
  return correction;
}

void Circuit::skip_to(TrueTime time, Energy stored) {
  while (sources_.segment_end() <= time) sources_.next_segment();
  now_ = time;
  stored_ = std::clamp(stored, Energy{}, clamp_);
  follow_temperature();
  find_band();
}

void Circuit::scale_harvest(double factor) {
  sources_.scale(factor);
  find_band();
}

}  // namespace magpie::node
