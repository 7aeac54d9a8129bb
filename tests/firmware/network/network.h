// Whole networks of the real firmware, emulated in memory.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <set>
#include <string>
#include <vector>

#include "manifest/load.h"
#include "run/emulate.h"

namespace magpie::network_test {

using checker::Cause;
using namespace std::chrono_literals;

inline run::Result expect_lawful(run::Result result, const std::string& name) {
  EXPECT_EQ(result.error, "") << name;
  EXPECT_EQ(result.violations.count, 0U) << name << ": " << result.violations.first.front().what;
  return result;
}

/// `keys` are a manifest's, in YAML's flow style.
inline run::Result emulate(const std::string& keys, const run::Hooks& hooks = {}) {
  return expect_lawful(run::emulate(manifest::load_text("{" + keys + "}"), hooks), keys);
}

inline run::Result emulate_case(const std::string& name, const std::vector<std::string>& overrides = {}) {
  const std::string file = MAGPIE_SOURCE_DIR "/tests/firmware/network/cases/" + name + ".yaml";
  return expect_lawful(run::emulate(manifest::load_file(file, {.overrides = overrides})), name);
}

inline std::string with(const std::string& extension) {
  return ", protocol: {extensions: [" + extension + "]}";
}

inline run::Result emulate_until_formed(const std::string& keys) {
  run::StopWhen formed(
      5s, [](const run::Emulation& emulation) { return emulation.result().formation.has_value(); });
  return emulate(keys, {.controls = {&formed}});
}

/// One slot map, with each of 1..`count` held once by the reporters that are not in an outage.
inline void expect_slots(const run::Result& result, std::size_t count) {
  std::multiset<std::size_t> held;
  std::set<int> epochs;
  for (std::size_t id = 1; id < result.devices.size(); ++id) {
    const checker::DeviceTruth& device = result.devices[id].truth;
    if (device.in_outage) continue;
    held.insert(device.status.slot);
    epochs.insert(device.status.epoch.value);
  }
  std::multiset<std::size_t> expected;
  for (std::size_t slot = 1; slot <= count; ++slot) expected.insert(slot);
  EXPECT_EQ(held, expected);
  EXPECT_EQ(epochs.size(), 1U);
}

/// Every reporter that is not in an outage delivered in the run's last `span`.
inline void expect_delivering(const run::Result& result, Nanos span) {
  for (std::size_t id = 1; id < result.devices.size(); ++id) {
    const run::DeviceResult& device = result.devices[id];
    EXPECT_TRUE(device.truth.in_outage || device.slots.last_delivered >= TrueTime{result.simulated - span})
        << id;
  }
}

/// Readings that are neither delivered, dropped for a cause, nor in the queue that their reporter shows.
inline std::int64_t unaccounted(const run::Result& result) {
  std::uint64_t shown = 0;
  for (const checker::ReporterService& reporter : result.service.reporters) {
    const std::uint64_t undelivered = reporter.readings.taken - reporter.readings.delivered;
    shown += std::min<std::uint64_t>(undelivered, result.devices[reporter.id.value].truth.status.queued);
  }
  return static_cast<std::int64_t>(result.readings.taken - result.readings.delivered -
                                   result.events.dropped_readings - std::min(shown, result.queued));
}

inline std::uint16_t epoch_of(const run::Result& result, std::size_t id) {
  return result.devices.at(id).truth.status.epoch.value;
}

}  // namespace magpie::network_test
