// The registration, as it would stand in harness/protocols.
#include "chatter.h"

#include "protocols/registry.h"

namespace magpie::protocols {
namespace {

const Registration kChatter{"chatter",
                            {factory<chatter::Reporter>(), factory<chatter::Sink>(), checker::kNoPromises}};

node::FirmwareFactory with_settings(const manifest::Manifest& manifest, NodeId id) {
  if (id == kSinkId) return factory<chatter::Sink>();
  return [rounds = manifest.settings.r_max](const core::Config& config) -> std::shared_ptr<core::Firmware> {
    return std::make_shared<chatter::Reporter>(config, rounds);
  };
}
const Registration kSlowChatter{
    "slow_chatter",
    {factory<chatter::Reporter>(), factory<chatter::Sink>(), checker::kNoPromises, with_settings}};

}  // namespace
}  // namespace magpie::protocols
