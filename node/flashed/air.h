// Between the bytes that a chip's radios handle, and the frames and patterns that the medium carries.
#pragma once

#include <cstdint>
#include <vector>

#include "chip/board_model.h"
#include "node/messages.h"

namespace magpie::flashed {

/// Zero for the port's packets, which linked cores send too. Other formats are heard only by their like.
std::uint16_t format_tag(const chip::AirFormat& format);

/// Throws chip::Violation for a frame that the medium cannot carry.
node::record::Transmit to_medium(const chip::AirFrame& frame);
/// What a receiver in this format finds in its buffer.
std::vector<std::uint8_t> packet_bytes(const core::Frame& frame, const chip::AirFormat& format);

std::optional<core::WakePattern> pattern_of(const chip::WakeReceiverModel& receiver);
/// Wakes the chip, if its receiver's settings take this payload after the sync word that it listens for.
void offer_wake_frame(chip::WakeReceiverModel& receiver, const core::Frame& payload);

}  // namespace magpie::flashed
