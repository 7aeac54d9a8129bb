// What a sink under `building` remembers of the reporters. It is all in RAM: losing it costs only energy and
// a few repeated readings.
#pragma once

#include <array>
#include <cstdint>

#include "building/frames.h"
#include "core/hash.h"

namespace magpie::sink {

class Flock {
 public:
  /// Whether that reporter was heard in this generation or the last.
  [[nodiscard]] bool contains(core::NodeId reporter) const {
    return ((heard_[0][reporter.value / 32] | heard_[1][reporter.value / 32]) >> reporter.value % 32 & 1U) !=
           0;
  }
  void add(core::NodeId reporter) { heard_[generation_][reporter.value / 32] |= 1U << reporter.value % 32; }
  void next_generation() {
    generation_ ^= 1U;
    heard_[generation_].fill(0);
  }

  /// How many of the report's readings were handed over before, as when a confirmation has been lost.
  /// Takes the rest to be handed over now.
  std::uint8_t repeats_in(const building::Report& report) {
    std::uint32_t& last = last_handed_[report.source.value % last_handed_.size()];
    std::uint8_t repeats = report.batch.count;
    while (repeats > 0 && fingerprint(report, repeats - 1) != last) --repeats;
    last = fingerprint(report, report.batch.count - 1);
    return repeats;
  }

 private:
  /// With the value, since a reporter that lost all its storage numbers its readings afresh.
  static std::uint32_t fingerprint(const building::Report& report, unsigned index) {
    const std::uint32_t sequence = (report.batch.first + index) % building::Batch::kSequences;
    return core::scramble(core::role_hash(report.source, sequence) + report.batch.values[index]);
  }

  std::array<std::array<std::uint32_t, (core::kMaxReporters + 1) / 32>, 2> heard_{};
  std::uint8_t generation_ = 0;
  /// Reporters whose IDs are 1,024 apart share a place, and may then have a reading repeated.
  std::array<std::uint32_t, 1024> last_handed_{};
};

}  // namespace magpie::sink
