// Between magpie.h and proto/firmware.proto.
#pragma once

#include <span>
#include <string>

#include "c/program.h"
#include "remote/link.h"

namespace magpie::remote {

/// Inside an event. It leaves out the device, the randomness, and a boot's settings and variables.
void write_event(const magpie_event& event, const magpie_config& config, wire::Event& message);

/// Inside an event, makes the call of magpie.h, or changes one of `variables`. Like those calls, it may leave
/// by magpie_fail, so it owns nothing.
void perform(const wire::Call& call, std::span<std::string> variables);

}  // namespace magpie::remote
