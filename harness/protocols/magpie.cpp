#include "building/reporter.h"
#include "core/reporter.h"
#include "protocols/registry.h"
#include "sink/building_sink.h"
#include "sink/sink.h"

namespace magpie::protocols {
namespace {

// It builds no tree, and sends in its slot however old its time is.
const Protocol kForBuildings{
    portable_factory<building::Reporter>(), portable_factory<sink::BuildingSink>(),
    checker::Promises{.forest = false, .fresh_time = false, .liveness = true, .no_silent_loss = true}};
const Protocol kReliable{portable_factory<core::Reporter>(), portable_factory<sink::Sink>(),
                         checker::Promises{.no_silent_loss = true}};

const Protocol* variant(const manifest::Manifest& manifest) {
  if (manifest.settings.extensions.building) return &kForBuildings;
  return manifest.settings.extensions.reliable ? &kReliable : nullptr;
}

const Registration kMagpie{"magpie",
                           {.reporter = portable_factory<core::Reporter>(),
                            .sink = portable_factory<sink::Sink>(),
                            .variant = variant}};

}  // namespace
}  // namespace magpie::protocols
