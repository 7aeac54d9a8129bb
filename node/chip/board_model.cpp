#include "chip/board_model.h"

#include <algorithm>
#include <cstring>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

/// To save the host's time, a loop that only polls and watches SysTick is moved on by a step each turn.
constexpr int kPollsBeforeSkipping = 3;
constexpr Nanos kSkip = std::chrono::microseconds{15};
constexpr std::uint32_t kAlarmPinBit = 1;

bool lost_in_deepstop(const NamedRegister& reg) {
  if (reg.block == "RCC") return reg.name == "APB0ENR" || reg.name == "APB1ENR";
  return reg.block != "PWRC" && reg.block != "LPAWUR" && reg.block != "IWDG";
}

}  // namespace

BoardModel::BoardModel(std::span<const std::uint8_t> image) : cortex(image, this) {
  bus.gate("SYSTEM_CTRL", RCC::APB0ENR::SYSCFGEN);
  bus.ones_clear(PWRC::IWUF::kRegister);
  bus.ones_clear(PWRC::WUFA::kRegister);
  bus.on_read(GPIOA::IDR::kRegister,
              [this] { bus.put(GPIOA::IDR::ID0, clock.interrupt_asserted() ? 0 : 1); });
  // The boot ROM clears the reset flags, whatever the cause.
  bus.on_reset("RCC", [this] { bus.put({RCC::CSR::kRegister.address, 0, 32}, 0); });
}

void BoardModel::power_on() {
  cortex.paint(kRamStart, kRamStart + kRamBudget);
  bus.reset([](const NamedRegister&) { return true; });
  cortex.reset();
  state_ = State::running;
  this_run_ = {};
}

void BoardModel::power_off() {
  bus.reset([](const NamedRegister&) { return true; });
  state_ = State::off;
}

void BoardModel::reset() {
  ++resets;
  // Only the reset pin clears the wake-up flags.
  bus.reset([](const NamedRegister& reg) { return reg.name != "IWUF" && reg.name != "WUFA"; });
  cortex.reset();
  state_ = State::running;
}

Nanos BoardModel::next_activity() const {
  const bool awake = state_ == State::running || (state_ == State::napping && interrupt_pending());
  return awake ? bus.now() : bus.next_timer();
}

void BoardModel::run_until(Nanos horizon) {
  horizon_ = horizon;
  while (bus.now() < horizon) {
    wake_if_due();
    if (state_ == State::running) {
      execute();
    } else {
      bus.advance_to(std::min(horizon, bus.next_timer()));
    }
    if (system.reset_requested()) reset();
    wake_if_due();
  }
}

void BoardModel::execute() {
  const auto rest = static_cast<std::uint64_t>(std::max(Nanos{}, horizon_ - bus.now()).count());
  const bool waits = cortex.run(rest * system.clock_mhz() / 1000 / kCyclesPerInstruction + 1);
  catch_up();
  if (waits && !system.reset_requested()) sleep();
}

void BoardModel::catch_up() {
  const std::uint64_t cycles = (cortex.instructions() - instructions_timed_) * kCyclesPerInstruction;
  instructions_timed_ = cortex.instructions();
  spend(Nanos{cycles * 1000 / system.clock_mhz()});
}

void BoardModel::spend(Nanos time) {
  running_time += time;
  this_run_ += time;
  longest_run = std::max(longest_run, this_run_);
  if (bus.advance_to(bus.now() + time)) idle_polls_ = 0;
  if (bus.now() >= horizon_ || system.reset_requested()) cortex.yield();
}

std::uint32_t BoardModel::read(std::uint32_t address) {
  catch_up();
  if (address == CORTEX::SYST_CVR::kRegister.address && ++idle_polls_ >= kPollsBeforeSkipping) {
    spend(std::min(kSkip, bus.next_timer() - bus.now()));
  }
  return bus.read(address);
}

void BoardModel::write(std::uint32_t address, std::uint32_t value) {
  catch_up();
  idle_polls_ = 0;
  bus.write(address, value);
  if (system.reset_requested()) cortex.yield();
}

bool BoardModel::interrupt_pending() const {
  const bool alarm = clock.interrupt_asserted() && bus.is_set(SYSTEM_CTRL::IO_DTR::PA0_DT) &&
                     bus.is_set(SYSTEM_CTRL::IO_IER::PA0_IE);
  return system.interrupt_pending((alarm ? kPortAInterrupt : 0) |
                                  (wake_receiver.interrupt_asserted() ? kWakeReceiverInterrupt : 0) |
                                  (radio.interrupt_asserted() ? kMainRadioInterrupt : 0));
}

void BoardModel::sleep() {
  if (interrupt_pending()) return;
  this_run_ = {};
  if (!bus.is_set(CORTEX::SCR::SLEEPDEEP)) {
    state_ = State::napping;
    return;
  }
  require(!bus.is_set(PWRC::CR1::LPMS) && bus.is_set(PWRC::CR2::GPIORET),
          "DEEPSTOP must be chosen, with pins held");
  require(!radio.busy() && !bus.is_set(RCC::CR::HSEON), "the radio and its crystal must be off for DEEPSTOP");
  require(bus.get(RCC::CFGR::CLKSYSDIV) == 2, "DEEPSTOP must be entered at 16 MHz");
  std::uint32_t application_base = 0;
  std::memcpy(&application_base, cortex.memory(kRomApplicationBase, 4).data(), 4);
  require(application_base == kFlashStart, "the boot ROM must be told where the vector table is");
  bus.reset(lost_in_deepstop);
  state_ = State::deepstop;
}

void BoardModel::wake_if_due() {
  if (state_ == State::napping && interrupt_pending()) state_ = State::running;
  const bool flagged =
      bus.is_set(PWRC::IWUF::WLPAWURF) || (bus.get(PWRC::WUFA::WUFA) & bus.get(PWRC::EWUA::EWUA)) != 0;
  if (state_ != State::deepstop || !flagged) return;
  ++wake_ups;
  cortex.reset();
  constexpr std::uint32_t kStackBytesLost = 32;
  std::ranges::fill(cortex.memory(cortex.stack_pointer() - kStackBytesLost, kStackBytesLost), 0xEE);
  state_ = State::running;
  spend(kWakeUpTime);
}

void BoardModel::on_alarm() {
  const bool wakes_on_falling_edge =
      (bus.get(PWRC::EWUA::EWUA) & bus.get(PWRC::WUPA::WUPA) & kAlarmPinBit) != 0;
  if (state_ == State::deepstop && wakes_on_falling_edge) bus.put(PWRC::WUFA::WUFA, kAlarmPinBit);
}

void BoardModel::on_wake_frame() {
  if (state_ != State::deepstop) {
    bus.put(SWITCHABLE::STATUS::FRAME_VALID_F, 1);
  } else if (bus.is_set(PWRC::IEWU::EWLPAWUR)) {
    bus.put(PWRC::IWUF::WLPAWURF, 1);
  }
}

}  // namespace magpie::chip
