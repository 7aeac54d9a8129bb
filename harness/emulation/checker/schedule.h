// The figures about slots and trees that programs and result files have always been given. The protocol's
// checker works them out, and everything else only carries them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "checker/distribution.h"
#include "checker/slot_outcome.h"
#include "checker/truth.h"

namespace magpie::checker {

/// The first formation, which ends when a sink has adopted the schedule, or a tree joins every reporter to a
/// sink.
struct Formation {
  TrueTime time;
  std::size_t edges = 0;
};

/// The merge forest over the reporters, by confirmed edges. Sinks that have children count as one root.
struct ForestShape {
  std::size_t edges = 0;
  std::size_t components = 0;
  std::size_t depth = 0;  ///< Edges from the deepest reporter to its root.
};

// Like Truth::confirmed_parent, these are for observers, and are defined with MagPie's other rules.
ForestShape forest_shape(const Truth& truth);
/// Whether a reporter's parent is a sink, and names it too. Without that, a parent of zero means none.
bool hangs_from_a_sink(const Truth& truth, NodeId reporter);

struct ClockErrors {
  std::uint64_t packets = 0;   ///< Sent in a slot.
  std::uint64_t measured = 0;  ///< Those for which a sink opened a window.
  std::optional<Quantiles> size;
};

struct SlotTotals {
  std::uint64_t opportunities = 0;
  std::uint64_t delivered = 0;
  Losses lost;
};

struct SlotAccount {
  std::uint64_t opportunities = 0;
  std::uint64_t delivered = 0;
  std::optional<TrueTime> last_delivered;  ///< In a slot or not.
};

/// A slot is counted once it is settled: one still open when the run ends is not an opportunity.
class SlotLedger {
 public:
  /// When a sink first adopted a schedule.
  [[nodiscard]] std::optional<TrueTime> formed() const { return formed_; }
  /// The network's latest; zero before formation.
  [[nodiscard]] Nanos cycle() const { return cycle_; }
  [[nodiscard]] const SlotTotals& totals() const { return totals_; }
  [[nodiscard]] const SlotAccount& account(NodeId reporter) const { return accounts_[reporter.value]; }

 protected:
  explicit SlotLedger(std::size_t devices) : accounts_(devices) {}

  std::optional<TrueTime> formed_;
  Nanos cycle_{};
  SlotTotals totals_;
  std::vector<SlotAccount> accounts_;
};

}  // namespace magpie::checker
