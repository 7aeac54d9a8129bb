// Between the bytes that a chip's radios handle, and the frames and patterns that the medium carries.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "chip/board_model.h"
#include "node/messages.h"

namespace magpie::flashed {

/// Zero for the port's packets, which linked cores send too. Other formats are heard only by their like.
std::uint16_t format_tag(const chip::AirFormat& format);

/// The same, of what it takes to find a packet's sync word.
std::uint16_t sync_tag(const chip::AirFormat& format);

/// Throws chip::Violation for a frame that the medium cannot carry.
node::record::Transmit to_medium(const chip::AirFrame& frame);
/// Of a packet: all of which that record has the first.
std::vector<std::uint8_t> payload_of(const chip::AirFrame& frame);
node::record::Receive to_medium(const chip::notice::WindowOpened& window, TrueTime now);
/// What a receiver in this format finds in its buffer. Nothing if the end of the sync word is not its own.
std::optional<std::vector<std::uint8_t>> packet_bytes(std::vector<std::uint8_t> payload,
                                                      const chip::AirFormat& format);

std::optional<core::WakePattern> pattern_of(const chip::WakeReceiverModel& receiver);
/// Wakes the chip, if its receiver's settings take this payload after the sync word that it listens for.
void offer_wake_frame(chip::WakeReceiverModel& receiver, const core::Frame& payload);

}  // namespace magpie::flashed
