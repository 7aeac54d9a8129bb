// Frames as pcapng blocks. The link type is USER0 (147), each radio is an interface, and magpie.lua decodes
// a packet, whose numbers are little-endian:
//
//   bytes
//   1      layout version, 1
//   1      radio: 0 wake, 1 main
//   1      fate, in the order of medium::Fate
//   1      flags: 1 a slot's data packet, 2 in MagPie's format
//   2, 2   sender; wake-up pattern
//   8      nanoseconds on the air, fewer for a frame that was cut
//   2      the sender's millivolts when it decided to send
//   2, 1   number of listeners; number of bytes in the frame, up to 255
//   ...    the frame
//   2, 1   for each listener: its ID, and the frame's fate there
//   2, 4   since 0.3.0, as is the rest: the power in tenths of a dBm; the carrier in kHz
//   2      for each listener: the level there in tenths of a dBm, or -32768 for none
//   ...    any bytes of the frame past 255
#pragma once

#include <string>

#include "medium/fate.h"

namespace magpie::capture {

/// Starts a file: the section, and one interface for each radio.
std::string pcapng_header();
/// `magpie_format` is off for a protocol whose frames are not MagPie's messages.
void append_packet(std::string& blocks, const medium::FrameOutcome& frame, bool magpie_format);

}  // namespace magpie::capture
