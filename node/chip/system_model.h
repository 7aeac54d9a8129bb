// The processor's own registers: SysTick, the interrupt controller and the request for a reset.
#pragma once

#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

class SystemModel {
 public:
  SystemModel(Bus& bus, Cortex& cortex);

  void set_clock(std::uint32_t mhz);
  [[nodiscard]] std::uint32_t clock_mhz() const { return clock_mhz_; }
  [[nodiscard]] bool reset_requested() const { return reset_requested_; }

  void archive(auto& archive) {
    archive(clock_mhz_, since_, count_, period_, cycles_to_wrap_, counting_, wrapped_, reset_requested_);
  }

 private:
  void model_systick();
  void model_interrupt_lines();
  void model_exceptions();
  [[nodiscard]] std::uint32_t systick_count() const;
  /// Goes on from `count` now, with the registers as they are.
  void count_from(std::uint32_t count);
  void time_wrap();
  void wrap();

  Bus* bus_;
  Cortex* cortex_;
  Timer wrap_;
  std::uint32_t clock_mhz_ = 16;
  // SysTick held `count_` at `since_`, and will next reach zero `cycles_to_wrap_` after that.
  Nanos since_{};
  std::int64_t count_ = 0, period_ = 1, cycles_to_wrap_ = 0;
  bool counting_ = false, wrapped_ = false;
  bool reset_requested_ = false;
};

}  // namespace magpie::chip
