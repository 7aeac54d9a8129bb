// The part of the checker that a protocol's registration supplies: its own rules, and its own accounts.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "checker/promises.h"
#include "checker/reach.h"
#include "checker/schedule.h"
#include "checker/truth.h"
#include "checker/violation.h"
#include "medium/fate.h"

namespace magpie::checker {

struct EventCounts {
  std::uint64_t brownouts = 0;
  std::uint64_t alignments = 0;
  std::uint64_t realignments = 0;
  std::uint64_t clock_losses = 0;
  std::uint64_t expired_edges = 0;
  std::uint64_t dropped_readings = 0;
  std::uint64_t torn_writes = 0;
  std::uint64_t false_wakes = 0;
};

class ProtocolChecker {
 public:
  /// What the general checker lends it for the whole run.
  struct Context {
    const manifest::Manifest& manifest;
    const DevicePromises& promises;
    const Truth& truth;
    const Reach& reach;
    Violations& violations;
    EventCounts& events;
    SlotListener& listener;
  };

  virtual ~ProtocolChecker() = default;

  // It is shown all that the general checker is.

  /// Everything before `time` has been shown.
  virtual void advance(TrueTime time) = 0;
  /// The truth still stands as it was before the record.
  virtual void check(const node::Record& record) = 0;
  /// The same record, once the truth holds what it says.
  virtual void observe(const node::Record& record) = 0;
  virtual void observe(const medium::FrameOutcome& frame) = 0;
  virtual void observe(const node::Input& input) = 0;
  /// A sink is the first to hand over the packet that started at `start`. The listener must be told.
  virtual void on_hand_over(TrueTime time, TrueTime start, const core::Reception& reception) = 0;
  virtual void archive(node::Archive& archive) = 0;

  // What the run and the general rules ask of it.

  /// How often each reporter has its turn at present; zero if the protocol has no such rhythm.
  [[nodiscard]] virtual Nanos cycle() const = 0;
  /// Whether a reporter is part of the network now. Nothing if only being heard can show it.
  [[nodiscard]] virtual std::optional<bool> is_joined(NodeId reporter) const = 0;
  /// Whether a reporter has ever put a reading on the air, as far as the protocol can tell.
  [[nodiscard]] virtual bool has_sent_data(NodeId reporter) const = 0;
  /// Whether it has promised to send its data straight to a sink, which then hands each packet over at once.
  [[nodiscard]] virtual bool sends_directly(NodeId reporter) const = 0;

  // For the results.

  [[nodiscard]] virtual const std::optional<Formation>& formation() const = 0;
  [[nodiscard]] virtual ForestShape forest() const = 0;
  [[nodiscard]] virtual const SlotLedger& slots() const = 0;
  [[nodiscard]] virtual ClockErrors clock_errors() const = 0;
};

using ProtocolCheckerFactory =
    std::function<std::unique_ptr<ProtocolChecker>(const ProtocolChecker::Context&)>;

}  // namespace magpie::checker
