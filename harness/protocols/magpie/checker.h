// MagPie's part of the checker: it counts slots and trees, and holds devices to the rules that they promise.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "checker/protocol_checker.h"
#include "magpie/gate_rule.h"
#include "magpie/membership_rules.h"
#include "magpie/slot_accounting.h"
#include "magpie/slot_timing.h"
#include "magpie/time_rule.h"

namespace magpie::protocols {

class MagpieChecker final : public checker::ProtocolChecker {
 public:
  explicit MagpieChecker(const Context& context);

  void advance(TrueTime time) override { slots_.advance(time); }
  void check(const node::Record& record) override;
  void observe(const node::Record& record) override;
  void observe(const medium::FrameOutcome& frame) override;
  void observe(const node::Input& input) override;
  void on_hand_over(TrueTime time, TrueTime start, const core::Reception& reception) override {
    slots_.on_delivery(time, start, reception);
  }
  void archive(node::Archive& archive) override;

  [[nodiscard]] Nanos cycle() const override { return slots_.cycle(); }
  [[nodiscard]] std::optional<bool> is_joined(NodeId reporter) const override;
  [[nodiscard]] bool has_sent_data(NodeId reporter) const override {
    return histories_[reporter.value].sent_data;
  }
  /// A slot that is one reporter's alone is one in which a sink listens to it, unless there are relays.
  [[nodiscard]] bool sends_directly(NodeId reporter) const override {
    return context_.promises[reporter].unique_slots && !context_.manifest.settings.extensions.relays;
  }

  [[nodiscard]] const std::optional<checker::Formation>& formation() const override { return formation_; }
  [[nodiscard]] checker::ForestShape forest() const override { return checker::forest_shape(context_.truth); }
  [[nodiscard]] const checker::SlotLedger& slots() const override { return slots_; }
  [[nodiscard]] checker::ClockErrors clock_errors() const override { return clock_errors_.errors(); }

 private:
  void look_for_formation(const node::Record& record);

  struct History {
    bool had_slot = false;
    bool sent_data = false;
  };

  Context context_;
  GateRule gate_rule_;
  MembershipRules membership_rules_;
  TimeRule time_rule_;
  SharedSlotRule shared_slot_rule_;
  SlotAccounting slots_;
  ClockErrorMeter clock_errors_;
  std::vector<History> histories_;  ///< By ID.
  std::optional<checker::Formation> formation_;
  core::Status replaced_;  ///< By the StatusChange that is being shown.
};

inline std::unique_ptr<checker::ProtocolChecker> make_magpie_checker(
    const checker::ProtocolChecker::Context& context) {
  return std::make_unique<MagpieChecker>(context);
}

}  // namespace magpie::protocols
