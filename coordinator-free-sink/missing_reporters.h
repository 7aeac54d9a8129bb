// Whether a sink under `building` lacks the readings of some reporter, which may then be searching for it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "building/plan.h"

namespace magpie::sink {

class MissingReporters {
 public:
  MissingReporters(const building::Plan& plan, std::uint16_t planned) : plan_(plan) {
    // One that it has never heard may be another sink's, so it is given up sooner.
    const std::size_t end = std::min<std::size_t>(planned + 1U, rounds_left_.size());
    std::fill(&rounds_left_[1], rounds_left_.data() + end, rounds_in(kSearchForStrangers));
  }

  void heard(core::NodeId source) {
    if (source.value < rounds_left_.size()) rounds_left_[source.value] = fresh_;
  }
  /// Returns whether any is missing.
  bool next_round() {
    bool any = false;
    for (std::uint32_t& left : rounds_left_) {
      if (left > 0) any = --left < search_rounds_ || any;
    }
    return any;
  }

 private:
  static constexpr core::Duration kSearch = core::seconds(std::int64_t{3} * 86'400);
  static constexpr core::Duration kSearchForStrangers = core::seconds(std::int64_t{12} * 3600);
  static constexpr int kSilentPeriods = 3;

  [[nodiscard]] std::uint32_t rounds_in(core::Duration span) const {
    return static_cast<std::uint32_t>(core::ceil_div(span, plan_.cycle));
  }

  const building::Plan& plan_;
  const std::uint32_t search_rounds_ = rounds_in(kSearch);
  const std::uint32_t fresh_ = search_rounds_ + rounds_in(plan_.period) * kSilentPeriods;
  /// Until it gives up, by ID. Sites with more reporters have no need of beacons.
  std::array<std::uint32_t, building::Plan::kMostWithBeacons + 1> rounds_left_{};
};

}  // namespace magpie::sink
