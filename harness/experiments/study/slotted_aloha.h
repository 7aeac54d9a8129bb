// The paper's idealised formation (Section IV-D1): one collision domain, no capture, no energy. Roles come
// from the core's own hash, Eq. (7).
#pragma once

#include <cstdint>

#include "study/figure.h"
#include "study/lab.h"

namespace magpie::study {

/// The paper's.
inline constexpr std::size_t kContentionTrials = 500;

struct Contention {
  std::uint16_t components = 120;
  std::uint16_t fixed_k = 0;  ///< Zero makes K follow m, the number of components left.
  double k_per_component = 1;
  double false_wakes = 0;  ///< The chance that a representative sits one opportunity out.

  [[nodiscard]] std::uint32_t k(std::size_t m) const;
};

/// The opportunities that it takes to merge all components into one.
std::uint64_t opportunities_to_form(const Contention& model, std::uint64_t seed);
/// Their expectation: the sum over m of 1 / P_one, Eq. (8).
double exact_mean(const Contention& model);

struct ContentionResult {
  Estimate mean;
  Estimate p95;  ///< With a bootstrap interval.
  double exact_mean = 0;
};
/// Throws text::InputError at once for a model that would take too long to sample.
void check_feasible(const Contention& model, std::size_t trials);
ContentionResult sample_contention(Lab& lab, const Contention& model, std::size_t trials);

}  // namespace magpie::study
