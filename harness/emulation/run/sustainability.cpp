#include "run/sustainability.h"

#include <algorithm>

#include "run/forecast.h"

namespace magpie::run {
namespace {

/// A first charge that accounts for less of a device's time or energy than this does not matter.
constexpr double kMaterialShare = 0.01;
/// Once a run has seen a device run out, its result already shows most of what the first charge hid.
constexpr double kMaterialShareOnceSpent = 0.05;
/// A store that still falls from week to week is followed for up to ten years.
constexpr std::int64_t kMostWeeksAhead = 520;
/// Of all devices together, for those whose traces make a week costly.
constexpr std::int64_t kMostRecordedWeeks = 15'000;

Power mean_of(const PowerHistory::Use& use) {
  return {static_cast<std::int64_t>(use.energy.attojoules / use.time.count())};
}

/// Firmware often spends more while it has light, so the dark is measured apart where the run has enough of
/// it.
Draw measured_draw(const PowerHistory& history, Draw otherwise) {
  constexpr Nanos kEnoughDark = std::chrono::hours{1};
  const PowerHistory::Use& all = history.judged.time > Nanos{} ? history.judged : history.whole;
  if (all.time == Nanos{}) return otherwise;
  const PowerHistory::Use lit{all.energy - history.dark.energy, all.time - history.dark.time};
  if (history.dark.time < kEnoughDark || lit.time == Nanos{}) return {mean_of(all), mean_of(all)};
  return {mean_of(lit), mean_of(history.dark)};
}

/// Firmware that spends whatever it gets keeps the store wavering about one level. Its mean draw may then
/// come out a little over the harvest, which is no deficit.
bool holds_its_level(const PowerHistory& history) {
  if (!history.late || history.dark.time > Nanos{} || history.last_brownout) return false;
  const auto [first, last, least, most] = *history.late;
  return first - last + (first - last) < most - least;
}

class DeviceJudge {
 public:
  DeviceJudge(const manifest::Manifest& manifest, const Result& result, const manifest::Device& device,
              node::DeviceSpec spec)
      : manifest_(manifest),
        device_(device),
        found_(result.devices[device.config.id.value]),
        end_(result.metered),
        spec_(std::move(spec)),
        draw_(measured_draw(found_.power, least_draw(manifest, device, false))),
        dimmings_(dimmings_of(manifest, device.config.id)) {
    // A scenario's mean in this very run is what the firmware adapted to.
    const Nanos lit = device.exposure.hours.lit_time({}, end_);
    if (std::holds_alternative<node::ScenarioHarvest>(device.harvest) && lit > Nanos{} && dimmings_.empty()) {
      spec_.harvest = node::ConstantHarvest{mean_of({found_.meters.harvested, lit})};
      spec_.exposure = {.hours = device.exposure.hours};
    }
  }

  Prospect prospect() {
    Forecast ahead(spec_, draw_, dimmings_);
    const Energy initial = ahead.circuit().stored();
    const Energy last = initial + found_.meters.stored_delta;
    const bool up = found_.truth.powered || (found_.truth.in_outage && last >= ahead.floor());
    ahead.start(end_, last, up);
    if (up && holds_its_level(found_.power)) {
      const node::Circuit& circuit = ahead.circuit();
      const Power income = circuit.flows_at(circuit.voltage({}), {}).net;
      if (income > Power{})
        draw_.lit =
            std::min(draw_.lit, income - circuit.flows_at(circuit.voltage({}), income).resistance_loss);
      ahead.set_draw(draw_);
    }
    Prospect prospect;
    prospect.margin = look_ahead(ahead);
    const Forecast::Findings& findings = ahead.findings();
    prospect.dies = up || !found_.power.last_brownout ? findings.first_brownout : found_.power.last_brownout;
    if (up && !prospect.dies) prospect.reserve = findings.least_stored - ahead.floor();
    if (!prospect.dies || !found_.power.first_boot) return prospect;

    // A charge that it gathered before the judged span flatters that span as one in the manifest does.
    const TrueTime judged{manifest_.judge_from.value_or(Nanos{})};
    const bool up_throughout =
        found_.power.first_boot <= judged && found_.power.last_brownout.value_or(TrueTime{}) <= judged;
    const bool runs_down =
        up_throughout && prospect.margin.value_or(0) < 0 &&
        (ahead.boot() - last).joules() > kMaterialShare * found_.power.whole.energy.joules();
    const double material = found_.power.last_brownout ? kMaterialShareOnceSpent : kMaterialShare;
    prospect.leans_on_first_charge =
        runs_down || (initial > Energy{} && up_time_s(Energy{}) < (1 - material) * up_time_s(initial));
    return prospect;
  }

 private:
  /// Through two weeks or the whole of its recordings, which gives the margin, and on while the store falls.
  std::optional<double> look_ahead(Forecast& ahead) const {
    const Nanos recorded = recorded_for(device_);
    const std::int64_t most =
        recorded == Nanos{} ? kMostWeeksAhead
                            : std::clamp<std::int64_t>(kMostRecordedWeeks / std::ssize(manifest_.devices), 2,
                                                       kMostWeeksAhead);
    std::int64_t weeks = std::clamp<std::int64_t>(recorded / node::kWeek + 1, 2, most);
    const Forecast::Findings& findings = ahead.findings();
    ahead.run_until(end_ + (weeks - 1) * node::kWeek);
    Energy least_before = findings.least_stored;
    Energy stored_before = ahead.circuit().stored();
    ahead.run_until(end_ + weeks * node::kWeek);
    const std::optional<double> margin =
        findings.needed_j > 0 ? std::optional{findings.offered_j / findings.needed_j - 1} : std::nullopt;
    while (!findings.first_brownout && weeks < most &&
           (findings.least_stored < least_before || ahead.circuit().stored() < stored_before)) {
      least_before = findings.least_stored;
      stored_before = ahead.circuit().stored();
      ahead.run_until(end_ + ++weeks * node::kWeek);
    }
    return margin;
  }

  /// Within the run, had it begun with `stored`.
  [[nodiscard]] double up_time_s(Energy stored) const {
    Forecast again(spec_, draw_, dimmings_);
    again.start({}, stored, stored >= again.boot());
    again.run_until(end_);
    return again.findings().up_s;
  }

  const manifest::Manifest& manifest_;
  const manifest::Device& device_;
  const DeviceResult& found_;
  TrueTime end_;
  node::DeviceSpec spec_;
  Draw draw_;
  std::vector<Dimming> dimmings_;
};

template <typename Value>
std::optional<NodeId> with_least(const std::vector<Prospect>& devices,
                                 std::optional<Value> Prospect::*member) {
  std::optional<NodeId> least;
  for (std::size_t id = 0; id < devices.size(); ++id) {
    const std::optional<Value>& value = devices[id].*member;
    if (value && (!least || value < devices[least->value].*member))
      least = NodeId{static_cast<std::uint16_t>(id)};
  }
  return least;
}

}  // namespace

bool Sustainability::holds() const { return std::ranges::none_of(devices, &Prospect::leans_on_first_charge); }

std::vector<NodeId> Sustainability::leaning() const {
  std::vector<NodeId> ids;
  for (std::size_t id = 0; id < devices.size(); ++id) {
    if (devices[id].leans_on_first_charge) ids.push_back({static_cast<std::uint16_t>(id)});
  }
  return ids;
}

std::optional<NodeId> Sustainability::least_margin() const { return with_least(devices, &Prospect::margin); }

std::optional<NodeId> Sustainability::first_to_die() const { return with_least(devices, &Prospect::dies); }

Sustainability sustainability_of(const manifest::Manifest& manifest, const Result& result) {
  Sustainability verdict{std::vector<Prospect>(manifest.devices.size())};
  if (result.metered == TrueTime{}) return verdict;
  SmoothDevices smooth(manifest);
  for (const manifest::Device& device : manifest.devices) {
    if (std::holds_alternative<node::AlwaysReady>(device.harvest)) continue;
    verdict.devices[device.config.id.value] =
        DeviceJudge(manifest, result, device, smooth.spec_of(device)).prospect();
  }
  return verdict;
}

}  // namespace magpie::run
