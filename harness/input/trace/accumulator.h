// Gathers samples of any number into a Recording of bounded size and the same energy.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "text/input_error.h"
#include "trace/recording.h"
#include "trace/running_total.h"

namespace magpie::trace {

class Accumulator {
 public:
  struct Rules {
    std::optional<Missing> missing;
    bool per_interval = false;   ///< What is added is the joules of a sample, and not its watts.
    bool changes_only = false;   ///< The format leaves out samples that repeat, so long steps are no holes.
    bool running_total = false;  ///< What is added is the joules up to the sample's time.
  };

  /// `locate` names the place in the file of the sample that is being added.
  explicit Accumulator(std::function<text::Location()> locate, std::size_t capacity = kMaxReplayedSamples)
      : locate_(std::move(locate)), capacity_(capacity) {}

  Accumulator(std::function<text::Location()> locate, Rules rules)
      : locate_(std::move(locate)), capacity_(kMaxReplayedSamples), rules_(rules) {}

  // A recording uses one of these three throughout. NaN is a missing sample.
  void add_for(Nanos length, double watts);
  /// Holds until the next sample's time. The last holds for as long as the one before it.
  void add_at(__int128 time_ns, double watts);
  void add_charging_time(double seconds, double store_j);

  /// Stands for `count` missing samples, in a recording that uses add_for.
  void add_hole(Nanos length, std::uint64_t count);

  Recording finish(std::string format);

 private:
  struct Bucket {
    Nanos end;
    double watt_nanoseconds = 0;
  };

  /// Missing samples in a row, which are cut off if nothing follows them.
  struct Gap {
    std::uint64_t samples = 0;
    __int128 length_ns = 0;
  };

  /// From one sample's time to the next's.
  struct Step {
    __int128 length_ns;
    double watts;
  };

  void add_total(__int128 time_ns, double joules);
  void note_step(__int128 length_ns);
  void place_step(Step step);
  void settle_step(bool is_last);
  bool cuts_at_start(double watts);
  double admit(double watts);
  void place(__int128 length_ns, double watts);
  void fill_gap();
  void report_missing(Recording& recording) const;
  void hold(__int128 length_ns, double watts);
  void halve();
  [[nodiscard]] bool time_jumps() const;
  [[noreturn]] void fail(const std::string& cause, const std::string& suggestion) const;

  std::function<text::Location()> locate_;
  std::size_t capacity_;  ///< Even.
  Rules rules_;
  std::vector<Bucket> buckets_;
  std::uint64_t samples_per_bucket_ = 1;
  std::uint64_t room_in_bucket_ = 0;
  Nanos duration_{};
  std::uint64_t samples_ = 0;
  std::uint64_t negatives_ = 0;
  text::Location first_negative_;

  Gap gap_;
  bool last_was_missing_ = false;
  double last_watts_ = 0;
  Nanos last_charging_time_{};
  std::uint64_t cut_at_start_ = 0;
  std::uint64_t filled_ = 0;
  text::Location first_cut_, gap_begins_, first_filled_;

  // For add_at.
  __int128 first_time_ns_ = 0;
  bool holding_ = false;
  __int128 held_since_ns_ = 0;
  double held_watts_ = 0;
  __int128 last_step_ns_ = 0;
  __int128 longest_step_ns_ = 0;
  text::Location longest_step_at_;
  __int128 usual_step_ns_ = 0;    ///< That of most steps, if most are alike.
  std::uint64_t usual_lead_ = 0;  ///< By how many they outnumber the others.
  std::uint64_t even_steps_ = 0;  ///< Those like the one before.
  /// Where gaps are dark: the steps around the next that is to be placed, which is at `settled_`.
  std::deque<Step> nearby_;
  std::size_t settled_ = 0;

  std::optional<RunningTotal> total_;
  std::uint64_t totals_cut_at_start_ = 0;
  std::uint64_t totals_unused_ = 0;  ///< Those, and the missing readings since the last that was not.
  __int128 total_time_ns_ = 0;       ///< For add_for.
};

/// Deals out the lengths of samples at a rate that may not divide a nanosecond, without drift.
class EvenSteps {
 public:
  explicit EvenSteps(double seconds) : step_ns_(seconds * 1e9) {}
  Nanos next();

 private:
  double step_ns_;
  double owed_ns_ = 0;
};

/// Refuses a time that is not later than the one before.
void require_later(__int128 time, __int128 previous, const std::function<text::Location()>& locate);

}  // namespace magpie::trace
