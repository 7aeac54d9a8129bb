#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "manifest/ids.h"
#include "manifest/sizing.h"
#include "models/capacitor.h"
#include "run/forewarnings.h"

namespace magpie::run {
namespace {

using namespace std::chrono_literals;

/// Traces are followed in means over at least this long, which a store of any use smooths over anyway.
constexpr Nanos kTraceStep = 15min;
/// Of all devices together.
constexpr std::int64_t kMostSteps = 10'000'000;

/// The least that a device draws from its store while it is up, in watts: idling, and sending what it owes.
double least_draw_w(const manifest::Manifest& manifest, const manifest::Device& device, bool wake_radio) {
  const node::Hardware& hardware = device.hardware;
  const Amperes clock{hardware.rtc_current.value + hardware.rtc_leakage.value};
  double load_w = (hardware.sleep_power + node::at_mean_rail(hardware, clock)).watts();
  if (wake_radio) load_w += hardware.wur_listen_power.watts();
  if (manifest.report_every && !manifest.is_sink(device.config.id)) {
    const Energy reading = hardware.mean_work_power() * (hardware.event_time + hardware.sensor_time) +
                           hardware.tx_power * hardware.packet_airtime;
    load_w += reading.joules() / to_seconds(*manifest.report_every);
  }
  return load_w / hardware.efficiency + node::at_mean_rail(hardware, hardware.leakage).watts();
}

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

/// Sources that change seldom enough to be followed for weeks, with the energy of the originals.
class SmoothSources {
 public:
  node::HarvestSpec of(const node::HarvestSpec& source, std::uint64_t seed, NodeId device) {
    if (const auto* recorded = std::get_if<node::TraceHarvest>(&source)) {
      std::shared_ptr<const node::PowerTrace>& coarse = traces_[recorded->trace.get()];
      if (!coarse) coarse = coarsened(*recorded->trace);
      return node::TraceHarvest{coarse, recorded->start};
    }
    if (const auto* synthetic = std::get_if<node::ScenarioHarvest>(&source)) {
      constexpr int kDraws = 100;
      node::ChargingTimes times(synthetic->scenario, seed, device);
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

 private:
  std::map<const node::PowerTrace*, std::shared_ptr<const node::PowerTrace>> traces_;
};

/// How a device would fare that began with a full store, and drew no more than it must.
struct Outlook {
  NodeId device;
  double harvest_w = 0;  ///< The mean.
  double draw_w = 0;
  double longest_off_s = 0;
  double clock_lasts_s = 0;
};

Outlook look_ahead(const node::Hardware& hardware, node::Harvester harvester, double draw_w, TrueTime until) {
  const auto held_j = [&](Volts volts) { return hardware.capacitance.value * volts.value * volts.value / 2; };
  const double leak_w = node::at_mean_rail(hardware, hardware.leakage).watts();
  Outlook outlook{.draw_w = draw_w, .clock_lasts_s = manifest::rtc_hold_s(hardware)};
  double stored_j = held_j(hardware.v_max);
  double off_s = 0;
  bool up = true;
  for (TrueTime time; time < until; harvester.next_segment()) {
    const TrueTime end = std::min(until, harvester.segment_end());
    double left_s = to_seconds(end - std::exchange(time, end));
    const double harvest_w = harvester.power().watts();
    outlook.harvest_w += harvest_w * left_s / to_seconds(until);
    // Past a few turns at one power, going up and down shows nothing new.
    for (int turn = 0; turn < 4 && left_s > 0; ++turn) {
      const double net_w = harvest_w - (up ? draw_w : leak_w);
      const double goal_j = held_j(up ? hardware.v_off : hardware.v_boot);
      const double to_goal_s = (up ? net_w < 0 : net_w > 0) ? (goal_j - stored_j) / net_w : HUGE_VAL;
      const double spent_s = std::min(left_s, to_goal_s);
      stored_j = std::clamp(stored_j + net_w * spent_s, 0.0, held_j(hardware.v_max));
      off_s = up ? 0 : off_s + spent_s;
      outlook.longest_off_s = std::max(outlook.longest_off_s, off_s);
      if (to_goal_s <= left_s) up = !up;
      left_s -= spent_s;
    }
  }
  return outlook;
}

std::vector<Outlook> outlooks_of(const manifest::Manifest& manifest, bool wake_radio) {
  // Whole weeks, and two at least, so that a short trial still hears of the weekend.
  const auto devices = static_cast<std::int64_t>(manifest.devices.size());
  const std::int64_t affordable = kMostSteps / devices / (node::kWeek / kTraceStep);
  const std::int64_t weeks =
      std::max<std::int64_t>(2, std::min(affordable, manifest.duration / node::kWeek + 1));
  SmoothSources sources;
  std::vector<Outlook> outlooks;
  for (const manifest::Device& device : manifest.devices) {
    const NodeId id = device.config.id;
    // A recording speaks only for the time in which it is replayed.
    const bool recorded = std::holds_alternative<node::TraceHarvest>(device.harvest);
    const TrueTime until{
        std::min(weeks * node::kWeek, recorded ? std::max(manifest.duration, node::kDay) : Nanos::max())};
    const node::Harvester harvester(sources.of(device.harvest, manifest.seed, id), manifest.seed, id,
                                    &device.exposure);
    outlooks.push_back(
        look_ahead(device.hardware, harvester, least_draw_w(manifest, device, wake_radio), until));
    outlooks.back().device = id;
  }
  return outlooks;
}

}  // namespace

std::vector<std::string> energy_warnings(const manifest::Manifest& manifest, bool wake_radio) {
  const std::vector<Outlook> outlooks = outlooks_of(manifest, wake_radio);
  std::vector<std::string> warnings;
  // Of the devices whose `badness` is positive; `describe` takes their names and the worst of them.
  const auto warn = [&](const auto& badness, const auto& describe) {
    std::vector<NodeId> ids;
    const Outlook* worst = nullptr;
    for (const Outlook& outlook : outlooks) {
      if (badness(outlook) <= 0) continue;
      ids.push_back(outlook.device);
      if (worst == nullptr || badness(outlook) > badness(*worst)) worst = &outlook;
    }
    if (worst != nullptr) warnings.push_back(describe(manifest::name_ids("device", ids), *worst));
  };
  const auto span = [](double seconds) { return text::describe(seconds, text::Dimension::time); };
  const auto a_day = [](double watts) {
    return text::describe(watts * to_seconds(node::kDay), text::Dimension::energy);
  };

  warn([](const Outlook& each) { return each.draw_w - each.harvest_w; },
       [&](const std::string& who, const Outlook& worst) {
         return fmt::format(
             "the daily energy budget cannot balance for {}: device {} harvests {} in a mean day, and needs "
             "at least {} to stay up day and night. Give it more light or a larger cell",
             who, worst.device.value, a_day(worst.harvest_w), a_day(worst.draw_w));
       });
  warn([](const Outlook& each) { return each.harvest_w >= each.draw_w ? each.longest_off_s : 0; },
       [&](const std::string& who, const Outlook& worst) {
         return fmt::format(
             "the store is too small to bridge the dark for {}: device {} will be off for {} at a "
             "stretch. Raise capacitance",
             who, worst.device.value, span(worst.longest_off_s));
       });
  warn([](const Outlook& each) { return each.longest_off_s - each.clock_lasts_s; },
       [&](const std::string& who, const Outlook& worst) {
         return fmt::format(
             "the clock will not outlast the dark for {}: device {} will be off for {}, and its clock "
             "and backup RAM last {}. Raise rtc_capacitance or capacitance",
             who, worst.device.value, span(worst.longest_off_s), span(worst.clock_lasts_s));
       });
  return warnings;
}

}  // namespace magpie::run
