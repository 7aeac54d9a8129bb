// The commands of `magpie ctl` that look into a run or change its faults. Each adds to the answer, or
// throws text::InputError.
#pragma once

#include <cstdint>
#include <string>

#include "proto/medium.pb.h"
#include "run/hooks.h"

namespace magpie::cluster {

void inject_fault(const std::string& yaml, run::Emulation& emulation, v1::RunStatus& answer);
/// `which` is an index or a kind.
void lift_faults(const std::string& which, run::Emulation& emulation, v1::RunStatus& answer);
void list_faults(const run::Emulation& emulation, v1::RunStatus& answer);
void show_device(std::uint32_t id, run::Emulation& emulation, v1::RunStatus& answer);

}  // namespace magpie::cluster
