// A run's answers as JSON on one line, in seconds, volts and joules.
#pragma once

#include <string>

#include "proto/medium.pb.h"

namespace magpie::cluster {

/// `verb` says which lists belong in it even if they are empty.
std::string status_json(const v1::RunStatus& status, v1::Command::VerbCase verb);
/// A line for each frame and each line of the log, in order of time, and one for any that were missed.
std::string news_json(const v1::News& news);

}  // namespace magpie::cluster
