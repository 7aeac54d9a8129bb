// A user's registrations for 0.2.0, as they would stand in harness/protocols. Never edit it to make it build.
#include "baselines/aloha.h"
// The headers that the manual names for their stored layouts.
#include "building/reading_log.h"
#include "core/coarse.h"
#include "core/flash_record.h"
#include "core/journal.h"
#include "core/reporter.h"
#include "protocols/registry.h"
#include "sink/sink.h"

namespace magpie::protocols {
namespace {

// The example in docs/own-firmware.md.
const Registration kOwnAloha{"own_aloha",
                             {portable_factory<baselines::AlohaReporter>(),
                              portable_factory<baselines::AlohaSink>(), checker::kNoPromises}};

// Firmware that breaks a promise of MagPie's, which it makes only when the manifest asks for notifications.
const Protocol kOverconfident{portable_factory<baselines::AlohaReporter>(),
                              portable_factory<baselines::AlohaSink>(),
                              checker::Promises{.unique_slots = false, .forest = false, .liveness = true}};
const Registration kWary{"wary",
                         {.reporter = factory<baselines::AlohaReporter>(),
                          .sink = factory<baselines::AlohaSink>(),
                          .promises = checker::kNoPromises,
                          .variant = [](const manifest::Manifest& manifest) {
                            return manifest.settings.notify ? &kOverconfident : nullptr;
                          }}};

// MagPie under another name, with all its promises.
const Registration kFork{"fork", {portable_factory<core::Reporter>(), portable_factory<sink::Sink>()}};

}  // namespace
}  // namespace magpie::protocols
