// No offset to network time is used after a clock loss, or past its age limit.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "checker/truth.h"
#include "checker/violation.h"
#include "manifest/manifest.h"

namespace magpie::checker {

/// Firmware is not taken at its word: the time that it notes must come from a frame that it was given.
class TimeRule {
 public:
  explicit TimeRule(const manifest::Manifest& manifest);

  void observe(const node::Input& input);
  void observe(const node::Record& record, Violations& violations);
  /// Judges the slot commands that started by `time`. Waiting for their start lets the notes and status
  /// of the same event arrive first.
  void advance(TrueTime time, const Truth& truth, Violations& violations) {
    if (!uses_.empty()) judge_uses(time, truth, violations);
  }

 private:
  struct Given {
    TrueTime frame_end;
    TrueTime handed_over = kEndOfTime;
  };
  struct Clock {
    std::optional<Nanos> age_limit;
    Nanos hold_back{};           ///< The longest that a busy device may sit on a frame.
    std::array<Given, 3> given;  ///< The latest frames, newest first.
    std::optional<TrueTime> lost;
    std::optional<Given> taken;
  };
  struct Use {
    NodeId device;
    TrueTime start;
    std::optional<TrueTime> lost;  ///< As of the decision.
  };

  void take_time(const node::Record& record, Violations& violations);
  void judge_uses(TrueTime time, const Truth& truth, Violations& violations);

  std::vector<Clock> clocks_;
  std::vector<Use> uses_;
};

}  // namespace magpie::checker
