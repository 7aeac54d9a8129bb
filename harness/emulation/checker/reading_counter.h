// Follows readings from the sensor to the sink's host.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "checker/violation.h"
#include "node/messages.h"

namespace magpie::checker {

struct ReadingTotals {
  std::uint64_t taken = 0;
  std::uint64_t delivered = 0;  ///< Distinct ones.
  std::uint64_t repeated = 0;   ///< Hand-overs of a reading that had been handed over before.

  // From sensing to the first hand-over, of those whose sensing was still remembered.
  std::uint64_t timed = 0;
  double latency_sum_s = 0;
  Nanos longest_latency{};

  [[nodiscard]] std::optional<double> mean_latency_s() const {
    return timed == 0 ? std::nullopt : std::optional{latency_sum_s / static_cast<double>(timed)};
  }
};

/// A repeat is recognised among its source's last kRemembered readings, by sequence and value together:
/// sequences may start again after the root loses its clock. A reading's sensing is found by its value.
class ReadingCounter {
 public:
  static constexpr std::size_t kRemembered = 160;

  explicit ReadingCounter(std::size_t devices) : sources_(devices) {}
  void observe(const node::Record& record, Violations& violations);
  [[nodiscard]] const ReadingTotals& totals() const { return totals_; }
  /// Of the readings that the latest hand-over timed.
  [[nodiscard]] const std::vector<Nanos>& latencies() const { return latencies_; }

 private:
  struct Sensed {
    TrueTime time;
    std::uint16_t value = 0;
  };
  struct Source {
    std::uint64_t taken = 0;
    std::uint64_t delivered = 0;
    std::uint64_t highest = 0;
    std::vector<std::uint64_t> recent;  ///< A ring of those delivered.
    std::vector<Sensed> waiting;        ///< Oldest first.

    bool is_new(core::Reading reading);
  };

  void hand_over(TrueTime time, NodeId from, core::Reading reading, Violations& violations);

  std::vector<Source> sources_;
  ReadingTotals totals_;
  std::vector<Nanos> latencies_;
};

}  // namespace magpie::checker
