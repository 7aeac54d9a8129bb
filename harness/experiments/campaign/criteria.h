// How a campaign judges its runs.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "node/units.h"
#include "text/quantity.h"

namespace magpie::campaign {

/// A key of `expect` that bounds a measure. A censored measure misses it.
struct Bound {
  std::string_view key;
  std::string_view measure;
  text::Dimension dimension{};

  [[nodiscard]] bool is_least() const { return key.starts_with("least_"); }
  [[nodiscard]] bool needs_period() const {
    return measure.find("yield") != std::string_view::npos || key == "least_prompt" ||
           key == "least_right_time";
  }
};
inline constexpr auto kBounds = std::to_array<Bound>({
    {"least_heard", "heard_ratio", text::Dimension::fraction},
    {"least_yield", "yield", text::Dimension::fraction},
    {"least_yield_lit", "yield_lit", text::Dimension::fraction},
    {"least_worst_yield", "worst_yield", text::Dimension::fraction},
    {"least_worst_yield_lit", "worst_yield_lit", text::Dimension::fraction},
    {"longest_latency", "latency_p90_s", text::Dimension::time},
    {"least_prompt", "prompt_ratio", text::Dimension::fraction},
    {"least_right_time", "right_time_ratio", text::Dimension::fraction},
    {"least_readings_per_hour", "worst_readings_per_hour", text::Dimension::number},
    {"least_energy_margin", "least_energy_margin", text::Dimension::fraction},
    {"least_delivery", "delivery_ratio", text::Dimension::fraction},
    {"least_window_delivery", "window_delivery_ratio", text::Dimension::fraction},
    {"least_readings", "readings_ratio", text::Dimension::fraction},
    {"most_repeats", "readings_repeated", text::Dimension::number},
    {"longest_formation", "formation_s", text::Dimension::time},
    {"latest_all_delivering", "all_delivering_s", text::Dimension::time},
    {"longest_recovery", "recovery_s", text::Dimension::time},
    {"longest_silence", "longest_silence_s", text::Dimension::time},
});

struct Expectations {
  struct Limit {
    Bound bound;
    double value = 0;
  };
  bool forms = false;
  bool recovers = false;
  std::vector<Limit> limits;
  std::optional<bool> sustainable;  ///< False only waives what a search demands by default.
};

struct Window {
  TrueTime from;
  TrueTime until = kEndOfTime;
};

struct Criteria {
  /// A run stops once it has been whole for this long after its faults, and has not recovered until then.
  std::optional<Nanos> settle;
  std::optional<Window> window;  ///< The slots that `window_delivery_ratio` covers; all of them if none.
};

}  // namespace magpie::campaign
