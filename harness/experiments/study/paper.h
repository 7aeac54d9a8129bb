// The paper's scenarios, with what it reports for each.
#pragma once

#include <array>
#include <optional>

#include "node/device_spec.h"

namespace magpie::study {

struct PaperScenario {
  const char* name;
  node::Scenario scenario;
  // Table VII.
  double magpie_rmst_s, find_rmst_s, coordinator_rmst_s, find_completed_percent;
  // Table VIII.
  double magpie_interval_ms;
  std::optional<double> bonito_interval_ms;
  // Table IX, and Fig. 11 at N = 120.
  double collection_s, delivery_percent, collection_120_s, delivery_120_percent;
};

inline constexpr std::array<PaperScenario, 5> kScenarios{{
    {"office", node::Scenario::office, 0.71, 288.57, 1.05, 100, 951, 3258, 0.61, 99.81, 3.57, 99.8},
    {"stairs", node::Scenario::stairs, 0.33, 27.30, 0.25, 100, 215, 780, 0.57, 99.74, 3.57, 99.7},
    {"washer", node::Scenario::washer, 0.56, 156.02, 0.79, 100, 652, 2174, 0.58, 88.99, 3.57, 88.3},
    {"jogging", node::Scenario::jogging, 2.04, 1541.78, 3.65, 93, 3052, 5484, 2.21, 69.63, 4.32, 70.4},
    {"cars", node::Scenario::cars, 5.86, 3892.44, 11.41, 36, 9479, {}, 6.90, 69.97, 11.46, 70.2},
}};
inline constexpr double kPaperFlyncRmstS = 27.13;

/// A reference value that applies only to some points of a sweep.
inline std::optional<double> only_if(bool applies, double value) {
  return applies ? std::optional{value} : std::nullopt;
}

}  // namespace magpie::study
