// Counts alarms, and those that a sink's host learned of in time.
#pragma once

#include <optional>
#include <vector>

#include "checker/reading_counter.h"
#include "checker/service.h"
#include "manifest/manifest.h"
#include "node/alarm_times.h"

namespace magpie::checker {

/// An alarm is in time if a reading that its reporter took at or after it arrives within the deadline. So it
/// needs nothing of a protocol but readings.
class AlarmMeter {
 public:
  explicit AlarmMeter(const manifest::Manifest& manifest);

  void observe(const ReadingOutcome& reading);
  /// Fills in the service's alarms. One whose deadline lies after `now` counts only if it has been met.
  void count_into(Service& service, TrueTime now) const;

  void archive(auto& archive) {
    for (node::AlarmTimes& each : times_) archive(each);
    archive(counts_);
  }

 private:
  struct Counts {
    AlarmCounts whole, judged;
  };
  void count(Counts& counts, TrueTime raised, bool in_time) const;

  Nanos within_{};
  TrueTime judged_from_;
  std::vector<node::AlarmTimes>
      times_;  ///< By ID, at the first that no reading has followed. Empty for none.
  Counts counts_;
};

}  // namespace magpie::checker
