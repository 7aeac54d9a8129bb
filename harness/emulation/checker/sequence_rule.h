// A source and a sequence, as a host sees them, never name two readings.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "checker/reading_counter.h"
#include "checker/violation.h"

namespace magpie::checker {

class SequenceRule {
 public:
  explicit SequenceRule(std::size_t devices) : used_(devices) {}

  /// Each reading comes once, with its first hand-over.
  void check(const ReadingOutcome& reading, Violations& violations);

  void archive(auto& archive) { archive(used_); }

 private:
  /// By source: spans of numbers, from the first to one past the last.
  std::vector<std::map<std::uint64_t, std::uint64_t>> used_;
};

}  // namespace magpie::checker
