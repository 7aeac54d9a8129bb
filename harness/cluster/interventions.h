// The commands that list or change a run's faults. Each adds to the answer, or throws text::InputError.
#pragma once

#include <string>

#include "proto/medium.pb.h"
#include "run/hooks.h"

namespace magpie::cluster {

void inject_fault(const std::string& yaml, run::Emulation& emulation, v1::RunStatus& answer);
void move_device(const v1::Move& move, run::Emulation& emulation, v1::RunStatus& answer);
/// `which` is an index or a kind.
void lift_faults(const std::string& which, run::Emulation& emulation, v1::RunStatus& answer);
void list_faults(const run::Emulation& emulation, v1::RunStatus& answer);

}  // namespace magpie::cluster
