// Gathers samples of any number into a Recording of bounded size and the same energy.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "text/input_error.h"
#include "trace/recording.h"

namespace magpie::trace {

class Accumulator {
 public:
  /// `locate` names the place in the file of the sample that is being added.
  explicit Accumulator(std::function<text::Location()> locate, std::size_t capacity = kMaxReplayedSamples)
      : locate_(std::move(locate)), capacity_(capacity) {}

  // A recording uses one of these three throughout.
  void add_for(Nanos length, double watts);
  /// Holds until the next sample's time. The last holds for as long as the one before it.
  void add_at(__int128 time_ns, double watts);
  void add_charging_time(double seconds, double store_j);

  Recording finish(std::string format);

 private:
  struct Bucket {
    Nanos end;
    double watt_nanoseconds = 0;
  };

  double admit(double watts);
  void hold(__int128 length_ns, double watts);
  void halve();
  [[noreturn]] void fail(const std::string& cause, const std::string& suggestion) const;

  std::function<text::Location()> locate_;
  std::size_t capacity_;  ///< Even.
  std::vector<Bucket> buckets_;
  std::uint64_t samples_per_bucket_ = 1;
  std::uint64_t room_in_bucket_ = 0;
  Nanos duration_{};
  std::uint64_t samples_ = 0;
  std::uint64_t negatives_ = 0;
  text::Location first_negative_;

  // For add_at.
  bool holding_ = false;
  __int128 held_since_ns_ = 0;
  double held_watts_ = 0;
  __int128 last_step_ns_ = 0;
  __int128 longest_step_ns_ = 0;
  text::Location longest_step_at_;
};

/// Refuses a time that is not later than the one before.
void require_later(__int128 time, __int128 previous, const std::function<text::Location()>& locate);

}  // namespace magpie::trace
