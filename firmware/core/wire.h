// Messages to frames and back.
#pragma once

#include "core/messages.h"
#include "core/port.h"

namespace magpie::core {

Frame encode_wake(WakeMessage message);
Frame encode_packet(PacketMessage message);

/// std::monostate for anything that no device would have sent.
WakeMessage decode_wake(const Frame& frame);
PacketMessage decode_packet(const Frame& frame);

}  // namespace magpie::core
