// No radio phase starts below its gate.
#pragma once

#include <optional>
#include <vector>

#include "checker/truth.h"
#include "checker/violation.h"
#include "manifest/manifest.h"

namespace magpie::protocols {

/// The gates of Eq. (6).
class GateRule {
 public:
  explicit GateRule(const manifest::Manifest& manifest);
  void check(const node::Record& record, checker::Violations& violations);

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

}  // namespace magpie::protocols
