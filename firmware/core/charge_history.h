// The last W recharges, and the distribution of charging times that they imply.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/coarse.h"

namespace magpie::core {

inline constexpr std::size_t kChargeWindow = 32;  ///< W.

/// Charging times in ticks, shortest first.
class ChargeTimes {
 public:
  void insert(Coarse time);
  /// It must be there.
  void remove(Coarse time);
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
  struct Extremes {
    Coarse shortest, longest;
  };

  /// A recharge, as the ticks that a whole store would take at its rate.
  void add(Coarse sample);
  void keep_newest(std::size_t count);
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Needs at least one sample.
  [[nodiscard]] Extremes extremes() const;

  /// A slot's recharge is about a quarter of the store, so each four in a row stand for one whole charge,
  /// at their mean power. Alone, a recharge that met a lull in the harvest would count four times over.
  [[nodiscard]] const ChargeTimes& whole_charges() const { return whole_charges_; }

  /// Reading them must be followed by `recount`.
  void stored_fields(auto& io) { io.bytes(std::as_writable_bytes(std::span(samples_))); }
  void recount();

 private:
  static constexpr std::size_t kPartsOfACharge = 4;

  /// The whole charge that `parts` samples in a row stand for.
  [[nodiscard]] Coarse whole_charge(std::size_t newest, std::size_t parts) const;

  std::array<Coarse, kChargeWindow> samples_{};  ///< Newest first.
  std::size_t size_ = 0;
  ChargeTimes whole_charges_;
};

}  // namespace magpie::core
