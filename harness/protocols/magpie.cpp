#include "building/reporter.h"
#include "core/reporter.h"
#include "magpie/building_sizing.h"
#include "magpie/sizing.h"
#include "magpie/sizing_report.h"
#include "protocols/baseline_keys.h"
#include "protocols/common_setup.h"
#include "protocols/registry.h"
#include "sink/building_sink.h"
#include "sink/sink.h"

namespace magpie::protocols {
namespace {

/// Other firmware among MagPie's devices is neither held to its sizing nor told of it.
class MagpieSetup final : public CommonSetup {
 public:
  [[nodiscard]] std::optional<manifest::Objection> objection(const manifest::Manifest& manifest,
                                                             const manifest::Device& device) const override {
    return device.runs_other_firmware() ? CommonSetup::objection(manifest, device)
                                        : sizing_objection(device.hardware, manifest.settings);
  }

  [[nodiscard]] std::string sizing_report(const manifest::Manifest& manifest,
                                          const manifest::Device& device) const override {
    return device.runs_other_firmware() ? CommonSetup::sizing_report(manifest, device)
                                        : clock_report(device.hardware) + magpie_report(manifest, device);
  }

  void check(manifest::Manifest& manifest, const text::Value& section) const override {
    check_building(manifest, section);
    for (const manifest::Field& each : baseline_keys(manifest.settings.baseline)) {
      if (const text::Value* value = section.find(each.key)) {
        manifest.warnings.push_back(
            text::located(value->where, "protocol." + std::string(each.key) + " has no effect on magpie"));
      }
    }
  }

  [[nodiscard]] bool runs_on_the_chip() const override { return true; }
  [[nodiscard]] bool carries_further_values() const override { return true; }

  [[nodiscard]] bool relays(const manifest::Manifest& manifest) const override {
    return manifest.settings.extensions.relays;
  }
  [[nodiscard]] manifest::WakeRadioUse wake_radio_use(const manifest::Manifest& manifest) const override {
    const core::Extensions& extensions = manifest.settings.extensions;
    // Under `building` the receiver is off unless the harvest pays for it.
    return {.makes_first_contact = true,
            .main_radio_does_too = extensions.probes,
            .always_listens = !extensions.building};
  }
};

// It builds no tree, and sends in its slot however old its time is.
const Protocol kForBuildings{portable_factory<building::Reporter>(), portable_factory<sink::BuildingSink>(),
                             checker::Promises{.forest = false,
                                               .fresh_time = false,
                                               .liveness = true,
                                               .no_silent_loss = true,
                                               .unique_sequence = true}};
const Protocol kReliable{portable_factory<core::Reporter>(), portable_factory<sink::Sink>(),
                         checker::Promises{.no_silent_loss = true}};

const Protocol* variant(const manifest::Manifest& manifest) {
  if (manifest.settings.extensions.building) return &kForBuildings;
  return manifest.settings.extensions.reliable ? &kReliable : nullptr;
}

const Registration kMagpie{"magpie",
                           {.reporter = portable_factory<core::Reporter>(),
                            .sink = portable_factory<sink::Sink>(),
                            .variant = variant,
                            .setup = std::make_shared<MagpieSetup>()}};

}  // namespace
}  // namespace magpie::protocols
