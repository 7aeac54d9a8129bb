// Turns a meter's readings into the energy between each and the next.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "text/input_error.h"

namespace magpie::trace {

/// A total that falls by less than half has slipped, and counts again once it passes its highest reading. One
/// that falls further has been reset, unless it later leaps back to where it was.
class RunningTotal {
 public:
  explicit RunningTotal(double first) : highest_(first), previous_(first) {}

  /// The energy since the reading before.
  double rise_to(double total, const std::function<text::Location()>& locate);
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  [[nodiscard]] bool is_leap(double rise) const;

  double highest_, previous_;
  double last_rise_ = 0;
  double largest_rise_ = 0;  ///< Before the last.
  double before_reset_ = 0;
  std::uint64_t slips_ = 0, resets_ = 0;
  text::Location first_slip_, first_reset_;
};

}  // namespace magpie::trace
