#include "baselines/aided_search.h"
#include "baselines/find.h"
#include "baselines/follower.h"
#include "baselines/peer.h"
#include "protocols/registry.h"

namespace magpie::protocols {
namespace {

using namespace baselines;

/// Builds a `Role` from its Config, the manifest's options and `extras`.
template <typename Role>
node::FirmwareFactory with_options(const manifest::BaselineSettings& settings, auto... extras) {
  const Options options{static_cast<ChargeModel::Family>(settings.model),
                        {settings.cycle / std::chrono::microseconds{1}},
                        settings.whole_store};
  return portable_factory<Role>(options, extras...);
}

template <typename Reporter, typename Sink = Reporter>
Protocol baseline(checker::Promises promises = checker::kNoPromises, auto... sink_extras) {
  const auto firmware = [=](const manifest::Manifest& manifest, NodeId id) {
    const manifest::BaselineSettings& settings = manifest.settings.baseline;
    return manifest.is_sink(id) ? with_options<Sink>(settings, sink_extras...)
                                : with_options<Reporter>(settings);
  };
  return {with_options<Reporter>({}), with_options<Sink>({}, sink_extras...), promises, firmware};
}

const Registration kFind{"find", baseline<PeerWith<Find, false>>()};
const Registration kFlync{"flync", baseline<PeerWith<Flync, false>>()};
const Registration kBonito{"bonito", baseline<PeerWith<Find, true>>()};
const Registration kCoordinator{"coordinator",
                                baseline<Follower, Coordinator>({.energy_gate = false, .forest = false})};

// The other arms of the ablation: Bonito with Find replaced.
const Registration kBonitoWake{"bonito_wake", baseline<PeerWith<WakeSearch, true>>()};
const Registration kBonitoCoordinator{"bonito_coordinator",
                                      baseline<PeerWith<CoordinatedSearch, true>, Coordinator>()};
const Registration kBonitoWakeCoordinator{
    "bonito_wake_coordinator",
    baseline<PeerWith<CoordinatedWakeSearch, true>, Coordinator>(checker::kNoPromises, true)};

}  // namespace
}  // namespace magpie::protocols
