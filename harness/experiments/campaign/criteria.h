// How a campaign judges its runs.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "node/units.h"
#include "text/quantity.h"

namespace magpie::campaign {

inline constexpr std::string_view kWorstHourAirtime = "worst_hour_airtime_ratio";

/// A key of `expect` that bounds a measure. A censored measure misses it.
struct Bound {
  std::string_view key;
  std::string_view measure;
  text::Dimension dimension{};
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
    {"most_airtime", kWorstHourAirtime, text::Dimension::fraction},
});

struct Expectations {
  struct Limit {
    std::string key;  ///< One of kBounds; or "least." or "most.", and then the measure.
    std::string measure;
    text::Dimension dimension{};
    double value = 0;

    [[nodiscard]] bool is_least() const { return key.starts_with("least"); }
  };
  bool forms = false;
  bool recovers = false;
  std::vector<Limit> limits;
  std::optional<bool> sustainable;  ///< False only waives what a search demands by default.

  /// Whether a run of less than an hour could not show that it is met.
  [[nodiscard]] bool bounds_the_duty_cycle() const;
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
