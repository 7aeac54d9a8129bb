#include "checker/reading_counter.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "checker/truth.h"
#include "node/cache.h"

namespace magpie::checker {
namespace {

std::uint32_t reading_key(std::uint32_t sequence, std::uint16_t value) { return sequence << 16U | value; }

std::optional<TrueTime> stated_time(TrueTime hand_over, core::Reading reading) {
  return reading.age.known() ? std::optional{hand_over - to_nanos(reading.age.span())} : std::nullopt;
}

}  // namespace

void ReadingCounter::observe(const node::Record& record, Violations& violations) {
  settled_.clear();
  latencies_.clear();
  Source& own = sources_[record.device.value];
  if (const auto* read = std::get_if<node::record::SensorRead>(&record.what)) {
    ++totals_.taken;
    node::prefetch_line(own.delivered.data() + own.oldest_delivered);
    const auto ordinal = static_cast<std::uint32_t>(++own.account.taken);
    shelve(record.device, own.waiting, {record.time, ordinal, read->value, read->further});
  } else if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    // What a full queue drops must not crowd out what it keeps.
    const auto dropped = std::max<std::int64_t>(noted->drop.count, noted->notes.reading_dropped ? 1 : 0);
    const auto first = own.waiting.end() - std::min<std::int64_t>(dropped, std::ssize(own.waiting));
    std::for_each(first, own.waiting.end(),
                  [&](Sensed sensed) { shelve(record.device, own.set_aside, sensed); });
    own.waiting.erase(first, own.waiting.end());
  } else if (const auto* change = std::get_if<node::record::StatusChange>(&record.what)) {
    own.remembered = std::max(own.remembered, std::size_t{2} * change->status.queued);
  } else if (const auto* delivered = std::get_if<node::record::Delivered>(&record.what)) {
    const core::Reception& reception = delivered->reception;
    if (reception.source.value >= sources_.size()) return;
    const std::size_t count = std::min<std::size_t>(reception.count, reception.readings.size());
    for (const core::Reading reading : std::span(reception.readings).first(count))
      hand_over(record, reception.source, reading, violations);
  }
}

void ReadingCounter::shelve(NodeId from, Shelf& shelf, Sensed sensed) {
  shelf.push_back(sensed);
  if (shelf.size() <= sources_[from.value].remembered) return;
  settled_.push_back({from, shelf.front().value, shelf.front().time, {}, shelf.front().further});
  shelf.pop_front();
}

bool ReadingCounter::Source::could_be(const Sensed& sensed, core::Reading reading) const {
  if (values != Values::random && sensed.time > last_sent) return false;
  return values == Values::computed || (sensed.value == reading.value && sensed.further == reading.further);
}

std::optional<ReadingCounter::Match> ReadingCounter::trace(Source& source, core::Reading reading,
                                                           std::optional<TrueTime> stated) {
  const auto fits_age = [&](const Sensed& sensed) {
    return stated && std::chrono::abs(*stated - sensed.time) <= kRightTime;
  };
  Shelf& waiting = source.waiting;
  if (source.values == Values::random && !waiting.empty() && source.could_be(waiting.back(), reading) &&
      (!stated || fits_age(waiting.back())) && waiting.back().time > source.account.last_heard) {
    return Match{&waiting, std::prev(waiting.end()), true};
  }

  // With an age, the nearest in time. Without, the nearest to where the sequence points, or else to the
  // last that arrived.
  const std::uint32_t by_sequence = source.last_ordinal + (reading.sequence - source.last_sequence);
  const auto distance = [&](const Sensed& sensed) -> std::int64_t {
    if (stated) return std::chrono::abs(*stated - sensed.time).count();
    if (sensed.ordinal == by_sequence) return 0;
    return std::abs(std::int64_t{static_cast<std::int32_t>(sensed.ordinal - source.last_ordinal)});
  };
  std::optional<Match> best;
  for (Shelf* shelf : {&waiting, &source.set_aside}) {
    for (auto each = shelf->begin(); each != shelf->end(); ++each) {
      if (!source.could_be(*each, reading) || (best && distance(*best->sensed) <= distance(*each))) continue;
      const bool fits = stated ? fits_age(*each) : each->ordinal == source.last_ordinal + 1;
      best = Match{shelf, each, fits && source.values == Values::random};
      if (best->expected && !stated) return best;
    }
  }
  return best;
}

void ReadingCounter::hand_over(const node::Record& record, NodeId from, core::Reading reading,
                               Violations& violations) {
  Source& source = sources_[from.value];
  const std::optional<TrueTime> stated = stated_time(record.time, reading);
  const std::optional<Match> match = trace(source, reading, stated);
  const auto came_before = [&](std::uint32_t mask) {
    const std::uint32_t key = reading_key(reading.sequence, reading.value);
    return std::any_of(source.delivered.begin(), source.delivered.end(),
                       [&](std::uint32_t each) { return ((each ^ key) & mask) == 0; });
  };
  // Sequences may start again, and one reading may come under two. So only both together prove a repeat
  // against a waiting reading of that value, while the value alone excuses one that matches none.
  if (match && (match->expected || reading.sequence > source.highest_sequence || !came_before(UINT32_MAX))) {
    arrive(from, *match, reading.value, {record.time, record.device, reading.sequence, stated});
  } else if (came_before(UINT16_MAX)) {
    ++totals_.repeated;
  } else if (source.values == Values::computed) {
    violations.add(
        {Rule::accounting, record.time, from,
         fmt::format("was said to have computed {}, but no further sample of its own had gone on the air",
                     reading.value)});
  } else {
    const bool all_known = source.account.taken <= source.remembered / 2;
    std::string values = std::to_string(reading.value);
    for (const std::uint16_t value : reading.further.all()) values += fmt::format(" {}", value);
    violations.add({Rule::accounting, record.time, from,
                    fmt::format("was said to have read {}, which it did not sense{}", values,
                                all_known ? "" : " as far back as the checker remembers")});
  }
}

void ReadingCounter::Source::remember(std::uint32_t key) {
  const std::size_t size = std::max<std::size_t>(1, remembered / 2);
  if (delivered.size() < size) {
    delivered.insert(delivered.begin() + static_cast<std::ptrdiff_t>(oldest_delivered),
                     size - delivered.size(), key);
  }
  delivered[oldest_delivered] = key;
  if (++oldest_delivered == size) oldest_delivered = 0;
}

void ReadingCounter::arrive(NodeId from, const Match& match, std::uint16_t value,
                            const ReadingOutcome::Arrival& arrival) {
  Source& source = sources_[from.value];
  const Sensed sensed = *match.sensed;
  match.shelf->erase(match.sensed);
  source.remember(reading_key(arrival.sequence, value));
  source.highest_sequence = std::max(source.highest_sequence, arrival.sequence);
  source.last_sequence = arrival.sequence;
  source.last_ordinal = sensed.ordinal;

  ++source.account.delivered;
  source.account.first_heard = source.account.first_heard.value_or(arrival.time);
  source.account.last_heard = arrival.time;
  const Nanos latency = arrival.time - sensed.time;
  totals_.timed = ++totals_.delivered;
  totals_.latency_sum_s += to_seconds(latency);
  totals_.longest_latency = std::max(totals_.longest_latency, latency);
  latencies_.push_back(latency);
  settled_.push_back({from, value, sensed.time, arrival, sensed.further});
}

void ReadingCounter::for_each_unsettled(const std::function<void(const ReadingOutcome&)>& visit) const {
  for (std::size_t id = 0; id < sources_.size(); ++id) {
    const NodeId source{static_cast<std::uint16_t>(id)};
    for (const Shelf* shelf : {&sources_[id].waiting, &sources_[id].set_aside}) {
      for (const Sensed& sensed : *shelf) visit({source, sensed.value, sensed.time, {}, sensed.further});
    }
  }
}

}  // namespace magpie::checker
