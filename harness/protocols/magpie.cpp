#include "building/reporter.h"
#include "core/reporter.h"
#include "protocols/registry.h"
#include "sink/building_sink.h"
#include "sink/sink.h"

namespace magpie::protocols {
namespace {

// It builds no tree, and sends in its slot however old its time is.
const Protocol kForBuildings{factory<building::Reporter>(), factory<sink::BuildingSink>(),
                             checker::Promises{.forest = false, .fresh_time = false, .liveness = true}};

const Registration kMagpie{"magpie",
                           {.reporter = factory<core::Reporter>(),
                            .sink = factory<sink::Sink>(),
                            .variant = [](const manifest::Manifest& manifest) {
                              return manifest.settings.extensions.building ? &kForBuildings : nullptr;
                            }}};

}  // namespace
}  // namespace magpie::protocols
