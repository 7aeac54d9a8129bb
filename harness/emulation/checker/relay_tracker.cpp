#include "checker/relay_tracker.h"

#include <algorithm>
#include <bitset>

namespace magpie::checker {
namespace {

/// Sorted, and each only once.
std::vector<std::uint16_t> values_in(std::span<const std::uint8_t> bytes) {
  std::vector<std::uint16_t> values;
  for (std::size_t i = 1; i < bytes.size(); ++i) {
    const unsigned first = bytes[i - 1];
    const unsigned second = bytes[i];
    values.push_back(static_cast<std::uint16_t>(first | second << 8U));
    values.push_back(static_cast<std::uint16_t>(second | first << 8U));
  }
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

}  // namespace

void RelayTracker::observe(const medium::FrameOutcome& frame, bool may_be_relayed) {
  if (truth_.is_sink(frame.sender) || !medium::arrived(frame.fate)) return;
  Device& sender = devices_[frame.sender.value];
  bool heard_by_a_reporter = false;
  for (const medium::Hearing& hearing : frame.hearings) {
    if (!medium::arrived(hearing.fate)) continue;
    if (truth_.is_sink(hearing.listener)) {
      sender.heard_by_a_sink = frame.transmit.end;
    } else {
      heard_by_a_reporter = true;
    }
  }
  if (!may_be_relayed || (!heard_by_a_reporter && sender.held.empty())) return;

  const std::vector<std::uint16_t> values = values_in(frame.bytes());
  for (const std::uint16_t value : values) {
    const auto held = sender.held.find(value);
    if (held == sender.held.end() || !travelling_.contains(held->second.reading)) continue;
    Held copy{held->second.reading, held->second.relays, frame.transmit.end};
    copy.relays.push_back(frame.sender);
    pass_on(frame, value, copy);
  }
  if (!heard_by_a_reporter || readings_.values(frame.sender) != Values::random) return;
  // A source may have thousands of readings that never arrived, so most are ruled out by a few bits.
  std::bitset<4096> maybe;
  for (const std::uint16_t value : values) maybe.set(value % maybe.size());
  readings_.for_each_unsettled(frame.sender, [&](std::uint16_t value, TrueTime taken) {
    if (!maybe[value % maybe.size()] || !std::binary_search(values.begin(), values.end(), value)) return;
    travelling_.emplace(frame.sender, taken);
    pass_on(frame, value, {{frame.sender, taken}, {}, frame.transmit.end});
  });
}

void RelayTracker::pass_on(const medium::FrameOutcome& frame, std::uint16_t value, const Held& copy) {
  for (const medium::Hearing& hearing : frame.hearings) {
    // One that overhears its own reading go further, or one that it has passed on, does not get it anew.
    const bool came_from_it =
        hearing.listener == copy.reading.first ||
        std::find(copy.relays.begin(), copy.relays.end(), hearing.listener) != copy.relays.end();
    if (!medium::arrived(hearing.fate) || came_from_it) continue;
    Device& listener = devices_[hearing.listener.value];
    if (listener.held.insert_or_assign(value, copy).second) listener.oldest_first.push_back(value);
    if (listener.oldest_first.size() <= kMostHeld) continue;
    listener.held.erase(listener.oldest_first.front());
    listener.oldest_first.pop_front();
  }
}

void RelayTracker::settle(ReadingOutcome& reading) {
  travelling_.erase({reading.source, reading.taken});
  if (!reading.arrival) return;
  const std::map<std::uint16_t, Held>& at_sink = devices_[reading.arrival->sink.value].held;
  const auto held = at_sink.find(reading.value);
  const TrueTime heard_directly = devices_[reading.source.value].heard_by_a_sink;
  // Two readings of one source that have the same value cannot be told apart on the air.
  if (held != at_sink.end() && held->second.reading.first == reading.source &&
      held->second.received >= std::max(heard_directly, reading.taken)) {
    reading.arrival->relays = held->second.relays;
  } else if (heard_directly >= reading.taken) {
    reading.arrival->relays.emplace();
  }
}

}  // namespace magpie::checker
