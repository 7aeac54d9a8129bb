#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "manifest/ids.h"
#include "manifest/sizing.h"
#include "run/forecast.h"
#include "run/forewarnings.h"

namespace magpie::run {
namespace {

using text::describe;
using text::Dimension;

/// Of all devices together, at one for each quarter of an hour.
constexpr std::int64_t kMostOutlookWeeks = 15'000;

/// How a device would fare that drew no more than it must.
struct Outlook {
  NodeId device;
  // From a full store.
  double harvest_w = 0;  ///< The mean.
  double draw_w = 0;
  double longest_off_s = 0;
  double clock_lasts_s = 0;
  double blacked_out_s = 0;  ///< Its longest time off under the faults, if that is longer than without them.
  // From an empty one.
  std::optional<Volts> stalls_at;
  bool precharged = false;
  Volts open_circuit;  ///< The highest of its cells.
  /// The least that the store must show at rest to carry a packet, and the share of its range that lies
  /// below.
  Volts packet_needs;
  double range_lost = 0;
};

/// Follows an empty store, at a run's own precision, with every trace at its peak.
void try_starting(const node::DeviceSpec& spec, TrueTime until, Outlook& outlook) {
  Forecast forecast(spec, {}, {}, node::Circuit::kBandWidth);
  const node::Circuit& circuit = forecast.circuit();
  const Forecast::Findings& findings = forecast.findings();
  outlook.precharged = circuit.stored() >= forecast.boot();
  forecast.start({}, outlook.precharged ? Energy{} : circuit.stored(), false);
  Energy most_before;
  while (!findings.first_boot && circuit.now() < until) {
    most_before = findings.most_stored;
    for (const TrueTime week_end = circuit.now() + node::kWeek;
         !findings.first_boot && circuit.now() < week_end;) {
      for (const node::Generator& generator : circuit.sources().generators())
        outlook.open_circuit = std::max(outlook.open_circuit, generator.open_circuit());
      forecast.run_until(std::min(week_end, circuit.segment_end()));
    }
  }
  // A large store that is still filling will get there.
  if (findings.first_boot || findings.most_stored.joules() > most_before.joules() * 1.001) return;
  outlook.stalls_at =
      Volts{spec.hardware.v_boot.value * std::sqrt(findings.most_stored.joules() / forecast.boot().joules())};
}

void try_a_packet(const node::Hardware& hardware, Outlook& outlook) {
  const double sag = hardware.tx_draw().watts() / hardware.efficiency * hardware.esr.value;
  const double off = hardware.v_off.value;
  const double needs = off * off >= sag ? off + sag / off : 2 * std::sqrt(sag);
  outlook.packet_needs = {needs};
  outlook.range_lost =
      (needs * needs - off * off) / (hardware.v_boot.value * hardware.v_boot.value - off * off);
}

Forecast::Findings from_full(const node::DeviceSpec& spec, Draw draw, std::vector<Dimming> dimmings,
                             TrueTime until) {
  Forecast forecast(spec, draw, std::move(dimmings));
  forecast.start({}, forecast.circuit().clamp(), true);
  forecast.run_until(until);
  return forecast.findings();
}

std::vector<Outlook> outlooks_of(const manifest::Manifest& manifest, bool wake_radio) {
  // Whole weeks, and two at least, so that a short trial still hears of the weekend.
  const std::int64_t affordable = kMostOutlookWeeks / std::ssize(manifest.devices);
  const Nanos weeks =
      node::kWeek * std::max<std::int64_t>(2, std::min(affordable, manifest.duration / node::kWeek + 1));
  SmoothDevices at_means(manifest);
  SmoothDevices at_peaks(manifest, SmoothDevices::Traces::peaks);
  std::vector<Outlook> outlooks;
  for (const manifest::Device& device : manifest.devices) {
    // A recording speaks only for the time in which it is replayed.
    const TrueTime until{
        recorded_for(device) > Nanos{} ? std::min(weeks, std::max(manifest.duration, node::kDay)) : weeks};
    const node::DeviceSpec spec = at_means.spec_of(device);
    const Draw draw = least_draw(manifest, device, wake_radio);
    const Forecast::Findings usual = from_full(spec, draw, {}, until);
    Outlook& outlook = outlooks.emplace_back(Outlook{.device = device.config.id,
                                                     .harvest_w = usual.offered_j / to_seconds(until),
                                                     .draw_w = usual.needed_j / to_seconds(until),
                                                     .longest_off_s = usual.longest_off_s,
                                                     .clock_lasts_s = manifest::rtc_hold_s(device.hardware)});
    if (std::vector<Dimming> dimmings = dimmings_of(manifest, device.config.id); !dimmings.empty()) {
      const TrueTime end{manifest.duration};
      const Forecast::Findings struck = from_full(spec, draw, std::move(dimmings), end);
      if (struck.up_s < from_full(spec, draw, {}, end).up_s - 1) outlook.blacked_out_s = struck.longest_off_s;
    }
    if (std::holds_alternative<node::AlwaysReady>(device.harvest)) continue;
    try_starting(at_peaks.spec_of(device), TrueTime{weeks}, outlook);
    try_a_packet(device.hardware, outlook);
  }
  return outlooks;
}

class EnergyWarnings {
 public:
  EnergyWarnings(const manifest::Manifest& manifest, bool wake_radio)
      : manifest_(manifest), outlooks_(outlooks_of(manifest, wake_radio)) {}

  std::vector<std::string> list() {
    warn_of_starting();
    warn_of_parts();
    warn_of_the_dark();
    warn_of_crystals();
    return std::move(warnings_);
  }

 private:
  static std::string span(double seconds) { return describe(seconds, Dimension::time); }
  static std::string volts(Volts level) { return fmt::format("{:.2f} V", level.value); }
  [[nodiscard]] const manifest::Device& device_of(const Outlook& outlook) const {
    return manifest_.devices[outlook.device.value];
  }

  /// Of the devices whose `badness` is positive; `words` takes their names and the worst of them.
  void warn(const auto& badness, const auto& words) {
    std::vector<NodeId> ids;
    const Outlook* worst = nullptr;
    for (const Outlook& outlook : outlooks_) {
      if (badness(outlook) <= 0) continue;
      ids.push_back(outlook.device);
      if (worst == nullptr || badness(outlook) > badness(*worst)) worst = &outlook;
    }
    if (worst != nullptr) warnings_.push_back(words(manifest::name_ids("device", ids), *worst));
  }

  void warn_of_starting() {
    for (const bool precharged : {false, true}) {
      warn(
          [&](const Outlook& each) {
            return each.stalls_at && each.precharged == precharged
                       ? device_of(each).hardware.v_boot.value - each.stalls_at->value + 1
                       : 0;
          },
          [&](const std::string& who, const Outlook& worst) {
            const manifest::Device& device = device_of(worst);
            const Volts stalls = worst.stalls_at.value_or(Volts{});
            const node::Charger& charger = device.hardware.charger;
            std::string_view remedy = "Give it more harvest, or a store that leaks less";
            if (worst.open_circuit > Volts{} && charger.kind == node::Charger::Kind::diode &&
                worst.open_circuit.value - charger.drop.value < device.hardware.v_boot.value) {
              remedy = "Its cell's voltage is too low: wire more in series, or use a boost charger";
            } else if (worst.open_circuit > Volts{} && stalls < charger.cold_exit) {
              remedy =
                  "Its charger never leaves its cold start: use a larger cell, another charger or a store "
                  "that leaks less";
            }
            return fmt::format(
                "{} will never start{}: the store of device {} gets no further than {}, and it boots at {}. "
                "{}",
                who, precharged ? " again once the first charge is gone" : "", worst.device.value,
                volts(stalls), volts(device.hardware.v_boot), remedy);
          });
    }
  }

  void warn_of_parts() {
    constexpr double kTolerableLoss = 0.2;
    warn([](const Outlook& each) { return each.range_lost - kTolerableLoss; },
         [&](const std::string& who, const Outlook& worst) {
           return fmt::format(
               "the store's series resistance cannot carry a packet{} for {}: behind an esr of {}, device {} "
               "browns out if "
               "it sends below {}, and it boots at {}. Choose a store with less",
               worst.range_lost < 1 ? " over its whole range" : "", who,
               describe(device_of(worst).hardware.esr.value, Dimension::resistance), worst.device.value,
               volts(worst.packet_needs), volts(device_of(worst).hardware.v_boot));
         });
    warn(
        [&](const Outlook& each) {
          const manifest::Device& device = device_of(each);
          return std::holds_alternative<node::CurrentHarvest>(device.harvest)
                     ? 0
                     : each.open_circuit.value - device.hardware.charger.most_input.value;
        },
        [&](const std::string& who, const Outlook& worst) {
          return fmt::format(
              "the cell passes the charger's rating for {}: that of device {} reaches {}, and the charger "
              "takes {}. "
              "Use a cell of fewer volts, or a diode",
              who, worst.device.value, volts(worst.open_circuit),
              volts(device_of(worst).hardware.charger.most_input));
        });
  }

  void warn_of_the_dark() {
    const auto a_day = [](double watts) {
      return describe(watts * to_seconds(node::kDay), Dimension::energy);
    };
    warn(
        [](const Outlook& each) { return each.draw_w - each.harvest_w; },
        [&](const std::string& who, const Outlook& worst) {
          return fmt::format(
              "the daily energy budget cannot balance for {}: device {} harvests {} in a mean day, and needs "
              "at least {} to stay up day and night. Give it more light or a larger cell",
              who, worst.device.value, a_day(worst.harvest_w), a_day(worst.draw_w));
        });
    warn([](const Outlook& each) { return each.harvest_w >= each.draw_w ? each.longest_off_s : 0; },
         [&](const std::string& who, const Outlook& worst) {
           return fmt::format(
               "the store is too small to bridge the dark for {}: device {} will be off for {} at a stretch. "
               "Raise capacitance",
               who, worst.device.value, span(worst.longest_off_s));
         });
    warn([](const Outlook& each) { return each.blacked_out_s; },
         [&](const std::string& who, const Outlook& worst) {
           return fmt::format(
               "the store is too small to bridge a blackout or dimming for {}: device {} will be off for {} "
               "at a stretch. "
               "Raise capacitance",
               who, worst.device.value, span(worst.blacked_out_s));
         });
    const auto longest_off_s = [](const Outlook& each) {
      return std::max(each.longest_off_s, each.blacked_out_s);
    };
    warn([&](const Outlook& each) { return longest_off_s(each) - each.clock_lasts_s; },
         [&](const std::string& who, const Outlook& worst) {
           return fmt::format(
               "the clock will not outlast the dark for {}: device {} will be off for {}, and its clock "
               "and backup RAM last {}. Raise rtc_capacitance or capacitance",
               who, worst.device.value, span(longest_off_s(worst)), span(worst.clock_lasts_s));
         });
  }

  /// Only differences between clocks matter, so each is set beside the first sink's.
  void warn_of_crystals() {
    const auto slowest = [&](const manifest::Device& device) {
      const node::Temperature& temperature = device.climate.temperature;
      if (!temperature.steps) return Drift{};
      const node::Crystal crystal(manifest_.seed, device.config.id);
      return std::min(crystal.drift_at(temperature.coldest()), crystal.drift_at(temperature.hottest()));
    };
    const Drift of_sink = slowest(manifest_.devices.front());
    std::vector<double> apart_ppm;
    apart_ppm.reserve(manifest_.devices.size());
    for (const manifest::Device& device : manifest_.devices)
      apart_ppm.push_back(std::abs(static_cast<double>(slowest(device).ppb - of_sink.ppb)) / 1e3);
    warn([&](const Outlook& each) { return apart_ppm[each.device.value] - device_of(each).config.drift_ppm; },
         [&](const std::string& who, const Outlook& worst) {
           return fmt::format(
               "temperature moves the crystal past what the firmware is told for {}: that of device {} runs "
               "{:.0f} ppm from "
               "the sink's, and is provisioned for {} ppm. Raise protocol.drift_bound",
               who, worst.device.value, apart_ppm[worst.device.value], device_of(worst).config.drift_ppm);
         });
  }

  const manifest::Manifest& manifest_;
  std::vector<Outlook> outlooks_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> energy_warnings(const manifest::Manifest& manifest, bool wake_radio) {
  return EnergyWarnings(manifest, wake_radio).list();
}

}  // namespace magpie::run
