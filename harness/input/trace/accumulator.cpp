#include "trace/accumulator.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace magpie::trace {
namespace {

constexpr double kMostWatts = 1e6;
constexpr const char* kTooMuchPower = "the sample is above the limit of a megawatt";
/// A step this many times the mean of the others is more likely a hole in the recording than a sample.
constexpr int kGapFactor = 100;
/// A step is compared with this many on either side, so that a logger may change its rate.
constexpr std::size_t kStepsEitherSide = 5;
/// Without times in the file, a row that is removed would move all the later ones.
constexpr const char* kCorrectAdvice = "correct it, or write NaN if the sample is missing";
constexpr const char* kDarkAdvice = "; set missing to dark if nothing was harvested then";

/// Loggers' clocks jitter.
bool are_alike(__int128 step, __int128 other) { return step * 4 <= other * 5 && other * 4 <= step * 5; }

}  // namespace

void require_later(__int128 time, __int128 previous, const std::function<text::Location()>& locate) {
  if (time > previous) return;
  if (time == previous) {
    throw text::InputError(locate(), "time stands still here",
                           "set where if the rows are of several sensors, or time_column if another column "
                           "has finer times. Set period only if the clock is too coarse for the samples");
  }
  throw text::InputError(locate(), "time runs backwards here",
                         "sort the rows, or set where if they are of several sensors. Set period only if the "
                         "clock was put back while the samples went on evenly");
}

Nanos EvenSteps::next() {
  owed_ns_ += step_ns_;
  const double whole = std::round(owed_ns_);
  owed_ns_ -= whole;
  // What is left of a whole step is only the error of its double.
  if (std::abs(owed_ns_) < step_ns_ * 1e-15) owed_ns_ = 0;
  return Nanos{std::max<std::int64_t>(1, static_cast<std::int64_t>(whole))};
}

void Accumulator::fail(const std::string& cause, const std::string& suggestion) const {
  throw text::InputError(locate_(), cause, suggestion);
}

bool Accumulator::cuts_at_start(double watts) {
  if (samples_ > 0 || !std::isnan(watts) || rules_.missing == Missing::dark) return false;
  if (cut_at_start_++ == 0) first_cut_ = locate_();
  return true;
}

double Accumulator::admit(double watts) {
  ++samples_;
  const bool is_missing = std::isnan(watts);
  if (is_missing && !last_was_missing_) gap_begins_ = locate_();
  last_was_missing_ = is_missing;
  if (std::isinf(watts)) fail("the sample is not a finite number", kCorrectAdvice);
  if (!rules_.per_interval && watts > kMostWatts) fail(kTooMuchPower, "check the unit");
  if (is_missing && rules_.missing == Missing::dark) {
    if (filled_++ == 0) first_filled_ = locate_();
    return 0;
  }
  if (is_missing || watts >= 0) return watts;
  if (negatives_++ == 0) first_negative_ = locate_();
  return 0;
}

void Accumulator::place(__int128 length_ns, double watts) {
  if (std::isnan(watts)) {
    gap_ = {gap_.samples + 1, gap_.length_ns + length_ns};
    return;
  }
  if (rules_.per_interval) watts /= static_cast<double>(length_ns) / 1e9;
  if (watts > kMostWatts)
    fail(kTooMuchPower, "check the unit, and set total if the values are a running total");
  if (gap_.samples > 0) fill_gap();
  hold(length_ns, watts);
  last_watts_ = watts;
}

/// Power is the same throughout, so the samples may share the time evenly.
void Accumulator::fill_gap() {
  if (filled_ == 0) first_filled_ = gap_begins_;
  filled_ += gap_.samples;
  for (; gap_.samples > 0; --gap_.samples) {
    const __int128 length_ns = gap_.length_ns / gap_.samples;
    hold(length_ns, rules_.missing == Missing::zero ? 0 : last_watts_);
    gap_.length_ns -= length_ns;
  }
}

void Accumulator::report_missing(Recording& recording) const {
  const auto counted = [](std::uint64_t count) {
    return fmt::format("{} missing {}", count, count == 1 ? "sample is" : "samples are");
  };
  recording.samples = samples_ - gap_.samples;
  recording.missing_filled = filled_;
  recording.missing_cut = cut_at_start_ + gap_.samples;
  if (cut_at_start_ > 0)
    recording.warnings.push_back(
        text::located(first_cut_, counted(cut_at_start_) + " cut off the start" + kDarkAdvice));
  if (filled_ > 0 && !rules_.missing) {
    const std::string advice =
        "set missing to hold, which repeats the sample before, or to dark if nothing was harvested then";
    if (filled_ * 100 > recording.samples) {
      throw text::InputError(first_filled_,
                             fmt::format("{} of {} samples are missing, which is over 1%; this is the first",
                                         filled_, recording.samples),
                             advice);
    }
    recording.warnings.push_back(text::located(
        first_filled_,
        counted(filled_) + " held at the value before, from here on; set missing to hold or dark to choose"));
  }
  if (gap_.samples > 0)
    recording.warnings.push_back(
        text::located(gap_begins_, counted(gap_.samples) + " cut off the end" + kDarkAdvice));
}

void Accumulator::hold(__int128 length_ns, double watts) {
  if (length_ns > (kLongestRecording - duration_).count()) {
    fail("the recording is longer than the limit of 100 years", "check period or time_unit");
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

void Accumulator::add_for(Nanos length, double watts) {
  if (rules_.running_total) return add_total(total_time_ns_ += length.count(), watts);
  if (!cuts_at_start(watts)) place(length.count(), admit(watts));
}

void Accumulator::add_hole(Nanos length, std::uint64_t count) {
  if (rules_.running_total) return add_for(length, NAN);
  if (samples_ == 0) return;
  add_for(length, NAN);
  (rules_.missing == Missing::dark ? filled_ : gap_.samples) += count - 1;
  samples_ += count - 1;
}

/// A missing reading loses nothing, since the next one includes its energy.
void Accumulator::add_total(__int128 time_ns, double joules) {
  if (std::isnan(joules)) {
    if (totals_unused_++ == 0) first_cut_ = locate_();
    return;
  }
  if (!total_) totals_cut_at_start_ = totals_unused_;
  totals_unused_ = totals_cut_at_start_;
  if (std::isinf(joules)) fail("the sample is not a finite number", kCorrectAdvice);
  if (total_) {
    require_later(time_ns, held_since_ns_, locate_);
    place(time_ns - held_since_ns_, admit(total_->rise_to(joules, locate_)));
  } else {
    total_.emplace(joules);
  }
  held_since_ns_ = time_ns;
}

void Accumulator::add_at(__int128 time_ns, double watts) {
  if (rules_.running_total) return add_total(time_ns, watts);
  if (cuts_at_start(watts)) return;
  if (!holding_) first_time_ns_ = time_ns;
  if (holding_) {
    require_later(time_ns, held_since_ns_, locate_);
    note_step(time_ns - held_since_ns_);
    place_step({last_step_ns_, held_watts_});
  }
  holding_ = true;
  held_since_ns_ = time_ns;
  held_watts_ = admit(watts);
}

void Accumulator::note_step(__int128 length_ns) {
  if (length_ns == last_step_ns_ || are_alike(length_ns, last_step_ns_)) ++even_steps_;
  if (usual_lead_ == 0) usual_step_ns_ = length_ns;
  length_ns == usual_step_ns_ || are_alike(length_ns, usual_step_ns_) ? ++usual_lead_ : --usual_lead_;
  last_step_ns_ = length_ns;
  if (length_ns > longest_step_ns_) {
    longest_step_ns_ = length_ns;
    longest_step_at_ = locate_();
  }
}

void Accumulator::place_step(Step step) {
  if (rules_.missing != Missing::dark || rules_.changes_only) return place(step.length_ns, step.watts);
  nearby_.push_back(step);
  if (nearby_.size() > settled_ + kStepsEitherSide) settle_step(false);
}

/// Before a gap, a sample holds for the usual step and the rest is dark.
void Accumulator::settle_step(bool is_last) {
  std::array<__int128, 2 * kStepsEitherSide + 1> lengths{};
  auto* const end = std::transform(nearby_.begin(), nearby_.end(), lengths.begin(),
                                   [](const Step& step) { return step.length_ns; });
  auto* const median = lengths.begin() + (nearby_.size() - 1) / 2;
  std::nth_element(lengths.begin(), median, end);
  const Step step = nearby_[settled_];
  const bool is_gap = step.length_ns * 4 >= *median * 7;
  place(is_gap ? *median : step.length_ns, step.watts);
  if (is_gap && !is_last) hold(step.length_ns - *median, 0);
  if (settled_ < kStepsEitherSide) {
    ++settled_;
  } else {
    nearby_.pop_front();
  }
}

void Accumulator::add_charging_time(double seconds, double store_j) {
  if (std::isnan(seconds)) return add_for(last_charging_time_, seconds);
  const bool in_range = seconds >= 1e-6 && seconds <= to_seconds(kLongestRecording);
  if (!in_range) fail(fmt::format("{} s cannot be a charging time", seconds), "correct or remove it");
  last_charging_time_ = Nanos{std::llround(seconds * 1e9)};
  add_for(last_charging_time_, store_j / to_seconds(last_charging_time_));
}

bool Accumulator::time_jumps() const {
  if (samples_ <= 2 || rules_.changes_only || rules_.missing == Missing::dark) return false;
  // Among even steps, a few absent rows stand out.
  if (even_steps_ * 4 >= samples_ * 3 && longest_step_ns_ >= 3 * usual_step_ns_) return true;
  const auto other_steps_ns = static_cast<double>(held_since_ns_ - first_time_ns_ - longest_step_ns_);
  return static_cast<double>(longest_step_ns_) * static_cast<double>(samples_ - 2) >
         other_steps_ns * kGapFactor;
}

Recording Accumulator::finish(std::string format) {
  Recording recording{.format = std::move(format)};
  if (samples_ == filled_ && cut_at_start_ + filled_ > 0) {
    throw text::InputError(filled_ > 0 ? first_filled_ : first_cut_, "every sample is missing",
                           "check that this is the right column");
  }
  if (samples_ == 0 && total_) fail("one reading of a total gives no energy", "it takes two or more");
  if (total_) recording.warnings = total_->warnings();
  if (samples_ == 0) fail("the file holds no samples", "check that this is the right file");
  if (holding_) {
    if (samples_ == 1) fail("one sample alone has no length", "set period");
    if (time_jumps()) {
      const std::string gap =
          text::describe(static_cast<double>(longest_step_ns_) / 1e9, text::Dimension::time);
      recording.warnings.push_back(text::located(
          longest_step_at_,
          fmt::format("time jumps by {}, and the sample before holds throughout{}", gap, kDarkAdvice)));
    }
    place_step({last_step_ns_, held_watts_});
    while (settled_ < nearby_.size()) settle_step(settled_ + 1 == nearby_.size());
  }
  report_missing(recording);
  if (totals_unused_ > 0) {
    recording.missing_cut = totals_unused_;
    recording.warnings.push_back(text::located(
        first_cut_, "readings that are missing at either end of a total, as this one is, are cut off"));
  }
  if (negatives_ > 0) {
    recording.warnings.push_back(text::located(
        first_negative_,
        fmt::format("negative power counts as zero{}{}",
                    negatives_ == 1 ? "" : fmt::format(", here and in {} more samples", negatives_ - 1),
                    negatives_ * 10 > samples_ * 9 ? "; if the leads were reversed, set scale to -1" : "")));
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
