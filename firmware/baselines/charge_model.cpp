// Uses only arithmetic that IEEE 754 fixes, so that every processor gives the same intervals.
#include "baselines/charge_model.h"

#include <algorithm>
#include <cmath>

namespace magpie::baselines {
namespace {

constexpr double kTargetProbability = 0.99;
constexpr double kLeastShare = 0.01;
constexpr double kLeastVariance = 1e-10;

/// e^-x for x >= 0, to about seven digits.
double decay(double x) {
  constexpr int kHalvings = 12;
  if (x > 200) return 0;
  const double part = x / (1U << kHalvings);
  double value = 1 - part * (1 - part / 2 * (1 - part / 3 * (1 - part / 4)));
  for (int i = 0; i < kHalvings; ++i) value *= value;
  return value;
}

/// Abramowitz and Stegun 26.2.19, good to 1.5e-7.
double standard_normal_cdf(double z) {
  constexpr std::array kTerms{5.383e-6,      4.88906e-5,   3.80036e-5, 3.2776263e-3,
                              2.11410061e-2, 4.9867347e-2, 1.0};
  double sum = 0;
  for (const double term : kTerms) sum = sum * std::min(std::abs(z), 10.0) + term;
  for (int i = 0; i < 4; ++i) sum *= sum;
  return z < 0 ? 0.5 / sum : 1 - 0.5 / sum;
}

}  // namespace

void ChargeModel::Mode::learn(double charge_time, double step) {
  const double error = charge_time - mean;
  mean = static_cast<float>(mean + step * error);
  variance = static_cast<float>(std::max(variance + step * (error * error - variance), kLeastVariance));
}

double ChargeModel::Mode::cdf(double time) const {
  return standard_normal_cdf((time - mean) / std::sqrt(double{variance}));
}

double ChargeModel::Mode::density(double time) const {
  return decay((time - mean) * (time - mean) / (2.0 * variance)) / std::sqrt(double{variance});
}

ChargeModel::ChargeModel(Family family) : family_(family) {
  if (family == Family::exponential) modes_[0].mean = 0.1F;
  if (family == Family::mixture) {
    share_ = 0.95F;
    modes_ = {{{.mean = 0.15F}, {.mean = 0.3F}}};
  }
}

ChargeModel ChargeModel::around(Family family, double charge_time) {
  const auto mode = [](double mean) {
    return Mode{static_cast<float>(mean), static_cast<float>(std::max(mean * mean / 16, kLeastVariance))};
  };
  ChargeModel model(family);
  model.modes_ = {mode(charge_time), mode(2 * charge_time)};
  if (family == Family::mixture) model.share_ = 0.75F;
  return model;
}

void ChargeModel::learn(double charge_time, double step) {
  // For the exponential, stepping the mean rather than the rate is the same to first order, and one long
  // observation cannot turn it negative.
  if (family_ != Family::mixture) return modes_[0].learn(charge_time, step);

  // Titterington's recursion: each mode learns in proportion to how well it explains the observation.
  const double first = share_ * modes_[0].density(charge_time);
  const double total = first + (1 - share_) * modes_[1].density(charge_time);
  const bool first_is_nearer =
      std::abs(charge_time - modes_[0].mean) < std::abs(charge_time - modes_[1].mean);
  const double responsibility = total > 0 ? first / total : static_cast<double>(first_is_nearer);
  modes_[0].learn(charge_time, std::min(0.5, step * responsibility / share_));
  modes_[1].learn(charge_time, std::min(0.5, step * (1 - responsibility) / (1 - share_)));
  share_ =
      static_cast<float>(std::clamp(share_ + step * (responsibility - share_), kLeastShare, 1 - kLeastShare));
}

double ChargeModel::cdf(double time) const {
  if (family_ == Family::exponential) return 1 - decay(std::max(0.0, time / modes_[0].mean));
  if (family_ == Family::normal) return modes_[0].cdf(time);
  return share_ * modes_[0].cdf(time) + (1 - share_) * modes_[1].cdf(time);
}

double connection_interval(const ChargeModel& a, const ChargeModel& b) {
  double low = 1e-3;
  double high = kLongestInterval;
  while (high > low * 1.001) {
    const double middle = std::sqrt(low * high);
    (a.cdf(middle) * b.cdf(middle) < kTargetProbability ? low : high) = middle;
  }
  return high;
}

}  // namespace magpie::baselines
