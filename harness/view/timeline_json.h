// The history as the page asks for it. Times are in seconds.
#pragma once

#include <string>

#include "view/history.h"

namespace magpie::view {

struct TimelineWindow {
  TrueTime from, until;
  std::size_t columns = 1;
  std::size_t first_row = 0, rows = 1;  ///< Device IDs.
  bool prefers_busy = false;            ///< If the busy devices fit in so many rows, they take them.
};

/// Each row's times without power; and the frames themselves if they are few, or else each row's counts.
std::string timeline_json(const History& history, const TimelineWindow& window);
/// The frames that ended after `from` and by `until`; if they are many, the last.
std::string flights_json(const History& history, TrueTime from, TrueTime until);
/// One frame, which was on the air at `time`, with its contents and the frames that overlapped it.
/// Throws text::InputError if it is not kept.
std::string frame_json(const History& history, std::uint64_t number, TrueTime time, bool magpie_format);
struct FrameSearch {
  TrueTime time;
  std::optional<std::uint64_t> beyond;  ///< The number of a frame that ends at `time`.
  bool forwards = true;
  bool only_lost = false;
};
/// The nearest such frame that is kept, or null.
std::string next_frame_json(const History& history, const FrameSearch& search);
std::string voltage_json(const History& history, NodeId device);

}  // namespace magpie::view
