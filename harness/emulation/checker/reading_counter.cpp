#include "checker/reading_counter.h"

#include <algorithm>

namespace magpie::checker {

bool ReadingCounter::Source::is_new(core::Reading reading) {
  const std::uint64_t key = std::uint64_t{reading.sequence} << 16U | reading.value;
  if (key <= highest && std::find(recent.begin(), recent.end(), key) != recent.end()) return false;
  highest = std::max(highest, key);
  if (recent.size() < kRemembered) {
    recent.push_back(key);
  } else {
    recent[delivered % kRemembered] = key;
  }
  return true;
}

void ReadingCounter::observe(const node::Record& record, Violations& violations) {
  Source& own = sources_[record.device.value];
  if (const auto* read = std::get_if<node::record::SensorRead>(&record.what)) {
    ++totals_.taken;
    ++own.taken;
    if (own.waiting.size() == kRemembered) own.waiting.erase(own.waiting.begin());
    own.waiting.push_back({record.time, read->value});
  } else if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    // A full queue gives up its newest reading, which must not crowd out those that it keeps.
    if (noted->notes.reading_dropped && !own.waiting.empty()) own.waiting.pop_back();
  } else if (const auto* delivered = std::get_if<node::record::Delivered>(&record.what)) {
    const core::Reception& reception = delivered->reception;
    latencies_.clear();
    if (reception.source.value >= sources_.size()) return;
    for (std::size_t i = 0; i < std::min<std::size_t>(reception.count, reception.readings.size()); ++i) {
      hand_over(record.time, reception.source, reception.readings[i], violations);
    }
  }
}

void ReadingCounter::hand_over(TrueTime time, NodeId from, core::Reading reading, Violations& violations) {
  Source& source = sources_[from.value];
  if (!source.is_new(reading)) {
    ++totals_.repeated;
    return;
  }
  ++totals_.delivered;
  if (++source.delivered > source.taken) {
    violations.add({Rule::accounting, time, from, "delivered more readings than it took"});
  }
  const auto sensed = std::find_if(source.waiting.rbegin(), source.waiting.rend(),
                                   [&](const Sensed& each) { return each.value == reading.value; });
  if (sensed == source.waiting.rend()) return;
  ++totals_.timed;
  latencies_.push_back(time - sensed->time);
  totals_.latency_sum_s += to_seconds(time - sensed->time);
  totals_.longest_latency = std::max(totals_.longest_latency, time - sensed->time);
  source.waiting.erase(std::next(sensed).base());
}

}  // namespace magpie::checker
