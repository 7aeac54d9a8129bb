// What some devices did between two times. Nothing is stored for this: a manifest always runs the same way,
// so the run is repeated up to the later time.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::capture {

struct TimelineQuery {
  NodeId device;
  TrueTime from;
  TrueTime to;                 ///< Not included. At most the manifest's duration.
  std::vector<NodeId> others;  ///< With any, each line names its device after the time.
};

/// Hands `print` one line after another, in the order of time. Throws std::runtime_error if the run breaks.
void print_timeline(const manifest::Manifest& manifest, const TimelineQuery& query,
                    const std::function<void(const std::string&)>& print);

}  // namespace magpie::capture
