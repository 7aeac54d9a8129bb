// A device whose firmware is a lambda, for testing what lies under the port.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "node/device_spec.h"

namespace magpie::node {

using namespace std::chrono_literals;

using Script = std::function<void(const core::Event&, core::Commands&)>;

class ScriptedFirmware final : public core::Firmware {
 public:
  explicit ScriptedFirmware(Script script) : script_(std::move(script)) {}
  void handle(const core::Event& event, core::Commands& commands) override {
    ++events_;
    script_(event, commands);
  }
  /// The slot counts this object's events.
  [[nodiscard]] core::Status status() const override { return {.slot = events_}; }
  [[nodiscard]] std::optional<core::NetworkTime> network_time(core::LocalTime now) const override {
    return core::NetworkTime{now.since_zero};
  }

 private:
  Script script_;
  std::uint16_t events_ = 0;
};

constexpr TrueTime at(Nanos time) { return TrueTime{time}; }
constexpr core::LocalTime local_ms(std::int64_t ms) { return {core::milliseconds(ms)}; }

inline DeviceSpec scripted_device(const HarvestSpec& harvest, const Script& script = {},
                                  std::uint16_t id = 1) {
  DeviceSpec spec{.seed = 1, .harvest = harvest};
  spec.config.id = {id};
  spec.config.levels = {{3400}, {3200}, {3000}, {2200}, {1800}};
  spec.hardware.clock_resolution = 1us;
  spec.firmware = [script](const core::Config&) { return std::make_shared<ScriptedFirmware>(script); };
  return spec;
}

template <typename What>
std::vector<std::pair<TrueTime, What>> only(const std::vector<Record>& records) {
  std::vector<std::pair<TrueTime, What>> found;
  for (const Record& record : records) {
    if (const auto* what = std::get_if<What>(&record.what)) found.emplace_back(record.time, *what);
  }
  return found;
}

inline Energy imbalance(const DeviceSnapshot& meters) {
  Energy rest = meters.harvested - meters.leaked - meters.spilled - meters.stored_delta;
  for (const Energy use : meters.consumed) rest = rest - use;
  return rest;
}

}  // namespace magpie::node
