#include "report/voltage_series.h"

#include <array>

namespace magpie::report {
namespace {

constexpr std::size_t kMostVoltageCells = std::size_t{1} << 18U;

}  // namespace

VoltageSeries::VoltageSeries(const manifest::Manifest& manifest)
    : bands_(manifest.devices.size(), columns_within(kMostVoltageCells, manifest.devices.size())),
      brownouts_(manifest.devices.size()) {
  bands_.start_to_fill(manifest.duration);
}

void VoltageSeries::add(const node::Record& record) {
  using node::record::PowerChange;
  if (const auto* sent = std::get_if<node::record::Transmit>(&record.what)) {
    add(record.time, record.device, sent->voltage);
  } else if (const auto* window = std::get_if<node::record::Receive>(&record.what)) {
    add(record.time, record.device, window->voltage);
  } else if (const auto* power = std::get_if<PowerChange>(&record.what)) {
    add(record.time, record.device, power->voltage);
    if (power->kind == PowerChange::Kind::brownout) ++brownouts_[record.device.value];
  }
}

void VoltageSeries::write(JsonText& json, TrueTime end, const manifest::Manifest& manifest) {
  bands_.close(end);
  const auto by_device = [&](std::string_view name, std::uint16_t Band::*edge) {
    json.key(name).list([&] {
      for (std::size_t id = 0; id < bands_.rows(); ++id) {
        json.value(bands_.row(id, [&](Band band) { return band.empty() ? -1 : int{band.*edge}; }));
      }
    });
  };
  json.key("voltage").object([&] {
    json.field("start_s", bands_.origin()).field("step_s", bands_.width());
    by_device("low_mv", &Band::low);
    by_device("high_mv", &Band::high);
    json.key("thresholds_mv").list([&] {
      for (const manifest::Device& device : manifest.devices) {
        const core::Thresholds& levels = device.config.levels;
        json.value(std::array{levels.wur_2x.value, levels.wur_1x.value, levels.radio_on.value,
                              levels.radio_off.value, levels.off.value});
      }
    });
    json.field("brownouts", brownouts_);
  });
}

}  // namespace magpie::report
