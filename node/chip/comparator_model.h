// The comparator. As ST's erratum says, its internal reference is the supply and not a fixed voltage.
#pragma once

#include "chip/bus.h"
#include "chip/dac_model.h"
#include "chip/pin_model.h"

namespace magpie::chip {

class ComparatorModel {
 public:
  /// `supply_millivolts` must be right at `supply_due`, and whenever it leaves `band`.
  ComparatorModel(Bus& bus, PinModel& pins, const DacModel& dac, const std::uint32_t& supply_millivolts);

  void follow_inputs();
  void follow_supply();
  [[nodiscard]] Nanos supply_due() const { return response_.due(); }
  [[nodiscard]] SupplyBand band() const { return band_; }
  [[nodiscard]] bool interrupt_asserted() const {
    return bus_->is_set(SYSTEM_CTRL::INTAI_IER::COMP_IE) && bus_->is_set(SYSTEM_CTRL::INTAI_ISCR::COMP_ISC);
  }

  void archive(auto& archive) { archive(difference_, band_, above_, output_); }

 private:
  void take_settings();
  void compare();
  void set_output(bool output);
  void flag_level();
  [[nodiscard]] Voltage minus_input();
  /// What it would say at this supply, given what it says now.
  [[nodiscard]] bool above_at(std::uint32_t supply) const;

  Bus* bus_;
  PinModel* pins_;
  const DacModel* dac_;
  const std::uint32_t* supply_;
  Timer response_;
  Voltage difference_;
  SupplyBand band_;
  bool above_ = false, output_ = false;
};

}  // namespace magpie::chip
