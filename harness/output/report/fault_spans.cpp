#include "report/fault_spans.h"

#include <algorithm>

namespace magpie::report {

void FaultSpans::add(const faults::Event& event) {
  const bool begins = event.phase == faults::Event::Phase::begins;
  const auto [last, first_strike] = last_span_.try_emplace(event.index, spans_.size());
  const auto stands_apart = [&](const Span& before) {
    return begins && before.open == 0 && event.time - before.until > resolution_ &&
           spans_.size() < kMostSpans;
  };
  if (first_strike || stands_apart(spans_[last->second])) {
    last->second = spans_.size();
    spans_.push_back({.fault = event.index, .from = event.time});
  }
  Span& span = spans_[last->second];
  span.until = event.time;
  span.most_devices = std::max(span.most_devices, event.devices.size());
  if (begins) {
    ++span.strikes;
    ++span.open;
  } else if (span.open > 0) {
    --span.open;
  }
}

void FaultSpans::write(JsonText& json, TrueTime end) const {
  json.key("fault_spans").list([&] {
    for (const Span& span : spans_) {
      json.object([&] {
        json.field("fault", span.fault).field("from_s", span.from);
        json.field("until_s", span.open > 0 ? end : span.until);
        json.field("strikes", span.strikes).field("devices", span.most_devices);
      });
    }
  });
}

}  // namespace magpie::report
