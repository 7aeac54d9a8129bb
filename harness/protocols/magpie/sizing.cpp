#include "magpie/sizing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/port.h"
#include "core/timing.h"
#include "magpie/building_sizing.h"
#include "manifest/phase.h"
#include "node/supply_levels.h"

namespace magpie::protocols {
namespace {

using manifest::Objection;
using manifest::Phase;
using manifest::ProtocolSettings;
using text::describe;

double volts_of(core::Millivolts level) { return level.value / 1000.0; }
core::Millivolts millivolts(double count) { return {static_cast<std::uint16_t>(count)}; }
core::Duration device_time(Nanos time) {
  return {std::chrono::ceil<std::chrono::microseconds>(time).count()};
}
std::string describe_span(core::Duration span) {
  return describe(static_cast<double>(span.us) / 1e6, text::Dimension::time);
}

/// Up to two significant digits, so that the figure suggested is itself enough.
std::string sufficient_capacitance(Farads least) {
  text::Decimal rounded = text::Decimal::from(least.value).normalised();
  if (rounded.digits >= 100) {
    for (; rounded.digits >= 100; rounded.digits /= 10) ++rounded.exponent;
    ++rounded.digits;
  }
  return text::format_quantity(rounded, text::Dimension::capacitance);
}

std::optional<Objection> store_objection(const node::Hardware& hardware, double margin) {
  const StoreSizing sizing = size_store(hardware, margin);
  if (hardware.capacitance >= sizing.least_capacitance) return std::nullopt;
  if (std::isinf(sizing.least_capacitance.value)) {
    return Objection{{"v_boot", "v_off"},
                     "the five thresholds of Eq. (4) do not come out a millivolt apart",
                     "move v_boot and v_off further apart, or make the phases' loads more alike"};
  }
  const auto shortfall = [&](const Region& region) {
    return region.need_j == 0 ? 0 : region.need_j / region.holds_j(hardware.capacitance);
  };
  const Region& worst =
      *std::max_element(sizing.regions.begin(), sizing.regions.end(),
                        [&](const Region& a, const Region& b) { return shortfall(a) < shortfall(b); });
  return Objection{
      {"capacitance", "guard", "v_boot", "v_off", "efficiency", "energy_margin"},
      fmt::format("a store of {} cannot fund Eq. (4): '{}' needs {}, and its share holds {}",
                  text::format_quantity(hardware.capacitance.value, text::Dimension::capacitance), worst.name,
                  describe(worst.need_j, text::Dimension::energy),
                  describe(worst.holds_j(hardware.capacitance), text::Dimension::energy)),
      sizing.least_capacitance.value > 100
          ? "no store within the limit of 100F would; lower the loads, or move v_boot and v_off further apart"
          : fmt::format("capacitance: {} would do", sufficient_capacitance(sizing.least_capacitance))};
}

std::optional<Objection> timing_objection(const core::Config& config) {
  const core::Timing timing(config);
  if (!timing.fits_tick()) {
    return Objection{
        {"tick", "guard", "wur_airtime", "packet_airtime"},
        fmt::format("a tick of {} cannot hold the data window and a control frame, with a guard of {}",
                    describe_span(config.tick), describe_span(config.guard)),
        fmt::format("tick: {}ms would do, or shorten the guard",
                    core::ceil_div(config.tick - timing.control_span, core::milliseconds(1)))};
  }
  if (!config.time_upkeep || timing.fits_guard()) return std::nullopt;
  core::Config wider = config;
  wider.guard = core::milliseconds(core::ceil_div(config.guard, core::milliseconds(1)));
  while (wider.guard < core::seconds(10) && !core::Timing(wider).fits_guard()) {
    wider.guard = wider.guard + core::milliseconds(1);
  }
  const std::string remedy = core::Timing(wider).fits_guard()
                                 ? fmt::format("guard: {}ms would do; or lower", wider.guard.us / 1000)
                                 : "lower";
  return Objection{
      {"guard", "drift_bound", "drift", "wur_jitter", "clock_resolution"},
      fmt::format("a guard of {} is used up by timestamp noise ({}) and drift ({} ppm) before time can be "
                  "refreshed: see Eq. (3)",
                  describe_span(config.guard), describe_span(config.timing_noise), config.drift_ppm),
      remedy + " protocol.drift_bound, wur_jitter or clock_resolution"};
}

}  // namespace

double paper_stale_age_s(Nanos guard, Drift drift) {
  return drift.ppb == 0 ? HUGE_VAL : static_cast<double>(guard.count()) / static_cast<double>(2 * drift.ppb);
}

double Region::holds_j(Farads capacitance) const {
  return capacitance.value * (volts_of(high) * volts_of(high) - volts_of(low) * volts_of(low)) / 2;
}

StoreSizing size_store(const node::Hardware& hardware, double margin) {
  const auto need = [&](const Phase& phase) { return required_j(phase, hardware, margin); };
  const Power cpu = hardware.cpu_power;
  const Nanos event = hardware.event_time;
  const Nanos flash_write =
      hardware.flash_word_time * std::int64_t{core::kMaxFlashWriteBytes / core::kFlashWordBytes};
  const Nanos backup_write = hardware.backup_byte_time * std::int64_t{core::kMaxBackupWriteBytes};

  const double wake = need(Phase{}
                               .then(cpu, 2 * event)
                               .then(hardware.wur_tx_draw(), hardware.wur_airtime)
                               .then({}, hardware.wur_response));
  const double exchange = need(Phase{}
                                   .then(cpu, 3 * event + flash_write)
                                   .then(hardware.tx_draw(), hardware.packet_airtime)
                                   .then(hardware.rx_power, hardware.guard + hardware.packet_airtime));
  const double reserve = need(Phase{}.then(cpu, event + backup_write));

  const node::SupplyLevels supply = node::supply_levels(hardware);
  const core::Millivolts top = supply.boot;
  const core::Millivolts bottom = supply.off;
  const double total = 2 * wake + exchange + reserve;
  const auto level_above = [&](double energy) {
    const double low = bottom.value;
    const double high = top.value;
    const double share = total > 0 ? energy / total : 0;
    return millivolts(std::round(std::sqrt(low * low + (high * high - low * low) * share)));
  };
  const core::Thresholds levels{top, level_above(reserve + exchange + wake), level_above(reserve + exchange),
                                level_above(reserve), bottom};

  StoreSizing sizing{
      levels,
      {{"first wake-up frame", levels.wur_2x, levels.wur_1x, wake},
       {"second wake-up frame", levels.wur_1x, levels.radio_on, wake},
       {"main-radio exchange", levels.radio_on, levels.radio_off, exchange},
       {"shutdown reserve", levels.radio_off, levels.off, reserve},
       {"flash page erase", levels.wur_2x, levels.radio_off,
        need(Phase{}.then(cpu, event + hardware.flash_erase_time))},
       {"boot", levels.wur_2x, levels.radio_off, need(Phase{}.then(cpu, hardware.boot_time + event))}}};
  for (const Region& region : sizing.regions) {
    if (region.need_j == 0) continue;
    const Farads least{region.high > region.low ? region.need_j / region.holds_j({1}) : HUGE_VAL};
    sizing.least_capacitance = std::max(sizing.least_capacitance, least);
  }
  return sizing;
}

core::Config provision(const node::Hardware& hardware, const ProtocolSettings& settings, NodeId id,
                       std::uint16_t reporters) {
  const double clamp = hardware.v_max.value;
  const double frame_j = (hardware.wur_tx_draw() * hardware.wur_airtime).joules() / hardware.efficiency;
  const double dip =
      clamp - std::sqrt(std::max(0.0, clamp * clamp - 2 * frame_j / hardware.capacitance.value));

  core::Config config;
  config.tick = device_time(hardware.tick);
  config.guard = device_time(hardware.guard);
  config.wake_airtime = device_time(hardware.wur_airtime);
  config.packet_airtime = device_time(hardware.packet_airtime);
  config.wake_response = device_time(hardware.wur_response);
  config.timing_noise = device_time(hardware.wur_jitter + hardware.clock_resolution);
  config.action_delay = device_time(hardware.event_time);
  config.listen_window = device_time(settings.listen_window);
  config.default_charge_time = device_time(settings.default_charge_time);
  const auto listening_on = [&](Energy energy) {
    const Energy per_microsecond = std::max(hardware.wur_listen_power, Power{1}) * Nanos{1000};
    // Longer than any run, and short enough for the firmware's fixed-point arithmetic.
    constexpr __int128 kLongest = core::seconds(100'000'000).us;
    return core::Duration{
        static_cast<std::int64_t>(std::min(kLongest, energy.attojoules / per_microsecond.attojoules))};
  };
  config.listen_per_event = listening_on(hardware.cpu_power * hardware.event_time);
  config.listen_per_store = listening_on(manifest::usable_energy(hardware));
  config.id = id;
  config.reporters = reporters;
  config.levels = size_store(hardware, settings.energy_margin).levels;
  config.full = millivolts(std::floor(clamp * 1000 - std::max(1.0, dip * 1000 / 4)));
  config.drift_ppm = static_cast<std::uint16_t>((settings.drift_bound.ppb + 999) / 1000);
  config.fixed_k = settings.fixed_k;
  config.quantile_percent = settings.quantile_percent;
  config.r_max = settings.r_max;
  config.l_max = settings.l_max;
  config.time_upkeep = settings.time_upkeep;
  config.notify = settings.notify;
  config.extensions = settings.extensions;
  if (config.extensions.building) {
    config.further_values = static_cast<std::uint8_t>(settings.values - 1);
    config.radio.long_packets = hardware.radio.physical;
    size_for_building(config, hardware, settings.energy_margin);
  }
  return config;
}

std::optional<Objection> sizing_objection(const node::Hardware& hardware, const ProtocolSettings& settings) {
  if (auto objection = store_objection(hardware, settings.energy_margin)) return objection;
  return timing_objection(provision(hardware, settings, kSinkId, 1));
}

std::optional<Objection> levels_objection(const node::Hardware& hardware) {
  const core::Thresholds levels = size_store(hardware, 0).levels;
  if (levels.wur_2x > levels.off) return std::nullopt;
  return Objection{
      {"v_boot", "v_off"}, "v_boot and v_off are not a millivolt apart", "move them further apart"};
}

}  // namespace magpie::protocols
