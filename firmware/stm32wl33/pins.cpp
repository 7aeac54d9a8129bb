#include "stm32wl33/pins.h"

#include <array>

#include "stm32wl33/mmio.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::pins {
namespace {

constexpr std::uint32_t kInput = 0;
constexpr std::uint32_t kOutput = 1;
constexpr std::uint32_t kAlternate = 2;
constexpr std::uint32_t kAnalog = 3;
constexpr std::uint32_t kI2cFunction = 0;
constexpr std::uint32_t kUartFunction = 1;
constexpr std::uint32_t kBootPin = 1U << 10U;
constexpr std::uint32_t kSensorPin = 1U << 1U;
constexpr std::uint32_t kSlowCrystalPins = (1U << 12U) | (1U << 13U);
constexpr std::uint32_t kHalfBitUs = 5;

}  // namespace

void set_pulls() {
  // Nearly every pin is pulled up after reset, which would drain the store through the grounded PA10.
  set(PWRC::PUCRA::PUA, read(PWRC::PUCRA::PUA) & ~kBootPin);
  set(PWRC::PDCRA::PDA, read(PWRC::PDCRA::PDA) | kBootPin);
  set(PWRC::PUCRB::PUB, read(PWRC::PUCRB::PUB) & ~(kSensorPin | kSlowCrystalPins));
}

void connect() {
  set(GPIOB::PUPDR::PUPD1, 0);
  set(GPIOB::PUPDR::PUPD12, 0);
  set(GPIOB::PUPDR::PUPD13, 0);
  set(GPIOB::MODER::MODE1, kAnalog);

  write(GPIOB::OTYPER::kRegister, GPIOB::OTYPER::OT6(1) | GPIOB::OTYPER::OT7(1));
  write(GPIOB::AFRL::kRegister, GPIOB::AFRL::AFSEL6(kI2cFunction) | GPIOB::AFRL::AFSEL7(kI2cFunction));
  set(GPIOB::MODER::MODE6, kAlternate);
  set(GPIOB::MODER::MODE7, kAlternate);

  // An interrupt on the low level, not the edge, so that an alarm just before a sleep cancels that sleep.
  enable_clock(RCC::APB0ENR::SYSCFGEN);
  set(SYSTEM_CTRL::IO_DTR::PA0_DT, 1);
  set(SYSTEM_CTRL::IO_IER::PA0_IE, 1);
}

void connect_further_sensor(std::size_t index) {
  const unsigned pin = std::array{3U, 5U, 2U}[index];
  set(PWRC::PUCRB::PUB, read(PWRC::PUCRB::PUB) & ~(1U << pin));
  write(GPIOB::PUPDR::kRegister, read(GPIOB::PUPDR::kRegister) & ~(3U << 2 * pin));
  write(GPIOB::MODER::kRegister, read(GPIOB::MODER::kRegister) | kAnalog << 2 * pin);
}

void recover_bus() {
  write(GPIOB::OTYPER::kRegister, GPIOB::OTYPER::OT6(1) | GPIOB::OTYPER::OT7(1));
  set(GPIOB::ODR::OD6, 1);
  set(GPIOB::MODER::MODE6, kOutput);
  // Within nine pulses the other side has shifted out its byte and let go of SDA.
  for (int pulse = 0; pulse < 9 && !is_set(GPIOB::IDR::ID7); ++pulse) {
    set(GPIOB::ODR::OD6, 0);
    delay_us(kHalfBitUs);
    set(GPIOB::ODR::OD6, 1);
    delay_us(kHalfBitUs);
  }
}

void connect_uart(bool connected) {
  set(GPIOA::AFRL::AFSEL1, kUartFunction);
  set(GPIOA::MODER::MODE1, connected ? kAlternate : kInput);
}

bool alarm_asserted() { return !is_set(GPIOA::IDR::ID0); }

bool sensor_alarm_asserted() { return !is_set(GPIOA::IDR::ID11); }

void wake_on_sensor_alarm(bool wanted) {
  // As for the clock's alarm: on the low level, both awake and in DEEPSTOP.
  for (const Register reg : {SYSTEM_CTRL::IO_DTR::kRegister, SYSTEM_CTRL::IO_IER::kRegister,
                             PWRC::WUPA::kRegister, PWRC::EWUA::kRegister}) {
    write(reg, wanted ? read(reg) | kSensorAlarmPin : read(reg) & ~kSensorAlarmPin);
  }
}

}  // namespace magpie::stm32wl33::pins
