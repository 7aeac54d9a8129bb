#include "trace/running_total.h"

#include <fmt/core.h>

#include <algorithm>

namespace magpie::trace {

bool RunningTotal::is_leap(double rise) const { return largest_rise_ > 0 && rise > 4 * largest_rise_; }

double RunningTotal::rise_to(double total, const std::function<text::Location()>& locate) {
  const bool falls = total < highest_;
  // In the dark it falls back to just where it was, which the subtraction may have rounded up.
  const double before_leap = highest_ - last_rise_ - 1e-12 * highest_;
  if (falls && is_leap(last_rise_) && total >= before_leap && total < highest_ - last_rise_ / 2) {
    throw text::InputError(locate(), "the total leaps in the row before, and falls back here",
                           "correct or remove that row");
  }
  largest_rise_ = std::max(largest_rise_, last_rise_);
  if (falls && total < highest_ / 2) {
    if (resets_++ == 0) first_reset_ = locate();
    before_reset_ = highest_;
    highest_ = std::max(total, 0.0);
    // A reading that is far from zero may as well be a wrong one, so what lies below it is not counted.
    last_rise_ = is_leap(highest_) ? 0 : highest_;
  } else if (falls) {
    if (total < previous_ && slips_++ == 0) first_slip_ = locate();
    last_rise_ = 0;
  } else {
    const bool is_back = highest_ < before_reset_ / 2 && total >= before_reset_ && is_leap(total - highest_);
    last_rise_ = total - (is_back ? before_reset_ : highest_);
    highest_ = total;
  }
  previous_ = total;
  return last_rise_;
}

std::vector<std::string> RunningTotal::warnings() const {
  std::vector<std::string> warnings;
  const auto report = [&](std::uint64_t count, const text::Location& where, const char* what,
                          const char* so) {
    if (count == 0) return;
    const std::string more = count == 1 ? "" : fmt::format(", and {} more times", count - 1);
    warnings.push_back(text::located(where, fmt::format("the total {} here{}; {}", what, more, so)));
  };
  report(slips_, first_slip_, "steps back", "nothing is harvested until it has caught up");
  report(resets_, first_reset_, "falls by over half", "it is taken to begin again, unless it leaps back");
  return warnings;
}

}  // namespace magpie::trace
