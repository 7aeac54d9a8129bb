// No reading is lost silently: each ends as delivered, still queued, or dropped for a known cause.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "checker/promises.h"
#include "checker/reading_counter.h"
#include "checker/truth.h"
#include "checker/violation.h"

namespace magpie::checker {

inline constexpr std::array<std::string_view, core::kDropCauses> kDropCauseNames{
    "queue_full", "storage_failed", "storage_damaged", "backup_lost", "power_lost", "unconfirmed"};

using DropCounts = std::array<std::uint64_t, core::kDropCauses>;  ///< By core::DropCause.

/// It works on counts, so readings may arrive in any order. Those that a reporter took and no sink handed
/// over must fit in the queue that it shows. Any beyond that need an excuse: a drop that the reporter states,
/// or a sink with that reporter's packet; or a loss that no firmware can count, which the checker saw happen.
///
/// An excuse counts as a drop only once a reading is really missing, and lapses when the queue has emptied.
/// Without the promise there is no such audit, and drops are as the firmware states them.
class LossRule {
 public:
  LossRule(const Truth& truth, const ReadingCounter& readings, const DevicePromises& promises)
      : truth_(truth), readings_(readings), promises_(promises), devices_(truth.size()) {}

  /// After `readings` has seen it.
  void observe(const node::Record& record, Violations& violations);
  void observe(const node::Input& input);

  [[nodiscard]] const DropCounts& dropped() const { return dropped_; }
  [[nodiscard]] std::uint64_t total_dropped() const { return total_dropped_; }
  /// Readings that have not arrived, and that a reporter still holds.
  [[nodiscard]] std::uint64_t queued() const;

  void archive(auto& archive) { archive(devices_, dropped_, total_dropped_); }

 private:
  struct Device {
    std::int64_t queued = 0;
    std::int64_t in_hand = 0;   ///< Sensed, and not yet seen to enter the queue.
    std::int64_t withheld = 0;  ///< Statuses since the last that it showed, which a failed write kept back.
    std::int64_t written_off = 0;  ///< Dropped, or reported as a violation.
    std::array<std::int64_t, core::kDropCauses> excuses{};
    bool heard_since_excuse = false;
    bool damaged = false;  ///< Its storage has been corrupted since its last boot.
    std::optional<TrueTime> clock_fault;
    core::Drop left_out;  ///< By a sink, of the packet that it is about to hand over.
  };

  void observe_sink(const node::Record& record);
  void observe_reporter(const node::Record& record, Violations& violations);
  static void excuse(Device& reporter, core::DropCause cause, std::int64_t count);
  [[nodiscard]] std::int64_t missing(NodeId reporter) const;
  void count_drop(std::size_t cause, std::int64_t count);
  void settle(const node::Record& record, Violations& violations);

  const Truth& truth_;
  const ReadingCounter& readings_;
  const DevicePromises& promises_;
  std::vector<Device> devices_;
  DropCounts dropped_{};
  std::uint64_t total_dropped_ = 0;
};

}  // namespace magpie::checker
