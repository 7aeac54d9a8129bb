#include "stm32wl33/am1805.h"

#include <algorithm>
#include <array>

#include "stm32wl33/clocks.h"
#include "stm32wl33/i2c.h"
#include "stm32wl33/power.h"

namespace magpie::stm32wl33::am1805 {
namespace {

constexpr std::uint8_t kDevice = 0x69;

// Each register, followed by the values that it is given.
constexpr std::uint8_t kTime = 0x00;
constexpr std::uint8_t kAlarm = 0x08;
constexpr std::uint8_t kStatus = 0x0F;
constexpr std::uint8_t kControl1 = 0x10;
constexpr std::uint8_t kReadingClearsStatus = 0x14;  // And the OUT pin stays high.
constexpr std::uint8_t kTimeWritable = 0x01;
constexpr std::uint8_t kControl2 = 0x11;
constexpr std::uint8_t kAlarmOnNirq = 0x3F;  // And nIRQ2 stays unused, as after power-on.
constexpr std::uint8_t kInterruptMask = 0x12;
constexpr std::uint8_t kLevelAlarmInterrupt = 0x84;  // And the century bit keeps toggling.
constexpr std::uint8_t kTimerControl = 0x18;
constexpr std::uint8_t kAlarmMatchesSeconds = 6U << 2U;
constexpr std::uint8_t kOscillatorControl = 0x1C;
constexpr std::uint8_t kCrystalOnly = 0x00;  // Hundredths are invalid on the RC oscillator.
constexpr std::uint8_t kOscillatorStatus = 0x1D;
constexpr std::uint8_t kOscillatorFailed = 0x02;
constexpr std::uint8_t kKey = 0x1F;
constexpr std::uint8_t kOscillatorKey = 0xA1;
constexpr std::uint8_t kAnalogKey = 0x9D;
constexpr std::uint8_t kTrickle = 0x20;
constexpr std::uint8_t kSchottkyAnd11k = 0xA7;
constexpr std::uint8_t kBatteryMode = 0x27;
constexpr std::uint8_t kBusOffOnBattery = 0x00;  // The bus lines float while the main store is empty.
constexpr std::uint8_t kPartNumber = 0x28;
constexpr std::uint8_t kRamPage = 0x3F;
constexpr std::uint8_t kUpperRamPage = 0x04;
constexpr std::uint8_t kRamWindow = 0x80;
constexpr std::size_t kRamPageBytes = 128;

std::uint8_t get(std::uint8_t reg) {
  std::uint8_t value = 0;
  i2c::read_registers(kDevice, reg, {&value, 1});
  return value;
}

void put(std::uint8_t reg, std::uint8_t value) { i2c::write_registers(kDevice, reg, {&value, 1}); }

void put_locked(std::uint8_t key, std::uint8_t reg, std::uint8_t value) {
  put(kKey, key);
  put(reg, value);
}

Calendar read_burst() {
  Calendar calendar;
  i2c::read_registers(kDevice, kTime, calendar.registers);
  return calendar;
}

/// Shows the page that holds `offset`, and returns the register at which that byte then appears.
std::uint8_t show_ram(std::size_t offset) {
  put(kRamPage, offset < kRamPageBytes ? 0 : kUpperRamPage);
  return static_cast<std::uint8_t>(kRamWindow + offset % kRamPageBytes);
}

/// One that has had no power at all is deaf for up to a second.
void await_start() {
  constexpr std::uint32_t kStepMs = 50;
  constexpr std::uint32_t kLimitMs = 1500;
  for (std::uint32_t waited = 0; waited < kLimitMs && !i2c::answers(kDevice); waited += kStepMs) {
    clocks::doze(kStepMs);
    clocks::run_fast();
  }
}

}  // namespace

void configure() {
  await_start();
  if (get(kPartNumber) != 0x18 || get(kPartNumber + 1) != 0x05) power::fail(Fault::wrong_clock);
  put_locked(kOscillatorKey, kOscillatorControl, kCrystalOnly);
  put_locked(kAnalogKey, kTrickle, kSchottkyAnd11k);
  put_locked(kAnalogKey, kBatteryMode, kBusOffOnBattery);
  put(kControl1, kReadingClearsStatus);
  put(kControl2, kAlarmOnNirq);
  put(kInterruptMask, kLevelAlarmInterrupt);
  put(kTimerControl, kAlarmMatchesSeconds);
}

bool failed() { return (get(kOscillatorStatus) & kOscillatorFailed) != 0; }

void clear_failure() {
  put(kOscillatorStatus, static_cast<std::uint8_t>(get(kOscillatorStatus) & ~kOscillatorFailed));
}

void restart_from_zero() {
  put(kControl1, kReadingClearsStatus | kTimeWritable);
  i2c::write_registers(kDevice, kTime, Calendar{}.registers);
  put(kControl1, kReadingClearsStatus);
}

Calendar read_time() {
  // Around their rollover, the hundredths can be a second out of step with the rest.
  const Calendar first = read_burst();
  if (first.hundredths() == 0) return read_burst();
  if (first.hundredths() == 99 && read_burst().hundredths() != 99) return read_burst();
  return first;
}

void set_alarm(const Calendar& now, std::uint32_t hundredths) {
  const std::uint32_t in_minute = (now.second() * 100 + now.hundredths() + hundredths) % 6000;
  const std::array alarm{to_bcd(in_minute % 100), to_bcd(in_minute / 100)};
  i2c::write_registers(kDevice, kAlarm, alarm);
}

void acknowledge_alarm() { get(kStatus); }

void read_backup(std::span<std::uint8_t, core::kBackupBytes> bytes) {
  for (std::size_t offset = 0; offset < bytes.size(); offset += kRamPageBytes) {
    i2c::read_registers(kDevice, show_ram(offset), bytes.subspan(offset, kRamPageBytes));
  }
}

void write_backup(std::size_t offset, std::span<const std::uint8_t> bytes) {
  while (!bytes.empty()) {
    const std::size_t count = std::min(bytes.size(), kRamPageBytes - offset % kRamPageBytes);
    i2c::write_registers(kDevice, show_ram(offset), bytes.first(count));
    offset += count;
    bytes = bytes.subspan(count);
  }
}

}  // namespace magpie::stm32wl33::am1805
