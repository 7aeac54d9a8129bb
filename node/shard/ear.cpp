#include "shard/ear.h"

namespace magpie::node {

void Ear::note_tuning(std::optional<core::WakePattern> from, TrueTime time) {
  constexpr int kMostVainVigils = 3;
  if (from && from == eager_on_ && ++vain_vigils_ == kMostVainVigils) {
    eager_on_.reset();
    vain_vigils_ = 0;
  }
  tuned_at_ = time;
  woken_ = false;
}

void Ear::note_call(const record::Transmit& frame) {
  is_habit_ = !answered_ && frame.pattern == called_on_;
  if (answer_due()) answered_on_.reset();
  called_on_ = frame.pattern;
  called_at_ = frame.end;
  answered_ = false;
}

void Ear::note_wake(const input::Wake& wake, std::optional<core::WakePattern> tuned_to) {
  const auto comes_soon_after = [&](TrueTime time) {
    return wake.frame_end >= time && wake.frame_end < time + kPrompt;
  };
  woken_ = true;
  if (comes_soon_after(tuned_at_)) {
    if (!eager_on_) eager_on_ = tuned_to;
    if (eager_on_ == tuned_to) vain_vigils_ = -1;
  }
  if (answered_ || is_habit_ || eager_on_ == tuned_to || !comes_soon_after(called_at_)) return;
  answered_ = true;
  answered_on_ = called_on_;
}

}  // namespace magpie::node
