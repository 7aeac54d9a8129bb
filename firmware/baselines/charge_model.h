// Bonito's online models of a charging time, and the connection interval that two of them give.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace magpie::baselines {

/// All times are in seconds.
class ChargeModel {
 public:
  enum class Family : std::uint8_t { normal, exponential, mixture };
  /// The authors' learning rate.
  static constexpr double kStep = 0.01;

  /// With the authors' starting values.
  explicit ChargeModel(Family family);
  ChargeModel() = default;
  /// A first guess from one observation.
  static ChargeModel around(Family family, double charge_time);

  /// One step of stochastic gradient descent along the natural gradient.
  void learn(double charge_time, double step = kStep);
  [[nodiscard]] double cdf(double time) const;

  /// For core::BitWriter or core::BitReader: 162 bits.
  void fields(auto& io) {
    io(family_, 2);
    for (float* value :
         {&share_, &modes_[0].mean, &modes_[0].variance, &modes_[1].mean, &modes_[1].variance}) {
      auto bits = std::bit_cast<std::uint32_t>(*value);
      io(bits, 32);
      *value = std::bit_cast<float>(bits);
    }
  }

 private:
  struct Mode {
    float mean = 1;
    float variance = 1e-4F;

    void learn(double charge_time, double step);
    [[nodiscard]] double cdf(double time) const;
    /// Without the constant factor.
    [[nodiscard]] double density(double time) const;
  };

  Family family_ = Family::normal;
  float share_ = 1;  ///< Of the first mode.
  std::array<Mode, 2> modes_{};
};

inline constexpr double kLongestInterval = 3600;

/// The time by which both devices will have charged, with the authors' target probability of 0.99.
double connection_interval(const ChargeModel& a, const ChargeModel& b);

}  // namespace magpie::baselines
