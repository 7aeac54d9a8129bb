#include "baselines/aided_search.h"
#include "baselines/find.h"
#include "baselines/follower.h"
#include "baselines/peer.h"
#include "manifest/flicker.h"
#include "protocols/common_setup.h"
#include "protocols/registry.h"

namespace magpie::protocols {
namespace {

using namespace baselines;

/// What a baseline needs besides its main radio.
struct Needs {
  bool coordinator = false;
  bool wake_radio = false;
  bool flicker = false;
};

class BaselineSetup final : public CommonSetup {
 public:
  explicit BaselineSetup(Needs needs) : needs_(needs) {}

  void check(manifest::Manifest& manifest, const text::Value& section) const override {
    if (!needs_.flicker || manifest::flickers(manifest.harvest)) return;
    section.require("name", "flync")
        .fail("Flync needs the flicker of mains lighting, which only the office scenario has",
              "write harvest: {scenario: office}, or use find");
  }
  [[nodiscard]] bool has_powered_sinks() const override { return needs_.coordinator; }
  [[nodiscard]] manifest::WakeRadioUse wake_radio_use(const manifest::Manifest& /*manifest*/) const override {
    return {.makes_first_contact = needs_.wake_radio, .always_listens = needs_.wake_radio};
  }

 private:
  Needs needs_;
};

/// Builds a `Role` from its Config, the manifest's options and `extras`.
template <typename Role>
node::FirmwareFactory with_options(const manifest::BaselineSettings& settings, std::size_t sinks,
                                   auto... extras) {
  const Options options{static_cast<ChargeModel::Family>(settings.model),
                        {settings.cycle / std::chrono::microseconds{1}},
                        settings.whole_store,
                        static_cast<std::uint16_t>(sinks)};
  return portable_factory<Role>(options, extras...);
}

template <typename Reporter, typename Sink = Reporter>
Protocol baseline(Needs needs = {}, checker::Promises promises = checker::kNoPromises, auto... sink_extras) {
  const auto firmware = [=](const manifest::Manifest& manifest, NodeId id) {
    const manifest::BaselineSettings& settings = manifest.settings.baseline;
    return manifest.is_sink(id) ? with_options<Sink>(settings, manifest.sink_count(), sink_extras...)
                                : with_options<Reporter>(settings, manifest.sink_count());
  };
  return {.reporter = with_options<Reporter>({}, 1),
          .sink = with_options<Sink>({}, 1, sink_extras...),
          .promises = promises,
          .configured = firmware,
          .setup = std::make_shared<BaselineSetup>(needs)};
}

const Registration kFind{"find", baseline<PeerWith<Find, false>>()};
const Registration kFlync{"flync", baseline<PeerWith<Flync, false>>({.flicker = true})};
const Registration kBonito{"bonito", baseline<PeerWith<Find, true>>()};
const Registration kCoordinator{
    "coordinator",
    baseline<Follower, Coordinator>({.coordinator = true}, {.energy_gate = false, .forest = false})};

// The other arms of the ablation: Bonito with Find replaced.
const Registration kBonitoWake{"bonito_wake", baseline<PeerWith<WakeSearch, true>>({.wake_radio = true})};
const Registration kBonitoCoordinator{
    "bonito_coordinator", baseline<PeerWith<CoordinatedSearch, true>, Coordinator>({.coordinator = true})};
const Registration kBonitoWakeCoordinator{
    "bonito_wake_coordinator", baseline<PeerWith<CoordinatedWakeSearch, true>, Coordinator>(
                                   {.coordinator = true, .wake_radio = true}, checker::kNoPromises, true)};

}  // namespace
}  // namespace magpie::protocols
