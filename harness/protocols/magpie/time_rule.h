// No offset to network time is used after a clock loss, or past its age limit.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "checker/truth.h"
#include "checker/violation.h"
#include "manifest/manifest.h"

namespace magpie::protocols {

/// Firmware is not taken at its word: the time that it notes must come from a frame that it was given.
class TimeRule {
 public:
  explicit TimeRule(const manifest::Manifest& manifest);

  void observe(const node::Input& input);
  void check(const node::Record& record, const checker::DeviceTruth& device, checker::Violations& violations);

  void archive(auto& archive) { archive(clocks_); }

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
    bool learns_drift = false;
    std::optional<TrueTime> watching_since;  ///< Its first timestamp since its clock was last lost.

    /// A drift rate halves rho in Eq. (3), but only for a device that has had the time to learn one.
    [[nodiscard]] Nanos allowed_age() const {
      const bool learned = learns_drift && taken->frame_end - *watching_since >= *age_limit / 2;
      return learned ? 2 * *age_limit : *age_limit;
    }
  };

  void take_time(const node::Record& record, checker::Violations& violations);
  void use_time(NodeId device, TrueTime start, checker::Violations& violations) const;

  std::vector<Clock> clocks_;
};

}  // namespace magpie::protocols
