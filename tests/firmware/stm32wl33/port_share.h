// How the silicon profile's CPU times are shared. The boot tests hold the port to these, and the replay holds
// the core to the rest.
#pragma once

#include <chrono>

namespace magpie::test {

inline constexpr std::chrono::milliseconds kPortsShareOfAnEvent{3};
inline constexpr std::chrono::milliseconds kPortsShareOfABoot{15};

}  // namespace magpie::test
