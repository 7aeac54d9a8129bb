// The numbers that a campaign keeps of each run.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/run_counter.h"
#include "run/sustainability.h"

namespace magpie::campaign {

/// What never happened is censored: `value` is then only a lower bound.
struct Measure {
  std::string name;
  double value = 0;
  bool censored = false;
  bool known = true;  ///< Not where it has no meaning, nor if the build that made the run lacked it.
};

/// The measures that every run has.
std::vector<Measure> measure(const run::Result& result, const RunCounter& counted, bool recovered,
                             const run::Sustainability& outlook = {});
/// In the same order.
const std::vector<std::string>& measure_names();

// A user names these: counter_NAME, state_NAME_s and group_NAME_yield.
std::vector<Measure> named_measures(const manifest::Manifest& manifest, const run::Result& result);
bool is_named_measure(std::string_view measure);
/// The name that firmware passes to magpie_count or magpie_state, if the measure is of either.
std::optional<std::string_view> firmware_name_in(std::string_view measure);

}  // namespace magpie::campaign
