// One board: a complete image on the processor, among models of every peripheral that it uses.
//
// The models follow ST's and Ambiq's published descriptions. They show that the port keeps to those, not that
// the descriptions are true.
#pragma once

#include <cstdint>
#include <span>

#include "chip/adc_model.h"
#include "chip/am1805_model.h"
#include "chip/bus.h"
#include "chip/cortex.h"
#include "chip/flash_model.h"
#include "chip/i2c_model.h"
#include "chip/main_radio_model.h"
#include "chip/system_model.h"
#include "chip/uart_model.h"
#include "chip/wake_receiver_model.h"

namespace magpie::chip {

class BoardModel final : private Registers {
 public:
  enum class State : std::uint8_t { off, running, napping, deepstop };
  /// What the boot ROM takes after DEEPSTOP, before the image's first instruction: a guess.
  static constexpr Nanos kWakeUpTime = std::chrono::microseconds{150};

  explicit BoardModel(std::span<const std::uint8_t> image);

  /// RAM comes up full of paint (see Cortex::paint).
  void power_on();
  void power_off();
  void run_until(Nanos horizon);
  /// When it may next do anything by itself.
  [[nodiscard]] Nanos next_activity() const;
  [[nodiscard]] State state() const { return state_; }

  Bus bus;
  Cortex cortex;
  SystemModel system{bus};
  Am1805Model clock{bus, [this] { on_alarm(); }};
  I2cModel i2c{bus, clock};
  AdcModel adc{bus, cortex};
  FlashModel flash{bus, cortex};
  UartModel uart{bus};
  MainRadioModel radio{bus, cortex};
  WakeReceiverModel wake_receiver{bus, [this] { on_wake_frame(); }};

  int resets = 0;  ///< By the image or its watchdog.
  int wake_ups = 0;
  Nanos running_time{};
  Nanos longest_run{};  ///< Without a sleep of either kind.

 private:
  std::uint32_t read(std::uint32_t address) override;
  void write(std::uint32_t address, std::uint32_t value) override;

  void execute();
  void catch_up();
  void spend(Nanos time);
  void sleep();
  void wake_if_due();
  void reset();
  void on_alarm();
  void on_wake_frame();
  [[nodiscard]] bool interrupt_pending() const;

  State state_ = State::off;
  Nanos horizon_{};
  Nanos this_run_{};
  std::uint64_t instructions_timed_ = 0;
  int idle_polls_ = 0;
};

}  // namespace magpie::chip
