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
    recent[counts.delivered % kRemembered] = key;
  }
  return true;
}

void ReadingCounter::observe(const node::Record& record, Violations& violations) {
  if (std::holds_alternative<node::record::SensorRead>(record.what)) {
    ++totals_.taken;
    ++sources_[record.device.value].counts.taken;
  }
  const auto* delivered = std::get_if<node::record::Delivered>(&record.what);
  if (delivered == nullptr || delivered->reception.source.value >= sources_.size()) return;

  const core::Reception& reception = delivered->reception;
  Source& source = sources_[reception.source.value];
  for (std::size_t i = 0; i < std::min<std::size_t>(reception.count, reception.readings.size()); ++i) {
    if (!source.is_new(reception.readings[i])) continue;
    ++totals_.delivered;
    if (++source.counts.delivered > source.counts.taken) {
      violations.add(
          {Rule::accounting, record.time, reception.source, "delivered more readings than it took"});
    }
  }
}

}  // namespace magpie::checker
