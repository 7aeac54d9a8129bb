// Frames as pcapng blocks. docs/observability.md has the layout of a packet, and magpie.lua decodes it.
#pragma once

#include <string>

#include "medium/fate.h"

namespace magpie::capture {

/// Starts a file: the section, and one interface for each radio.
std::string pcapng_header();
/// `magpie_format` is off for a protocol whose frames are not MagPie's messages.
void append_packet(std::string& blocks, const medium::FrameOutcome& frame, bool magpie_format);

}  // namespace magpie::capture
