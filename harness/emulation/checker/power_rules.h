// Energy balances, an unpowered device does nothing, and no radio phase starts below its gate.
#pragma once

#include <optional>
#include <vector>

#include "checker/truth.h"
#include "checker/violation.h"
#include "manifest/manifest.h"
#include "node/cache.h"

namespace magpie::checker {

/// What was harvested went somewhere, to one part in a million, and no meter is negative.
void check_balance(const node::DeviceSnapshot& meters, TrueTime time, Violations& violations);

/// `device` is as it stood before the record.
void check_powered(const node::Record& record, const DeviceTruth& device, Violations& violations);

/// The gates of Eq. (6).
class GateRule {
 public:
  explicit GateRule(const manifest::Manifest& manifest);
  void check(const node::Record& record, Violations& violations);

  void prefetch(NodeId device) const { node::prefetch(gates_[device.value]); }
  void archive(auto& archive) { archive(gates_); }

 private:
  struct Gates {
    core::Thresholds levels;
    Nanos transaction_gap{};
    std::optional<TrueTime> transaction_step;  ///< The start of the last main-radio command.
  };
  core::Millivolts main_radio_gate(NodeId device, TrueTime start, bool slot_data);

  std::vector<Gates> gates_;
};

}  // namespace magpie::checker
