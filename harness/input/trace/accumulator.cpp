#include "trace/accumulator.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace magpie::trace {
namespace {

constexpr double kMostWatts = 1e6;
/// A step this many times the mean of the others is more likely a hole in the recording than a sample.
constexpr int kGapFactor = 100;

}  // namespace

void require_later(__int128 time, __int128 previous, const std::function<text::Location()>& locate) {
  if (time > previous) return;
  throw text::InputError(locate(), time < previous ? "time runs backwards here" : "time stands still here",
                         "if the samples are evenly spaced, set period, which overrides their times");
}

void Accumulator::fail(const std::string& cause, const std::string& suggestion) const {
  throw text::InputError(locate_(), cause, suggestion);
}

double Accumulator::admit(double watts) {
  if (std::isnan(watts) || std::isinf(watts))
    fail("the sample is not a finite number", "correct or remove it");
  if (watts > kMostWatts) fail("the sample is above the limit of a megawatt", "check the unit");
  ++samples_;
  if (watts >= 0) return watts;
  if (negatives_++ == 0) first_negative_ = locate_();
  return 0;
}

void Accumulator::hold(__int128 length_ns, double watts) {
  if (length_ns > (kLongestRecording - duration_).count()) {
    fail(fmt::format("the recording is longer than the limit of {} days", kLongestRecording.count()),
         "check period or time_unit");
  }
  if (room_in_bucket_ == 0) {
    if (buckets_.size() == capacity_) halve();
    buckets_.emplace_back();
    room_in_bucket_ = samples_per_bucket_;
  }
  --room_in_bucket_;
  const Nanos length{static_cast<std::int64_t>(length_ns)};
  duration_ += length;
  buckets_.back().end = duration_;
  buckets_.back().watt_nanoseconds += watts * static_cast<double>(length.count());
}

void Accumulator::halve() {
  for (std::size_t i = 0; i < capacity_ / 2; ++i) {
    const Bucket& second = buckets_[2 * i + 1];
    buckets_[i] = {second.end, buckets_[2 * i].watt_nanoseconds + second.watt_nanoseconds};
  }
  buckets_.resize(capacity_ / 2);
  samples_per_bucket_ *= 2;
}

void Accumulator::add_for(Nanos length, double watts) { hold(length.count(), admit(watts)); }

void Accumulator::add_at(__int128 time_ns, double watts) {
  if (holding_) {
    require_later(time_ns, held_since_ns_, locate_);
    last_step_ns_ = time_ns - held_since_ns_;
    hold(last_step_ns_, held_watts_);
    if (last_step_ns_ > longest_step_ns_) {
      longest_step_ns_ = last_step_ns_;
      longest_step_at_ = locate_();
    }
  }
  holding_ = true;
  held_since_ns_ = time_ns;
  held_watts_ = admit(watts);
}

void Accumulator::add_charging_time(double seconds, double store_j) {
  const bool in_range = seconds >= 1e-6 && seconds <= to_seconds(kLongestRecording);
  if (!in_range) fail(fmt::format("{} s cannot be a charging time", seconds), "correct or remove it");
  const Nanos length{std::llround(seconds * 1e9)};
  add_for(length, store_j / to_seconds(length));
}

Recording Accumulator::finish(std::string format) {
  Recording recording{.format = std::move(format), .samples = samples_};
  if (samples_ == 0) fail("the file holds no samples", "check that this is the right file");
  if (holding_) {
    if (samples_ == 1) fail("one sample alone has no length", "set period");
    if (samples_ > 2 &&
        longest_step_ns_ * (samples_ - 2) > (duration_.count() - longest_step_ns_) * kGapFactor) {
      const std::string gap =
          text::describe(static_cast<double>(longest_step_ns_) / 1e9, text::Dimension::time);
      recording.warnings.push_back(
          text::located(longest_step_at_,
                        fmt::format("time jumps by {}, and the sample before holds throughout; set period if "
                                    "the samples are evenly spaced",
                                    gap)));
    }
    hold(last_step_ns_, held_watts_);
  }
  if (negatives_ > 0) {
    recording.warnings.push_back(text::located(
        first_negative_,
        fmt::format("negative power counts as zero, here and in {} more samples", negatives_ - 1)));
  }

  // Replayed power is whole nanowatts. Each sample rounds up or down, whichever keeps the running energy
  // closer.
  recording.power.samples.reserve(buckets_.size());
  double owed = 0;
  double total = 0;
  for (const Bucket& bucket : buckets_) {
    const auto length = static_cast<double>((bucket.end - recording.duration).count());
    const double exact = bucket.watt_nanoseconds / length * 1e9;
    const double rounded = std::clamp(std::round(exact + owed / length), std::floor(exact), std::ceil(exact));
    owed += (exact - rounded) * length;
    total += bucket.watt_nanoseconds;
    recording.power.samples.push_back({bucket.end, Power{static_cast<std::int64_t>(rounded)}});
    recording.duration = bucket.end;
  }
  recording.energy_j = total / 1e9;
  return recording;
}

}  // namespace magpie::trace
