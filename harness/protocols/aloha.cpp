#include "baselines/aloha.h"

#include "protocols/registry.h"

namespace magpie::protocols {
namespace {

const Registration kAloha{
    "aloha", {factory<baselines::AlohaReporter>(), factory<baselines::AlohaSink>(), checker::kNoPromises}};

}  // namespace
}  // namespace magpie::protocols
