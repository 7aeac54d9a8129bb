// Frames and firmware states in a few words.
#pragma once

#include <string>

#include "manifest/manifest.h"
#include "medium/fate.h"
#include "node/messages.h"

namespace magpie::capture {

/// Whether the run's frames are MagPie's messages. A baseline has formats of its own.
inline bool speaks_magpie(const manifest::Manifest& manifest) {
  return manifest.protocol.starts_with("magpie");
}

/// "call to 3, root 1"; or the bytes, if they are no message.
std::string describe(const medium::FrameOutcome& frame, bool magpie_format);
/// "root 1, parent 4, slot 7 of epoch 1 ...".
std::string describe(const core::Status& status);
std::string describe(core::Millivolts voltage);
std::string describe(core::WakePattern pattern, bool magpie_format);

}  // namespace magpie::capture
