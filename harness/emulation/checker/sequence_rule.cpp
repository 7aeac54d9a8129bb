#include "checker/sequence_rule.h"

#include <fmt/core.h>

namespace magpie::checker {

void SequenceRule::check(const ReadingOutcome& reading, Violations& violations) {
  if (!reading.arrival) return;
  auto& spans = used_[reading.source.value];
  const std::uint64_t sequence = reading.arrival->sequence;
  const auto later = spans.upper_bound(sequence);
  const auto earlier = later == spans.begin() ? spans.end() : std::prev(later);
  if (earlier == spans.end() || earlier->second < sequence) {
    spans.emplace_hint(later, sequence, sequence + 1);
  } else if (earlier->second == sequence) {
    ++earlier->second;
  } else {
    violations.add({Rule::unique_sequence, reading.arrival->time, reading.source,
                    fmt::format("gave the sequence {} to a second reading", sequence)});
  }
}

}  // namespace magpie::checker
