#include "chip/board_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "chip/semihosting.h"
#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

constexpr Blocks kAllBlocks = ~Blocks{0};
constexpr std::uint32_t kUniqueIdAddress = 0x10001EF0;
/// Short enough for its picoseconds to be counted.
constexpr Nanos kLongestRun = std::chrono::hours{24};

/// Only a loss of power or the reset pin clears these.
constexpr std::array kLastingFlags{PWRC::IWUF::kRegister, PWRC::WUFA::kRegister, PWRC::WUFB::kRegister,
                                   PWRC::EXTSRR::kRegister};

std::uint32_t word_at(Cortex& cortex, std::uint32_t address) {
  std::uint32_t word = 0;
  std::memcpy(&word, cortex.memory(address, 4).data(), 4);
  return word;
}

void put_word(Cortex& cortex, std::uint32_t address, std::uint32_t word) {
  std::memcpy(cortex.memory(address, 4).data(), &word, 4);
}

}  // namespace

BoardModel::BoardModel(std::span<const std::uint8_t> image, Random entropy,
                       std::shared_ptr<const Wiring> outside)
    : wiring(std::move(outside)), cortex(image, this), entropy_(entropy) {
  put_word(cortex, kTrimmedTagAddress, kTrimmedTag);
  const std::uint64_t unique_id = Random(entropy.next(), 0, "unique ID").next();
  std::memcpy(cortex.memory(kUniqueIdAddress, 8).data(), &unique_id, 8);
  for (const Register flags : kLastingFlags) bus.ones_clear(flags);
  bus.ones_clear(PWRC::SDWN_WUF::kRegister);
  bus.on_write(RCC::CSR::kRegister,
               [this] { bus.put(RCC::CSR::kRegister, bus.is_set(RCC::CSR::RMVF) ? 0 : bus.previous()); });
  model_random_numbers();
  model_block_resets();
}

void BoardModel::model_random_numbers() {
  bus.gate("RNG", RCC::AHBENR::RNGEN);
  bus.derive(RNG::SR::kRegister, [this] {
    const std::uint32_t on = 1 - bus.get(RNG::CR::RNG_DIS);
    bus.put(RNG::SR::kRegister, RNG::SR::RNGRDY(on) | RNG::SR::REVCLK(on & bus.get(RNG::CR::TST_CLK)));
  });
  bus.on_read(RNG::VAL::kRegister,
              [this] { bus.put(RNG::VAL::RANDOM_VALUE, static_cast<std::uint32_t>(entropy_.next())); });
}

void BoardModel::model_block_resets() {
  // A block's reset bit has the place of its enable bit.
  const auto connect = [this](Register reg, Field line, std::initializer_list<std::string_view> names) {
    bus.watch(reg, line.mask(), [this, reg, line, blocks = blocks_named(names)] {
      if (line.of(bus.get(reg)) == 0) return;
      bus.reset(blocks);
      bus.stir();
    });
  };
  namespace fast = RCC::AHBENR;
  connect(RCC::AHBRSTR::kRegister, fast::DMAEN, {"DMA", "DMAMUX"});
  for (const auto& [line, block] : {std::pair{fast::GPIOAEN, "GPIOA"},
                                    {fast::GPIOBEN, "GPIOB"},
                                    {fast::CRCEN, "CRC"},
                                    {fast::RNGEN, "RNG"},
                                    {fast::AESEN, "AES"}}) {
    connect(RCC::AHBRSTR::kRegister, line, {block});
  }
  namespace first = RCC::APB0ENR;
  for (const auto& [line, block] : {std::pair{first::TIM2EN, "TIM2"},
                                    {first::TIM16EN, "TIM16"},
                                    {first::SYSCFGEN, "SYSTEM_CTRL"},
                                    {first::COMPEN, "COMP"},
                                    {first::DACEN, "DAC"},
                                    {first::RTCEN, "RTC"},
                                    {first::WDGEN, "IWDG"}}) {
    connect(RCC::APB0RSTR::kRegister, line, {block});
  }
  namespace second = RCC::APB1ENR;
  for (const auto& [line, block] : {std::pair{second::SPI1EN, "SPI"},
                                    {second::ADCDIGEN, "ADC"},
                                    {second::LPUARTEN, "LPUART"},
                                    {second::USARTEN, "USART"},
                                    {second::SPI3EN, "SPI3"},
                                    {second::I2C1EN, "I2C1"},
                                    {second::I2C2EN, "I2C2"}}) {
    connect(RCC::APB1RSTR::kRegister, line, {block});
  }
  connect(RCC::APB2RSTR::kRegister, RCC::APB2RSTR::MRSUBGRST,
          {"MR_SUBG", "STATIC", "DYNAMIC_REG", "STATUS", "MISC", "RETAINED"});
  connect(RCC::APB2RSTR::kRegister, RCC::APB2RSTR::LPAWURRST, {"LPAWUR", "SWITCHABLE"});
}

PinModel::Listeners BoardModel::pin_listeners() {
  return {.on_levels =
              [this](std::uint32_t changed) {
                tim2.follow_pins(changed);
                tim16.follow_pins(changed);
                if (sensors.empty()) return;
                spi1.follow_pins(changed);
                spi3.follow_pins(changed);
              },
          .on_voltages = [this] { comparator.follow_inputs(); },
          .before_look =
              [this] {
                tim2.look();
                tim16.look();
              }};
}

void BoardModel::follow_clock_line() {
  pins.pull_low(PinModel::Driver::clock, wiring->clock_chip && clock.interrupt_asserted() ? port_a({0}) : 0);
}

void BoardModel::set_supply(std::uint32_t millivolts) {
  adc.supply_millivolts = millivolts;
  supply.follow_supply();
  comparator.follow_supply();
}

void BoardModel::enter(State state) {
  state_ = state;
  if (wiring->reports_waits) waits.set_running(state == State::running);
}

void BoardModel::power_on() {
  cortex.paint(kRamStart, kRamStart + kChipRamBytes);
  reset(ResetCause::power);
}

void BoardModel::power_off() {
  oscillators.keep_slow_clock(false);
  bus.reset(kAllBlocks);
  enter(State::off);
}

void BoardModel::reset(ResetCause cause) {
  const bool warm = cause != ResetCause::power;
  if (warm) {
    ++resets;
    if (cause == ResetCause::watchdog) ++watchdog_resets;
    std::string detail = fmt::format("at pc {:#x}", cortex.instruction_address());
    if (cause == ResetCause::lockup) detail = "after " + cortex.fault();
    bus.notices.emplace_back(notice::Reset{cause, std::move(detail)});
  }
  std::array<std::uint32_t, kLastingFlags.size()> flags{};
  if (warm)
    std::ranges::transform(kLastingFlags, flags.begin(), [this](Register reg) { return bus.get(reg); });
  oscillators.keep_slow_clock(warm);
  static const Blocks all_but_the_calendar = ~blocks_named({"RTC"});
  bus.reset(warm ? all_but_the_calendar : kAllBlocks);
  for (std::size_t index = 0; index < flags.size(); ++index) bus.put(kLastingFlags[index], flags[index]);
  constexpr std::array kReasons{RCC::CSR::PORRSTF, RCC::CSR::SFTRSTF, RCC::CSR::WDGRSTF,
                                RCC::CSR::LOCKUPRSTF};
  const std::uint32_t reason = kReasons[static_cast<std::size_t>(cause)](1);
  put_word(cortex, kRomResetReason, reason);
  // The boot ROM clears CSR. It is assumed not to while a wake-up flag is set, since ST's start-up code
  // would then take the reset for a wake-up, and reset again for ever.
  bus.put(RCC::CSR::kRegister, (flags[0] | flags[1] | flags[2]) != 0 ? reason : 0);
  pins.restart();
  cortex.reset();
  this_run_ = {};
  // The boot ROM runs first, which also keeps a chain of resets from stopping time.
  run_from(bus.now() + kWakeUpTime);
  settle();
}

void BoardModel::run_from(Nanos time) {
  enter(State::running);
  running_time += time - bus.now();
  next_instruction_ = time;
  next_instruction_rest_ = 0;
}

void BoardModel::run_until(Nanos horizon) {
  settle();
  while (!bus.notices.empty() || next_activity() < horizon) {
    if (bus.notices.empty()) step(horizon);
    for (Notice& seen : std::exchange(bus.notices, {})) {
      if (const auto* doubt = std::get_if<notice::Doubt>(&seen)) throw Violation(doubt->what);
      if (const auto* fault = std::get_if<notice::HardFault>(&seen)) throw Violation(fault->cause);
      if (const auto* printed = std::get_if<notice::Printed>(&seen)) uart.output += printed->character;
      const auto* abort = std::get_if<notice::RadioAborted>(&seen);
      if (abort != nullptr && abort->was_sending) radio.sent.back().damaged = true;
      if (auto* refilled = std::get_if<notice::Refilled>(&seen))
        radio.sent.back().bytes = std::move(refilled->frame.bytes);
      if (auto* sending = std::get_if<notice::Sending>(&seen))
        radio.sent.push_back(std::move(sending->frame));
    }
  }
  bus.move_to(std::max(bus.now(), horizon));
}

void BoardModel::step(Nanos horizon) {
  try {
    if (executes_next()) {
      execute(std::min({horizon, bus.next_timer(), next_instruction_ + kLongestRun}));
    } else {
      bus.fire_next_timer();
    }
    settle();
  } catch (const Violation& violation) {
    throw Violation(fmt::format("{}, at pc {:#x}", violation.what(), cortex.instruction_address()));
  }
}

Nanos BoardModel::time_of(std::uint64_t instruction) const {
  return next_instruction_ +
         Nanos{(next_instruction_rest_ + static_cast<std::int64_t>(instruction) * instruction_length_) /
               1000};
}

void BoardModel::execute(Nanos until) {
  const std::int64_t span = (until - next_instruction_).count() * 1000 - next_instruction_rest_;
  first_instruction_ = cortex.instructions();
  bus.take_stir();
  const Cortex::Stop stop =
      cortex.run(static_cast<std::uint64_t>((span + instruction_length_ - 1) / instruction_length_));
  const std::uint64_t count = cortex.instructions() - first_instruction_;
  bus.move_to(time_of(count - 1));

  Nanos next = time_of(count);
  next_instruction_rest_ =
      (next_instruction_rest_ + static_cast<std::int64_t>(count) * instruction_length_) % 1000;
  // A processor that runs from flash stands still while flash is written.
  if (cortex.context.r[Cortex::kPc] < kRamStart) next = std::max(next, flash.stall_until());
  running_time += next - next_instruction_;
  this_run_ += next - next_instruction_;
  longest_run = std::max(longest_run, this_run_);
  next_instruction_ = next;

  switch (stop) {
    case Cortex::Stop::limit: break;
    case Cortex::Stop::waits: sleep(); break;
    case Cortex::Stop::hint: bus.notices.emplace_back(notice::Hint{}); break;
    case Cortex::Stop::asks_host: serve_semihosting(cortex, bus); break;
    case Cortex::Stop::faulted: bus.notices.emplace_back(notice::HardFault{cortex.fault()}); break;
    case Cortex::Stop::locked:
      bus.notices.emplace_back(notice::HardFault{cortex.fault()});
      reset(ResetCause::lockup);
      break;
  }
}

std::uint32_t BoardModel::read(std::uint32_t address, std::uint32_t lanes) {
  bus.move_to(time_of(cortex.instructions() - first_instruction_));
  const Bus::Read result = bus.read(address, lanes);
  if (!result.repeatable) cortex.note_change();
  if (wiring->reports_waits) waits.note_read(address, result.value);
  if (bus.take_stir() || !bus.notices.empty()) cortex.yield();
  return result.value;
}

void BoardModel::write(std::uint32_t address, std::uint32_t value, std::uint32_t lanes) {
  bus.move_to(time_of(cortex.instructions() - first_instruction_));
  if (wiring->reports_waits) waits.note_write();
  if (bus.write(address, value, lanes) || bus.take_stir() || !bus.notices.empty()) cortex.yield();
}

std::uint32_t BoardModel::interrupt_lines() const {
  const auto line = [](bool high, Line number) {
    return static_cast<std::uint32_t>(high) << static_cast<unsigned>(number);
  };
  const std::uint32_t requests = pins.requests();
  return bus.lines() | line(flash.interrupt_asserted(), Line::flash) |
         line(supply.interrupt_asserted(), Line::detector) | line((requests & 0xFFFFU) != 0, Line::port_a) |
         line(requests > 0xFFFFU, Line::port_b) |
         line(wake_receiver.interrupt_asserted(), Line::wake_receiver) |
         line(comparator.interrupt_asserted(), Line::comparator) |
         line(radio.interrupt_asserted(), Line::radio) |
         line(radio_timer.interrupt_asserted(), Line::radio_timer);
}

void BoardModel::settle() {
  if (state_ == State::off) return;
  if (watchdog.expired() || system.reset_requested()) {
    reset(watchdog.expired() ? ResetCause::watchdog : ResetCause::software);
    return;
  }
  if (state_ == State::deepstop) {
    const auto flagged = [this](Register flags, Register enabled) {
      return (bus.get(flags) & bus.get(enabled)) != 0;
    };
    if (flagged(PWRC::IWUF::kRegister, PWRC::IEWU::kRegister) ||
        flagged(PWRC::WUFA::kRegister, PWRC::EWUA::kRegister) ||
        flagged(PWRC::WUFB::kRegister, PWRC::EWUB::kRegister)) {
      leave_deepstop();
    }
    return;
  }
  if (oscillators.clock_mhz() != system.clock_mhz() || instruction_length_ == 0) {
    system.set_clock(oscillators.clock_mhz());
    tim2.follow_system_clock();
    tim16.follow_system_clock();
    instruction_length_ = static_cast<std::int64_t>(kCyclesPerInstruction * 1'000'000 / system.clock_mhz());
  }
  cortex.sense(interrupt_lines());
  if (state_ == State::napping && cortex.wakes()) {
    enter(State::running);
    next_instruction_ = std::max(next_instruction_, bus.now());
  }
}

void BoardModel::sleep() {
  if (cortex.wakes()) return;
  this_run_ = {};
  enter(State::napping);
  if (!bus.is_set(CORTEX::SCR::SLEEPDEEP)) return;
  bus.doubt_unless(!radio.busy(), "the radio is still on, which keeps the chip out of DEEPSTOP");
  if (radio.busy()) return;
  check_deepstop_entry();

  static const Blocks lost =
      ~blocks_named({"RCC", "PWRC", "IWDG", "LPAWUR", "RETAINED", "RTC", "LPUART", "COMP", "DAC"});
  pins.enter_deepstop();
  bus.reset(lost);
  bus.put(RCC::CSR::kRegister, 0);
  // ST's code saves and restores these two of the clock enables, and trusts the others.
  bus.put(RCC::APB1ENR::kRegister, 0);
  bus.put(RCC::AHBENR::kRegister, RCC::AHBENR::GPIOAEN(1) | RCC::AHBENR::GPIOBEN(1));
  if (!bus.is_set(PWRC::CR2::RAMRET1)) cortex.paint(kRamStart + kChipRamBytes / 2, kRamStart + kChipRamBytes);
  bus.put(PWRC::EXTSRR::DEEPSTOPF, 1);
  oscillators.set_deepstop(true);
  supply.set_deepstop(true);
  enter(State::deepstop);
}

void BoardModel::check_deepstop_entry() {
  require(!bus.is_set(PWRC::CR1::LPMS), "PWRC CR1 asks for SHUTDOWN, which is not modelled");
  bus.doubt_unless(bus.is_set(PWRC::CR2::GPIORET), "DEEPSTOP must be entered with the pins held");
  require(!bus.is_set(PWRC::CR5::SMPSFBYP),
          "PWRC CR5 asks for DEEPSTOP with the regulator bypassed, which is not modelled");
  bus.doubt_unless(!watchdog.updating(), "the watchdog's settings must arrive before DEEPSTOP");
  bus.doubt_unless(word_at(cortex, kRomApplicationBase) == kFlashStart,
                   "the boot ROM must be told where the vector table is");
  const bool trimmed = word_at(cortex, kTrimmedTagAddress) == kTrimmedTag ||
                       (bus.is_set(RCC::CSSWCR::HSISWTRIMEN) && bus.is_set(PWRC::ENGTRIM::TRIMMREN) &&
                        bus.is_set(PWRC::ENGTRIM::SMPSTRIMEN));
  bus.doubt_unless(trimmed, "a part that the factory has not trimmed needs trimming values from the image");
}

void BoardModel::leave_deepstop() {
  ++wake_ups;
  oscillators.set_deepstop(false);
  supply.set_deepstop(false);
  pins.leave_deepstop();
  cortex.reset();
  constexpr std::uint32_t kStackBytesLost = 32;
  std::ranges::fill(cortex.find_memory(cortex.stack_pointer() - kStackBytesLost, kStackBytesLost), 0xEE);
  run_from(bus.now() + kWakeUpTime);
  settle();
}

void BoardModel::on_slow_clock_change() {
  watchdog.follow_slow_clock();
  radio_timer.follow_slow_clock();
  rtc.follow_slow_clock();
}

void BoardModel::on_wake_frame() {
  if (state_ != State::deepstop) {
    bus.put(SWITCHABLE::STATUS::kRegister, 0xF);
  } else {
    bus.signal_wake_up(PWRC::IEWU::EWLPAWUR, PWRC::IWUF::WLPAWURF);
  }
}

}  // namespace magpie::chip
