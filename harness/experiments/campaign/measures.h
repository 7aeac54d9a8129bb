// The numbers that a campaign keeps of each run.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "campaign/criteria.h"
#include "run/hooks.h"
#include "run/sustainability.h"

namespace magpie::campaign {

/// What never happened is censored: `value` is then only a lower bound.
struct Measure {
  std::string name;
  double value = 0;
  bool censored = false;
  bool known = true;  ///< Not where it has no meaning, nor if the build that made the run lacked it.
};

/// Counts the slots that fall due in a window.
struct WindowCounter final : run::Observer {
  explicit WindowCounter(Window counted = {}) : window(counted) {}
  void on_slot(const checker::SlotOutcome& slot) override {
    if (slot.time < window.from || slot.time >= window.until) return;
    ++opportunities;
    if (!slot.lost) ++delivered;
  }

  Window window;
  std::uint64_t opportunities = 0;
  std::uint64_t delivered = 0;
};

std::vector<Measure> measure(const run::Result& result, const WindowCounter& window, bool recovered,
                             const run::Sustainability& outlook = {});
/// In the same order.
const std::vector<std::string>& measure_names();

}  // namespace magpie::campaign
