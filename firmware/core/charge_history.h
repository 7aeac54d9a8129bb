// The last W recharges, and the distribution of charging times that they imply.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/coarse.h"

namespace magpie::core {

inline constexpr std::size_t kChargeWindow = 32;  ///< W.

/// Charging times in ticks, shortest first.
class ChargeTimes {
 public:
  void insert(Coarse time);
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Coarse operator[](std::size_t rank) const { return times_[rank]; }
  /// Needs at least one.
  [[nodiscard]] Coarse quantile(unsigned percent) const { return times_[(size_ * percent + 99) / 100 - 1]; }

 private:
  std::array<Coarse, kChargeWindow> times_{};
  std::size_t size_ = 0;
};

class ChargeHistory {
 public:
  /// A recharge, as the ticks that a whole store would take at its rate.
  void add(Coarse sample);
  void keep_newest(std::size_t count);
  [[nodiscard]] std::size_t size() const;
  /// Each needs at least one sample.
  [[nodiscard]] Coarse shortest() const;
  [[nodiscard]] Coarse longest() const;

  /// A slot's recharge is about a quarter of the store, so each four in a row stand for one whole charge,
  /// at their mean power. Alone, a recharge that met a lull in the harvest would count four times over.
  [[nodiscard]] ChargeTimes whole_charges() const;

  void stored_fields(auto& io) {
    for (Coarse& sample : samples_) io(sample.code, 8);
  }

 private:
  std::array<Coarse, kChargeWindow> samples_{};  ///< Newest first.
};

}  // namespace magpie::core
