#include "study/slotted_aloha.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "campaign/statistics.h"
#include "core/hash.h"
#include "node/random.h"
#include "text/input_error.h"

namespace magpie::study {
namespace {

/// A few minutes of one core.
constexpr double kMostRoleHashes = 5e10;
constexpr std::size_t kResamples = 1000;

struct Representative {
  NodeId id;
  std::uint32_t counter_offset = 0;  ///< Counters are not aligned before formation.
};

double merge_probability(const Contention& model, std::size_t m) {
  const double sends = (1 - model.false_wakes) / model.k(m);
  const auto others = static_cast<double>(m - 1);
  // One sends, no other does, and not all the others are sitting out.
  return static_cast<double>(m) * sends * (std::pow(1 - sends, others) - std::pow(model.false_wakes, others));
}

/// The 95% interval of the 95th percentile of `sorted`, by resampling.
Estimate bootstrap_p95(const std::vector<double>& sorted, std::uint64_t seed) {
  Random random(seed, 0, "bootstrap");
  const std::size_t rank = campaign::p95_rank(sorted.size());
  std::vector<double> percentiles;
  std::vector<std::uint32_t> picks(sorted.size());
  while (percentiles.size() < kResamples) {
    std::fill(picks.begin(), picks.end(), 0);
    for (std::size_t i = 0; i < sorted.size(); ++i) ++picks[random.below(sorted.size())];
    std::size_t index = 0;
    for (std::size_t below = picks[0]; below <= rank; below += picks[index]) ++index;
    percentiles.push_back(sorted[index]);
  }
  std::sort(percentiles.begin(), percentiles.end());
  return {sorted[rank], percentiles[kResamples / 40], percentiles[kResamples - 1 - kResamples / 40]};
}

}  // namespace

std::uint32_t Contention::k(std::size_t m) const {
  if (fixed_k != 0) return fixed_k;
  return std::max(2U, static_cast<std::uint32_t>(std::lrint(k_per_component * static_cast<double>(m))));
}

std::uint64_t opportunities_to_form(const Contention& model, std::uint64_t seed) {
  // Each point of a sweep has its own stream, so that their errors are independent.
  Random random(seed, std::uint64_t{model.components} << 32U | model.k(model.components),
                fmt::format("contention {}", model.false_wakes));
  std::vector<Representative> left;
  for (std::uint16_t id = 1; id <= model.components; ++id)
    left.push_back({{id}, static_cast<std::uint32_t>(random.next())});

  std::uint64_t opportunity = 0;
  for (; left.size() > 1; ++opportunity) {
    const std::uint32_t k = model.k(left.size());
    std::size_t senders = 0;
    std::size_t sender = 0;
    bool listened_to = false;
    for (std::size_t i = 0; i < left.size() && senders < 2; ++i) {
      if (model.false_wakes > 0 && random.chance(model.false_wakes)) continue;
      if (core::sends_beacon(left[i].id, left[i].counter_offset + static_cast<std::uint32_t>(opportunity),
                             k)) {
        ++senders;
        sender = i;
      } else {
        listened_to = true;
      }
    }
    if (senders != 1 || !listened_to) continue;
    // The sender's component joins a listener's.
    left[sender] = left.back();
    left.pop_back();
  }
  return opportunity;
}

double exact_mean(const Contention& model) {
  double sum = 0;
  for (std::size_t m = 2; m <= model.components; ++m) sum += 1 / merge_probability(model, m);
  return sum;
}

void check_feasible(const Contention& model, std::size_t trials) {
  double hashes = 0;
  for (std::size_t m = 2; m <= model.components; ++m)
    hashes += std::min(static_cast<double>(m), 2.0 * model.k(m)) / merge_probability(model, m);
  if (hashes * static_cast<double>(trials) <= kMostRoleHashes) return;
  throw text::InputError({},
                         fmt::format("by Eq. (8), one formation takes {:.3g} opportunities on average, and "
                                     "{} of them are too many to sample",
                                     exact_mean(model), trials),
                         "bring --k nearer to --reporters, or lower --trials");
}

ContentionResult sample_contention(Lab& lab, const Contention& model, std::size_t trials) {
  std::vector<double> counts = lab.repeat(
      trials, [&](std::uint64_t seed) { return static_cast<double>(opportunities_to_form(model, seed)); });
  std::sort(counts.begin(), counts.end());
  return {mean_of(counts), bootstrap_p95(counts, lab.options().seed), exact_mean(model)};
}

}  // namespace magpie::study
