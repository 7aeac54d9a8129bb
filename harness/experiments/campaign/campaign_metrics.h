// How far a campaign has got.
#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "campaign/tally.h"
#include "metrics/exporter.h"

namespace magpie::metrics {

/// Of a larger sweep, only the first to have a run done get series of their own.
inline constexpr std::size_t kMostPointsShown = 256;

struct PointSum {
  struct Mean {
    double sum = 0;
    std::size_t runs = 0;
  };
  std::string label;  ///< Its swept values.
  campaign::Counts counts;
  std::map<std::string, Mean> measures;
};
using PointSums = std::map<std::size_t, PointSum>;

void add_run(const campaign::Plan& plan, const campaign::Row& row, PointSums& points);

void publish_campaign(Exporter& exporter, const std::string& name, const campaign::Counts& counts,
                      std::size_t planned, const PointSums& points = {});

}  // namespace magpie::metrics
