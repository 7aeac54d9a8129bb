#include "magpie/building_sizing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "building/plan.h"
#include "core/port.h"
#include "manifest/phase.h"

namespace magpie::protocols {
namespace {

using manifest::Phase;

/// A chip tells apart no closer levels, however large its store.
constexpr int kLeastStepMillivolts = 10;
/// A quarter of the store goes into one search, but a longer window than this would save no more events.
constexpr double kLongestStretchSeconds = 2;
/// A link is firm so far above the receiver's sensitivity, which leaves room for fading.
constexpr double kFirmLinkDb = 6;

/// Joules above v_off, as the levels of a store.
class Store {
 public:
  Store(const node::Hardware& hardware, const core::Thresholds& levels)
      : farads_(hardware.capacitance.value), low_(levels.off.value), high_(levels.wur_2x.value) {}

  [[nodiscard]] double usable_j() const { return farads_ * (high_ * high_ - low_ * low_) / 2e6; }
  /// It leaves a millivolt for each of `levels_above`.
  [[nodiscard]] core::Millivolts level(double joules, core::Millivolts below, int levels_above) const {
    const double exact = std::ceil(std::sqrt(low_ * low_ + joules * 2e6 / farads_));
    const double least = below.value + kLeastStepMillivolts;
    return {
        static_cast<std::uint16_t>(std::max(low_, std::min(std::max(exact, least), high_ - levels_above)))};
  }
  /// What `joules` add at the boot level.
  [[nodiscard]] core::Millivolts rise(double joules) const {
    return {static_cast<std::uint16_t>(std::clamp(std::ceil(joules * 1e6 / (farads_ * high_)), 1.0, high_))};
  }

 private:
  double farads_, low_, high_;
};

Nanos true_time(core::Duration span) { return std::chrono::microseconds{span.us}; }

/// The most that a sink gets, if its manifest says so outright.
std::optional<double> steady_harvest_w(const manifest::Device& sink) {
  const auto* constant = std::get_if<node::ConstantHarvest>(&sink.harvest);
  return constant == nullptr ? std::nullopt : std::optional{constant->power.watts() * sink.exposure.scale};
}

/// For a window, half of which passes before the packet, and a confirmation, in each reporter's slot.
double serving_w(const manifest::Manifest& manifest, const manifest::Device& sink) {
  const node::Hardware& hardware = sink.hardware;
  const building::Plan plan(sink.config);
  const Energy window = hardware.rx_power * (true_time(plan.reach) + hardware.packet_airtime) +
                        hardware.mean_work_power() * (3 * hardware.event_time);
  const double each_j =
      window.joules() + (hardware.tx_draw() * hardware.packet_airtime).joules() / plan.stride;
  return each_j / hardware.efficiency * manifest.reporters / to_seconds(true_time(plan.cycle));
}

}  // namespace

core::Site site_for_building(const manifest::Manifest& manifest, const core::Config& config) {
  core::Site site{.added = config.id.value > config.reporters && !manifest.is_sink(config.id)};
  if (manifest.alarms) site.alarm_within = {manifest.alarms->within / std::chrono::microseconds{1}};
  if (const auto limit = manifest.medium.duty_cycle)
    site.duty_cycle_ppm = static_cast<std::uint32_t>(std::max(1.0, std::floor(*limit * 1e6 + 1e-3)));
  if (config.extensions.relays) {
    site.firm_level_dbm = static_cast<std::int16_t>(
        std::lround(manifest.medium.propagation.main_sensitivity_dbm + kFirmLinkDb));
  }
  return site;
}

void check_building(manifest::Manifest& manifest, const text::Value& section) {
  const manifest::ProtocolSettings& settings = manifest.settings;
  if (const text::Value* planned = section.find("planned"); planned != nullptr && settings.planned) {
    if (!settings.extensions.building)
      planned->fail("only the extension building has room for unplanned reporters", "write extensions: all");
    if (*settings.planned > manifest.reporters) {
      planned->fail(fmt::format("there are only {} reporters", manifest.reporters),
                    "raise reporters, and give those that come later 'installed'");
    }
    if (manifest.reporters >= 2 * *settings.planned && manifest.reporters > *settings.planned) {
      planned->fail(fmt::format("a plan for {} has room for {} reporters", *settings.planned,
                                2 * *settings.planned - 1),
                    fmt::format("planned: {} would do", manifest.reporters / 2 + 1));
    }
  }
  if (!settings.extensions.building || manifest.sink_count() > 1) return;
  const manifest::Device& sink = manifest.devices.front();
  const std::optional<double> harvest = steady_harvest_w(sink);
  const double needed = serving_w(manifest, sink);
  if (!harvest || *harvest >= needed || sink.runs_other_firmware()) return;
  manifest.warnings.push_back(fmt::format(
      "the sink harvests {}, and needs about {} to hear every reporter in every round. It will serve them in "
      "turn, "
      "and readings will come late",
      text::describe(*harvest, text::Dimension::power), text::describe(needed, text::Dimension::power)));
}

void size_for_building(core::Config& config, const node::Hardware& hardware, double margin) {
  const building::Plan plan(config);
  const auto need = [&](const Phase& phase) { return required_j(phase, hardware, margin); };
  const Power cpu = hardware.cpu_power;
  const Nanos event = hardware.event_time;
  const Nanos packet = hardware.packet_airtime + true_time(plan.data_packet - config.packet_airtime);
  const Nanos backup_write = hardware.backup_byte_time * std::int64_t{core::kMaxBackupWriteBytes};

  // Taking a reading and storing it; a report with its confirmation; a window for a slot; a hail with its
  // answer.
  const double reserve =
      need(Phase{}.then(cpu, 3 * event + hardware.sensor_time * (1 + config.further_values) + backup_write));
  const double exchange = need(Phase{}
                                   .then(cpu, 3 * event)
                                   .then(hardware.tx_draw(), packet)
                                   .then(hardware.rx_power, true_time(plan.confirmation_window)));
  const Nanos slot_window = hardware.guard + packet;
  const double window = need(Phase{}.then(cpu, 2 * event).then(hardware.rx_power, slot_window));
  const double hail = need(Phase{}
                               .then(cpu, 3 * event)
                               .then(hardware.wur_tx_draw(), hardware.wur_airtime)
                               .then({}, hardware.wur_response)
                               .then(hardware.rx_power, true_time(plan.answer_window)));
  const double erase = need(Phase{}.then(cpu, event + hardware.flash_erase_time));

  core::Thresholds& levels = config.levels;
  const Store store(hardware, levels);
  const double spare = reserve + std::max(exchange + std::max(exchange, window), erase);
  const double top = std::max(spare, reserve + exchange + hail);
  if (config.extensions.deep_gates) {
    // In a store that barely passes Eq. (4), every phase gives up the same share.
    const double scale = std::min(1.0, store.usable_j() / top);
    levels.radio_off = store.level(reserve * scale, levels.off, 4);
    levels.radio_on = store.level((reserve + exchange) * scale, levels.radio_off, 3);
    config.spending.spare = store.level(spare * scale, levels.radio_on, 2);
    levels.wur_1x = store.level(top * scale, config.spending.spare, 1);
  } else {
    config.spending.spare = {
        static_cast<std::uint16_t>((3 * levels.radio_on.value + levels.wur_1x.value) / 4)};
  }

  const double each_second = need(Phase{}.then(hardware.rx_power, std::chrono::seconds{1}));
  const double stretch_s =
      std::max(to_seconds(slot_window), std::min(store.usable_j() / 4 / each_second, kLongestStretchSeconds));
  config.spending.stretch = {std::llround(stretch_s * 1e6)};
  config.spending.step = store.rise(config.is_sink() ? stretch_s * each_second : exchange);
}

}  // namespace magpie::protocols
