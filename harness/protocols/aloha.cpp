#include "baselines/aloha.h"

#include "protocols/registry.h"

namespace magpie::protocols {
namespace {

const Registration kAloha{"aloha",
                          {portable_factory<baselines::AlohaReporter>(),
                           portable_factory<baselines::AlohaSink>(), checker::kNoPromises}};

}  // namespace
}  // namespace magpie::protocols
