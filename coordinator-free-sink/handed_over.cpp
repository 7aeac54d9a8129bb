#include "sink/handed_over.h"

namespace magpie::sink {
namespace {

/// More than any reporter's queue, so no repeat is older.
constexpr std::uint32_t kRemembered = 1024;

}  // namespace

bool HandedOver::add(core::NodeId source, std::uint32_t sequence) {
  Spans& spans = spans_[source.value % spans_.size()];
  const auto narrow = [](std::uint32_t count) { return static_cast<std::uint16_t>(count); };
  const std::uint32_t at = sequence - spans.first;
  const std::uint32_t back = spans.first - sequence;

  if (spans.source != source || (at > 4 * kRemembered && back > kRemembered)) {
    spans = {sequence, source, 1};
  } else if (at < spans.end || (at >= spans.second && at < spans.second_end)) {
    return false;
  } else if (back <= kRemembered) {
    spans = {sequence, source, 1, narrow(back), narrow(back + spans.end)};
  } else if (at == spans.end) {
    ++spans.end;
  } else if (at == spans.second_end) {
    ++spans.second_end;
  } else if (at < spans.second) {
    spans = {sequence, source, 1, narrow(spans.second - at), narrow(spans.second_end - at)};
  } else {
    spans.second = narrow(at);
    spans.second_end = narrow(at + 1);
  }

  if (spans.end == spans.second) spans = {spans.first, source, spans.second_end};
  if (spans.second_end > 3 * kRemembered) {
    spans = {spans.first + spans.second, source, narrow(spans.second_end - spans.second)};
  }
  if (spans.end > 2 * kRemembered && spans.second_end == 0) {
    spans = {spans.first + spans.end - kRemembered, source, kRemembered};
  }
  return true;
}

}  // namespace magpie::sink
