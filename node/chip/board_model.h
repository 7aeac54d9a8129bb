// One board: a complete image on the processor, among models of the chip's peripherals and of the clock.
//
// The models follow ST's and Ambiq's published descriptions and code. They show that an image keeps to those,
// not that the descriptions are true.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "chip/adc_model.h"
#include "chip/aes_model.h"
#include "chip/am1805_model.h"
#include "chip/bus.h"
#include "chip/comparator_model.h"
#include "chip/cortex.h"
#include "chip/counter_model.h"
#include "chip/crc_model.h"
#include "chip/dac_model.h"
#include "chip/dma_model.h"
#include "chip/flash_model.h"
#include "chip/i2c_model.h"
#include "chip/main_radio_model.h"
#include "chip/oscillator_model.h"
#include "chip/pin_model.h"
#include "chip/radio_timer_model.h"
#include "chip/rtc_model.h"
#include "chip/sensor_model.h"
#include "chip/sequencer_model.h"
#include "chip/spi_model.h"
#include "chip/stimulus.h"
#include "chip/supply_model.h"
#include "chip/system_model.h"
#include "chip/uart_model.h"
#include "chip/wait_watch.h"
#include "chip/wake_receiver_model.h"
#include "chip/watchdog_model.h"
#include "chip/wiring.h"
#include "node/random.h"

namespace magpie::chip {

/// Each instruction and each timer has one exact time, so nothing depends on where a run is broken off.
class BoardModel final : private Registers {
 public:
  enum class State : std::uint8_t { off, running, napping, deepstop };
  /// What the boot ROM takes after DEEPSTOP, before the image's first instruction: a guess.
  static constexpr Nanos kWakeUpTime = std::chrono::microseconds{150};

  explicit BoardModel(std::span<const std::uint8_t> image, Random entropy = {0, 0, "chip entropy"},
                      std::shared_ptr<const Wiring> outside = std::make_shared<Wiring>());

  /// RAM comes up full of paint (see Cortex::paint).
  void power_on();
  void power_off();
  /// After anything outside has acted on a peripheral.
  void settle();

  /// When it may next do anything by itself.
  [[nodiscard]] Nanos next_activity() const {
    return state_ == State::running ? std::min(next_instruction_, bus.next_timer()) : bus.next_timer();
  }
  /// Whether that is an instruction.
  [[nodiscard]] bool executes_next() const {
    return state_ == State::running && next_instruction_ < bus.next_timer();
  }
  /// Does what is next, which must be due before `horizon`: a timer's work, or instructions, up to
  /// one that a model acts on. What there is to see of it is in the bus's notices.
  void step(Nanos horizon);
  /// For a bench, where a doubt or a hard fault is a Violation.
  void run_until(Nanos horizon);
  [[nodiscard]] State state() const { return state_; }

  /// When it must next be told the supply's voltage: before the step that is due then.
  [[nodiscard]] Nanos supply_due() const {
    return std::min({adc.supply_due(), supply.supply_due(), comparator.supply_due()});
  }
  /// It must also be told as soon as the voltage leaves this.
  [[nodiscard]] SupplyBand supply_band() const { return supply.band() & comparator.band(); }
  void set_supply(std::uint32_t millivolts);

  std::shared_ptr<const Wiring> wiring;
  Bus bus;
  Cortex cortex;
  OscillatorModel oscillators{bus, [this] { on_slow_clock_change(); }};
  SystemModel system{bus, cortex};
  WatchdogModel watchdog{bus, oscillators};
  RadioTimerModel radio_timer{bus, oscillators};
  PinModel pins{bus, wiring->traced_pins, pin_listeners()};
  /// Without the wiring's `clock_chip`, it is connected to nothing.
  Am1805Model clock{bus, [this] { follow_clock_line(); }};
  SensorModels sensors{wiring->sensors.begin(), wiring->sensors.end()};
  I2cModel i2c{Sensor::Port::i2c1, bus, wiring->clock_chip ? &clock : nullptr, sensors, pins};
  AdcModel adc{bus, cortex, pins};
  FlashModel flash{bus, cortex};
  UartModel uart{UartModel::Unit::usart, bus, oscillators, pins};
  MainRadioModel radio{bus, cortex, oscillators};
  SequencerModel sequencer{bus, cortex, radio, [this] { return state_ == State::deepstop; }};
  WakeReceiverModel wake_receiver{bus, oscillators, [this] { on_wake_frame(); }};
  RtcModel rtc{bus, oscillators};
  DacModel dac{bus, pins};
  CounterModel tim2{CounterModel::Unit::tim2, bus, oscillators, pins};
  CounterModel tim16{CounterModel::Unit::tim16, bus, oscillators, pins, [this] { dac.take_timer_trigger(); }};
  DmaModel dma{bus, cortex, oscillators};
  CrcModel crc{bus};
  AesModel aes{bus, oscillators};
  UartModel lpuart{UartModel::Unit::lpuart, bus, oscillators, pins};
  I2cModel i2c2{Sensor::Port::i2c2, bus, nullptr, sensors, pins};
  SpiModel spi1{Sensor::Port::spi1, bus, oscillators, sensors, pins};
  SpiModel spi3{Sensor::Port::spi3, bus, oscillators, sensors, pins};
  SupplyModel supply{bus, cortex.nvic, adc.supply_millivolts};
  ComparatorModel comparator{bus, pins, dac, adc.supply_millivolts};
  Stimulus stimulus{bus, *wiring, {&pins, &uart, &lpuart, &sensors}};
  WaitWatch waits{bus, cortex};

  int resets = 0;  ///< By the image, its watchdog or a lock-up.
  int watchdog_resets = 0;
  int wake_ups = 0;
  Nanos running_time{};
  Nanos longest_run{};  ///< Without a sleep of either kind.

  void archive(auto& archive) {
    archive(bus, cortex, oscillators, system, watchdog, radio_timer, pins, clock, i2c, adc, flash, uart,
            radio, sequencer, wake_receiver, sensors, rtc, dac, tim2, tim16, dma, crc, aes, lpuart, i2c2,
            spi1, spi3, supply, comparator, stimulus, waits, resets, watchdog_resets, wake_ups, running_time,
            longest_run, state_, next_instruction_, instruction_length_, next_instruction_rest_,
            first_instruction_, this_run_, entropy_);
  }

 private:
  std::uint32_t read(std::uint32_t address, std::uint32_t lanes) override;
  void write(std::uint32_t address, std::uint32_t value, std::uint32_t lanes) override;

  void model_block_resets();
  void model_random_numbers();
  PinModel::Listeners pin_listeners();
  void follow_clock_line();
  void enter(State state);
  void execute(Nanos until);
  /// When the instruction starts that has this many before it in the present run.
  [[nodiscard]] Nanos time_of(std::uint64_t instruction) const;
  void run_from(Nanos time);
  void sleep();
  void check_deepstop_entry();
  void leave_deepstop();
  void reset(ResetCause cause);
  void on_slow_clock_change();
  void on_wake_frame();
  [[nodiscard]] std::uint32_t interrupt_lines() const;

  State state_ = State::off;
  Nanos next_instruction_{};
  /// An instruction lasts no whole number of nanoseconds. These are in picoseconds.
  std::int64_t instruction_length_ = 0, next_instruction_rest_ = 0;
  std::uint64_t first_instruction_ = 0;  ///< Of the present run.
  Nanos this_run_{};
  Random entropy_;
};

}  // namespace magpie::chip
