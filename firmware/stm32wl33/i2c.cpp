#include "stm32wl33/i2c.h"

#include "stm32wl33/mmio.h"
#include "stm32wl33/power.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::i2c {
namespace {

/// A byte takes 22.5 us.
constexpr std::uint32_t kByteLimitUs = 1000;

void expect(std::uint32_t flag) {
  const bool answered = wait_for(I2C1::ISR::kRegister, flag | I2C1::ISR::NACKF.mask(), kByteLimitUs);
  if (!answered || is_set(I2C1::ISR::NACKF)) power::fail(Fault::clock_bus);
}

void begin(std::uint8_t device, std::size_t bytes, std::uint32_t options) {
  namespace control = I2C1::CR2;
  write(control::kRegister, control::SADD(device * 2U) | control::NBYTES(static_cast<std::uint32_t>(bytes)) |
                                control::START(1) | options);
}

void put(std::uint8_t byte) {
  expect(I2C1::ISR::TXIS.mask());
  write(I2C1::TXDR::kRegister, byte);
}

void finish() {
  expect(I2C1::ISR::STOPF.mask());
  strobe(I2C1::ICR::STOPCF);
}

}  // namespace

void enable() {
  namespace timing = I2C1::TIMING;
  enable_clock(RCC::APB1ENR::I2C1EN);
  set(I2C1::CR1::PE, 0);
  // Steps of 125 ns: 1.25 us low and 0.5 us high, which edges and synchronisation stretch to 2.5 us.
  write(timing::kRegister,
        timing::PRESC(1) | timing::SCLL(9) | timing::SCLH(3) | timing::SDADEL(2) | timing::SCLDEL(3));
  set(I2C1::CR1::PE, 1);
}

bool answers(std::uint8_t device) {
  begin(device, 0, I2C1::CR2::AUTOEND(1));
  if (!wait_for(I2C1::ISR::STOPF, kByteLimitUs)) power::fail(Fault::clock_bus);
  const bool refused = is_set(I2C1::ISR::NACKF);
  write(I2C1::ICR::kRegister, I2C1::ICR::STOPCF(1) | I2C1::ICR::NACKCF(1));
  return !refused;
}

void write_registers(std::uint8_t device, std::uint8_t first, std::span<const std::uint8_t> bytes) {
  begin(device, bytes.size() + 1, I2C1::CR2::AUTOEND(1));
  put(first);
  for (const std::uint8_t byte : bytes) put(byte);
  finish();
}

void read_registers(std::uint8_t device, std::uint8_t first, std::span<std::uint8_t> bytes) {
  begin(device, 1, 0);
  put(first);
  expect(I2C1::ISR::TC.mask());
  begin(device, bytes.size(), I2C1::CR2::RD_WRN(1) | I2C1::CR2::AUTOEND(1));
  for (std::uint8_t& byte : bytes) {
    expect(I2C1::ISR::RXNE.mask());
    byte = static_cast<std::uint8_t>(read(I2C1::RXDR::RXDATA));
  }
  finish();
}

}  // namespace magpie::stm32wl33::i2c
