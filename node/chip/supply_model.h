// What the power controller says of the supply: the regulator's state, and the voltage detector.
#pragma once

#include "chip/bus.h"
#include "chip/nvic.h"

namespace magpie::chip {

class SupplyModel {
 public:
  /// `millivolts` must be right at `supply_due`, and whenever it leaves `band`.
  SupplyModel(Bus& bus, const Nvic& nvic, const std::uint32_t& millivolts);

  /// The detector works only while the chip is awake.
  void set_deepstop(bool deepstop) {
    deepstop_ = deepstop;
    if (bus_->is_set(PWRC::CR2::PVDE)) restart();
  }
  void follow_supply();
  [[nodiscard]] Nanos supply_due() const { return start_up_.due(); }
  [[nodiscard]] SupplyBand band() const;
  [[nodiscard]] bool interrupt_asserted() const {
    return bus_->is_set(SYSTEM_CTRL::PWRC_IER::PVD_IE) && bus_->is_set(SYSTEM_CTRL::PWRC_ISCR::PVD_ISC);
  }

  void archive(auto& archive) { archive(detecting_, low_, deepstop_); }

 private:
  void restart();

  Bus* bus_;
  const Nvic* nvic_;
  const std::uint32_t* millivolts_;
  Timer start_up_;
  bool detecting_ = false, low_ = false, deepstop_ = false;
};

}  // namespace magpie::chip
