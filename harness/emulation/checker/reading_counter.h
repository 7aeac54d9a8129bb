// The ledger of readings: follows each from the sensor to a sink's host.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "checker/values.h"
#include "checker/violation.h"
#include "node/messages.h"

namespace magpie::checker {

/// A stated time that is no further than this from the true one is right.
inline constexpr Nanos kRightTime = std::chrono::seconds{10};

struct ReadingTotals {
  std::uint64_t taken = 0;
  std::uint64_t delivered = 0;  ///< Distinct ones, that their source really sensed.
  std::uint64_t repeated = 0;   ///< Hand-overs of a reading that had been handed over before.

  // From sensing to the first hand-over.
  std::uint64_t timed = 0;
  double latency_sum_s = 0;
  Nanos longest_latency{};

  [[nodiscard]] std::optional<double> mean_latency_s() const {
    return timed == 0 ? std::nullopt : std::optional{latency_sum_s / static_cast<double>(timed)};
  }
};

/// One reporter's readings.
struct ReadingAccount {
  std::uint64_t taken = 0;
  std::uint64_t delivered = 0;
  std::optional<TrueTime> first_heard, last_heard;
};

struct ReadingOutcome {
  /// The first hand-over, at whichever sink.
  struct Arrival {
    TrueTime time;
    NodeId sink;
    std::uint32_t sequence = 0;
    std::optional<TrueTime> stated;  ///< `time`, less the age that the firmware gave.
    /// The reporters that passed it on, from the source's end. Nothing if its way could not be followed.
    std::optional<std::vector<NodeId>> relays;

    void archive(auto& archive) { archive(time, sink, sequence, stated, relays); }
  };
  NodeId source;
  std::uint16_t value = 0;
  TrueTime taken;
  std::optional<Arrival> arrival;
  core::FurtherValues further;

  void archive(auto& archive) { archive(source, value, taken, arrival, further); }
};

/// A sensor read is known only by its time and its 16 random bits, and a sequence number is the firmware's
/// own affair. So a hand-over is traced by its value; age and sequence only choose among equal values.
/// Where values are not random, they choose among the samples that a received frame could have carried.
class ReadingCounter {
 public:
  /// Undelivered readings that are followed for each source, or twice the longest queue that it has shown.
  /// Half as many delivered ones are remembered, to recognise repeats.
  static constexpr std::size_t kRemembered = 2048;

  explicit ReadingCounter(std::size_t devices, std::size_t remembered = kRemembered)
      : sources_(devices, Source{.remembered = remembered}) {}

  void set_values(NodeId source, Values values) { sources_[source.value].values = values; }
  [[nodiscard]] Values values(NodeId source) const { return sources_[source.value].values; }

  void observe(const node::Record& record, Violations& violations);
  /// Some device received a frame that the source began at this time.
  void note_heard(NodeId source, TrueTime sent) { sources_[source.value].last_sent = sent; }

  [[nodiscard]] const ReadingTotals& totals() const { return totals_; }
  [[nodiscard]] const ReadingAccount& account(NodeId source) const { return sources_[source.value].account; }
  /// Those that the latest record brought to a sink, or crowded out of the ledger.
  [[nodiscard]] const std::vector<ReadingOutcome>& settled() const { return settled_; }
  [[nodiscard]] std::vector<ReadingOutcome>& settled() { return settled_; }
  /// Of the readings that the latest record brought to a sink.
  [[nodiscard]] const std::vector<Nanos>& latencies() const { return latencies_; }
  /// Visits those that may yet arrive.
  void for_each_unsettled(const std::function<void(const ReadingOutcome&)>& visit) const;
  /// Those of one source, each as its value and when it was taken.
  void for_each_unsettled(NodeId source, const auto& visit) const {
    for (const Shelf* shelf : {&sources_[source.value].waiting, &sources_[source.value].set_aside}) {
      for (const Sensed& sensed : *shelf) visit(sensed.value, sensed.time);
    }
  }

  void archive(auto& archive) { archive(sources_, totals_, settled_, latencies_); }

 private:
  struct Sensed {
    TrueTime time;
    std::uint32_t ordinal = 0;  ///< Among its source's reads; wraps.
    std::uint16_t value = 0;
    core::FurtherValues further;
  };
  using Shelf = std::deque<Sensed>;  ///< Oldest first.
  struct Source {
    std::size_t remembered = 0;
    ReadingAccount account;
    Shelf waiting;
    /// The newest at each drop. A queue may as well have dropped its oldest, so these may still arrive.
    Shelf set_aside;
    /// A ring, of the low half of each one's sequence and its value. The first fills it.
    std::vector<std::uint32_t> delivered;
    std::size_t oldest_delivered = 0;
    std::uint32_t highest_sequence = 0;
    std::uint32_t last_sequence = 0, last_ordinal = 0;  ///< Of the latest to arrive.
    Values values = Values::random;
    TrueTime last_sent = TrueTime::min();  ///< Its latest frame that was received.

    [[nodiscard]] bool could_be(const Sensed& sensed, core::Reading reading) const;
    void remember(std::uint32_t key);
    void archive(auto& archive) {
      archive(remembered, account, waiting, set_aside, delivered, oldest_delivered, highest_sequence,
              last_sequence, last_ordinal, values, last_sent);
    }
  };
  struct Match {
    Shelf* shelf = nullptr;
    Shelf::iterator sensed;
    bool expected = false;  ///< Its value is random, and more than that speaks for it.
  };

  static std::optional<Match> trace(Source& source, core::Reading reading, std::optional<TrueTime> stated);
  void shelve(NodeId from, Shelf& shelf, Sensed sensed);
  void hand_over(const node::Record& record, NodeId from, core::Reading reading, Violations& violations);
  void arrive(NodeId from, const Match& match, std::uint16_t value, const ReadingOutcome::Arrival& arrival);

  std::vector<Source> sources_;
  ReadingTotals totals_;
  std::vector<ReadingOutcome> settled_;
  std::vector<Nanos> latencies_;
};

}  // namespace magpie::checker
