#include "chip/board_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

constexpr Blocks kAllBlocks = ~Blocks{0};
/// Short enough for its picoseconds to be counted.
constexpr Nanos kLongestRun = std::chrono::hours{24};

std::uint32_t word_at(Cortex& cortex, std::uint32_t address) {
  std::uint32_t word = 0;
  std::memcpy(&word, cortex.memory(address, 4).data(), 4);
  return word;
}

void put_word(Cortex& cortex, std::uint32_t address, std::uint32_t word) {
  std::memcpy(cortex.memory(address, 4).data(), &word, 4);
}

}  // namespace

BoardModel::BoardModel(std::span<const std::uint8_t> image, Random entropy)
    : cortex(image, this), entropy_(entropy) {
  put_word(cortex, kTrimmedTagAddress, kTrimmedTag);
  for (const Register flags :
       {PWRC::IWUF::kRegister, PWRC::WUFA::kRegister, PWRC::WUFB::kRegister, PWRC::EXTSRR::kRegister})
    bus.ones_clear(flags);
  bus.read_only(PWRC::SR2::kRegister);
  bus.leave_out(PWRC::CR2::kRegister, PWRC::CR2::PVDE(1), "the voltage detector");
  // The boot ROM clears the reset flags, whatever the cause.
  bus.derive(RCC::CSR::kRegister, [this] { bus.put(RCC::CSR::kRegister, 0); });
  bus.gate("RNG", RCC::AHBENR::RNGEN);
  bus.derive(RNG::SR::kRegister, [this] { bus.put(RNG::SR::RNGRDY, 1); });
  bus.on_read(RNG::VAL::kRegister,
              [this] { bus.put(RNG::VAL::RANDOM_VALUE, static_cast<std::uint32_t>(entropy_.next())); });
  model_block_resets();
}

void BoardModel::model_block_resets() {
  using Lines = std::vector<std::pair<Field, Blocks>>;
  const auto connect = [this](Register reg, const Lines& lines) {
    bus.on_write(reg, [this, reg, lines] {
      for (const auto& [line, blocks] : lines) {
        if (line.of(bus.get(reg)) != 0) bus.reset(blocks);
      }
    });
  };
  // A block's reset bit has the place of its enable bit.
  connect(RCC::AHBRSTR::kRegister,
          {{RCC::AHBENR::GPIOAEN, blocks_named({"GPIOA"})}, {RCC::AHBENR::GPIOBEN, blocks_named({"GPIOB"})}});
  connect(RCC::APB0RSTR::kRegister, {{RCC::APB0ENR::SYSCFGEN, blocks_named({"SYSTEM_CTRL"})},
                                     {RCC::APB0ENR::WDGEN, blocks_named({"IWDG"})}});
  connect(RCC::APB1RSTR::kRegister, {{RCC::APB1ENR::ADCDIGEN, blocks_named({"ADC"})},
                                     {RCC::APB1ENR::USARTEN, blocks_named({"USART"})},
                                     {RCC::APB1ENR::I2C1EN, blocks_named({"I2C1"})}});
  connect(RCC::APB2RSTR::kRegister,
          {{RCC::APB2RSTR::MRSUBGRST,
            blocks_named({"MR_SUBG", "STATIC", "DYNAMIC_REG", "STATUS", "MISC", "RETAINED"})},
           {RCC::APB2RSTR::LPAWURRST, blocks_named({"LPAWUR", "SWITCHABLE"})}});
}

void BoardModel::power_on() {
  cortex.paint(kRamStart, kRamStart + kChipRamBytes);
  reset(ResetCause::power);
}

void BoardModel::power_off() {
  oscillators.keep_slow_clock(false);
  bus.reset(kAllBlocks);
  state_ = State::off;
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
  // Only the reset pin clears the wake-up flags.
  const std::array flags{bus.get(PWRC::IWUF::kRegister), bus.get(PWRC::WUFA::kRegister)};
  oscillators.keep_slow_clock(warm);
  bus.reset(kAllBlocks);
  bus.put(PWRC::IWUF::kRegister, warm ? flags[0] : 0);
  bus.put(PWRC::WUFA::kRegister, warm ? flags[1] : 0);
  constexpr std::array kReasons{RCC::CSR::PORRSTF, RCC::CSR::SFTRSTF, RCC::CSR::WDGRSTF,
                                RCC::CSR::LOCKUPRSTF};
  put_word(cortex, kRomResetReason, kReasons[static_cast<std::size_t>(cause)](1));
  pins.set_deepstop(false);
  cortex.reset();
  this_run_ = {};
  // The boot ROM runs first, which also keeps a chain of resets from stopping time.
  run_from(bus.now() + kWakeUpTime);
  settle();
}

void BoardModel::run_from(Nanos time) {
  state_ = State::running;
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
    case Cortex::Stop::faulted: bus.notices.emplace_back(notice::HardFault{cortex.fault()}); break;
    case Cortex::Stop::locked:
      bus.notices.emplace_back(notice::HardFault{cortex.fault()});
      reset(ResetCause::lockup);
      break;
  }
}

std::uint32_t BoardModel::read(std::uint32_t address) {
  bus.move_to(time_of(cortex.instructions() - first_instruction_));
  const Nanos timer = bus.next_timer();
  const Bus::Read result = bus.read(address);
  if (!result.repeatable) cortex.note_change();
  const bool may_move_a_line = address == I2C1::RXDR::kRegister.address;
  if (may_move_a_line || bus.next_timer() != timer || !bus.notices.empty()) cortex.yield();
  return result.value;
}

void BoardModel::write(std::uint32_t address, std::uint32_t value, std::uint32_t lanes) {
  bus.move_to(time_of(cortex.instructions() - first_instruction_));
  if (bus.write(address, value, lanes) || !bus.notices.empty()) cortex.yield();
}

std::uint32_t BoardModel::interrupt_lines() const {
  const auto line = [](bool high, unsigned number) { return static_cast<std::uint32_t>(high) << number; };
  const std::uint32_t requests = pins.requests();
  return line(flash.interrupt_asserted(), 0) | line(i2c.interrupt_asserted(), 3) |
         line(uart.interrupt_asserted(), 8) | line(adc.interrupt_asserted(), 12) |
         line((requests & 0xFFFFU) != 0, 15) | line(requests > 0xFFFFU, 16) |
         line(wake_receiver.interrupt_asserted(), 18) | line(radio.interrupt_asserted(), 21) |
         line(radio_timer.interrupt_asserted(), 23);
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
    instruction_length_ = static_cast<std::int64_t>(kCyclesPerInstruction * 1'000'000 / system.clock_mhz());
  }
  cortex.nvic.sense(interrupt_lines());
  if (state_ == State::napping && cortex.nvic.due(false) != 0) {
    state_ = State::running;
    next_instruction_ = std::max(next_instruction_, bus.now());
  }
}

void BoardModel::sleep() {
  if (cortex.nvic.due(false) != 0) return;
  this_run_ = {};
  state_ = State::napping;
  if (!bus.is_set(CORTEX::SCR::SLEEPDEEP)) return;
  bus.doubt_unless(!radio.busy(), "the radio is still on, which keeps the chip out of DEEPSTOP");
  if (radio.busy()) return;
  check_deepstop_entry();

  static const Blocks lost = ~blocks_named({"RCC", "PWRC", "IWDG", "LPAWUR", "RETAINED"});
  bus.reset(lost);
  // ST's code saves and restores these two of the clock enables, and trusts the others.
  bus.put(RCC::APB1ENR::kRegister, 0);
  bus.put(RCC::AHBENR::kRegister, RCC::AHBENR::GPIOAEN(1) | RCC::AHBENR::GPIOBEN(1));
  if (!bus.is_set(PWRC::CR2::RAMRET1)) cortex.paint(kRamStart + kChipRamBytes / 2, kRamStart + kChipRamBytes);
  bus.put(PWRC::EXTSRR::DEEPSTOPF, 1);
  oscillators.set_deepstop(true);
  pins.set_deepstop(true);
  state_ = State::deepstop;
}

void BoardModel::check_deepstop_entry() {
  require(!bus.is_set(PWRC::CR1::LPMS), "PWRC CR1 asks for SHUTDOWN, which is not modelled");
  bus.doubt_unless(bus.is_set(PWRC::CR2::GPIORET), "DEEPSTOP must be entered with the pins held");
  bus.doubt_unless(oscillators.clock_mhz() < 48, "DEEPSTOP must not be entered at full speed");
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
  pins.set_deepstop(false);
  cortex.reset();
  constexpr std::uint32_t kStackBytesLost = 32;
  std::ranges::fill(cortex.find_memory(cortex.stack_pointer() - kStackBytesLost, kStackBytesLost), 0xEE);
  run_from(bus.now() + kWakeUpTime);
  settle();
}

void BoardModel::on_slow_clock_change() {
  watchdog.follow_slow_clock();
  radio_timer.follow_slow_clock();
}

void BoardModel::on_wake_frame() {
  if (state_ != State::deepstop) {
    bus.put(SWITCHABLE::STATUS::kRegister, 0xF);
  } else if (bus.is_set(PWRC::IEWU::EWLPAWUR)) {
    bus.put(PWRC::IWUF::WLPAWURF, 1);
  }
}

}  // namespace magpie::chip
