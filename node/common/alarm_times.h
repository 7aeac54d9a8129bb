// When a reporter's sensor raises its alarms. The device and the checker each draw the same times.
#pragma once

#include <algorithm>

#include "node/random.h"
#include "node/units.h"

namespace magpie::node {

struct Alarms {
  Nanos mean_interval{};  ///< Zero for none.
  TrueTime from;
};

class AlarmTimes {
 public:
  AlarmTimes(const Alarms& alarms, std::uint64_t seed, NodeId device)
      : mean_(alarms.mean_interval), random_(seed, device.value, "alarms") {
    if (mean_ == Nanos{}) return;
    next_ = alarms.from;
    advance();
  }

  [[nodiscard]] TrueTime next() const { return next_; }
  void advance() {
    const double wait = static_cast<double>(mean_.count()) * random_.exponential();
    next_ += Nanos{1 + static_cast<std::int64_t>(std::min(wait, 1e18))};
  }
  /// Returns whether there was any.
  bool pass_all_until(TrueTime time) {
    const bool any = next_ <= time;
    while (next_ <= time) advance();
    return any;
  }

  void archive(auto& archive) { archive(random_, next_); }

 private:
  Nanos mean_;
  Random random_;
  TrueTime next_ = kEndOfTime;
};

}  // namespace magpie::node
