#include "chip/am1805_model.h"

#include <utility>

namespace magpie::chip {
namespace {

enum ClockRegister : std::uint8_t {
  year_register = 0x06,
  alarm_hundredths = 0x08,
  alarm_seconds = 0x09,
  status = 0x0F,
  control1 = 0x10,
  control2 = 0x11,
  interrupt_mask = 0x12,
  timer_control = 0x18,
  oscillator_control = 0x1C,
  oscillator_status = 0x1D,
  configuration_key = 0x1F,
  trickle = 0x20,
  battery_mode = 0x27,
  part_number = 0x28,
  ram_page = 0x3F,
};

constexpr std::uint8_t kAlarmBit = 0x04;
constexpr std::uint8_t kFailureBit = 0x02;
constexpr std::chrono::sys_days kYearZero = std::chrono::year{2000} / 1 / 1;
/// For this long after the hundredths roll over, the other counters have not followed yet.
constexpr Nanos kRipple = std::chrono::microseconds{200};

std::uint8_t packed(std::int64_t value) { return static_cast<std::uint8_t>(value / 10 * 16 + value % 10); }
int unpacked(std::uint8_t digits) { return digits / 16 * 10 + digits % 16; }

}  // namespace

Am1805Model::Am1805Model(Bus& bus, std::function<void()> on_alarm)
    : bus_(bus), alarm_(bus), on_alarm_(std::move(on_alarm)) {
  registers_[control1] = 0x13;
  registers_[control2] = 0x3C;
  registers_[interrupt_mask] = 0xE0;
  registers_[timer_control] = 0x23;
  registers_[oscillator_status] = 0x22;
  registers_[battery_mode] = 0x80;
  registers_[part_number] = 0x18;
  registers_[part_number + 1] = 0x05;
  for (std::size_t index = 0; index < ram.size(); ++index)
    ram[index] = static_cast<std::uint8_t>(index * 167 + 13);
}

Nanos Am1805Model::time() const {
  return time_when_set_ + (crystal_running_ ? bus_.now() - set_at_ : Nanos{});
}

void Am1805Model::set_time(Nanos time) {
  time_when_set_ = time;
  set_at_ = bus_.now();
  time_alarm();
}

void Am1805Model::run_crystal(bool running) {
  const Nanos reading = time();
  crystal_running_ = running;
  if (!running) registers_[oscillator_status] |= kFailureBit;
  set_time(reading);
}

bool Am1805Model::failure_flag() const { return (registers_[oscillator_status] & kFailureBit) != 0; }

bool Am1805Model::interrupt_asserted() const {
  const int routing = registers_[control2] & 3;
  return (routing == 0 || routing == 3) && (registers_[status] & registers_[interrupt_mask] & kAlarmBit) != 0;
}

void Am1805Model::latch_time() {
  using namespace std::chrono;
  const auto instant = kYearZero + std::max(Nanos{}, time() - kRipple);
  const year_month_day date{floor<days>(instant)};
  const hh_mm_ss clock{instant - floor<days>(instant)};
  // The spare high bits are general-purpose storage, so a driver must mask them.
  registers_[0] = packed(time() / kHundredth % 100);
  registers_[1] = packed(clock.seconds().count()) | 0x80U;
  registers_[2] = packed(clock.minutes().count()) | 0x80U;
  registers_[3] = packed(clock.hours().count()) | 0xC0U;
  registers_[4] = packed(unsigned{date.day()}) | 0xC0U;
  registers_[5] = packed(unsigned{date.month()}) | 0xE0U;
  registers_[year_register] = packed(int{date.year()} - 2000);
}

void Am1805Model::load_time() {
  using namespace std::chrono;
  const year_month_day date = year{2000 + unpacked(registers_[year_register])} /
                              unpacked(registers_[5] & 0x1FU) / unpacked(registers_[4] & 0x3FU);
  require(date.ok(), "the clock must be set to a date that exists");
  set_time(sys_days{date} - kYearZero + hours{unpacked(registers_[3] & 0x3FU)} +
           minutes{unpacked(registers_[2] & 0x7FU)} + seconds{unpacked(registers_[1] & 0x7FU)} +
           kHundredth * unpacked(registers_[0]));
}

void Am1805Model::time_alarm() {
  alarm_.cancel();
  const int repeat = registers_[timer_control] >> 2U & 7;
  if (repeat == 0 || !crystal_running_) return;
  require(repeat == 6, "only the alarm that repeats each minute is modelled");
  constexpr Nanos kMinute = std::chrono::minutes{1};
  const Nanos match = std::chrono::seconds{unpacked(registers_[alarm_seconds] & 0x7FU)} +
                      kHundredth * unpacked(registers_[alarm_hundredths]);
  // It fires as the counters reach the match, never for a match that is written once they are there.
  alarm_.start(kMinute - (time() + kMinute - match) % kMinute, [this] {
    const bool was_asserted = interrupt_asserted();
    registers_[status] |= kAlarmBit;
    if (interrupt_asserted() && !was_asserted) on_alarm_();
    time_alarm();
  });
}

std::uint8_t& Am1805Model::cell(std::uint8_t address) {
  if (address < 0x40) return registers_[address];
  const std::size_t page = registers_[ram_page];
  return address < 0x80 ? ram[(page & 3U) * 64 + address % 64] : ram[(page >> 2U & 1U) * 128 + address % 128];
}

void Am1805Model::start_transfer(bool reading) {
  pointer_expected_ = !reading;
  if (reading && pointer_ == 0) {
    latch_time();
    ++time_reads;
  }
}

void Am1805Model::write(std::uint8_t byte) {
  if (std::exchange(pointer_expected_, false)) {
    pointer_ = byte;
    return;
  }
  const std::uint8_t address = pointer_++;
  const std::uint8_t key = std::exchange(registers_[configuration_key], 0);
  require(address != oscillator_control || key == 0xA1, "the oscillator control register needs its key");
  require((address != trickle && address != battery_mode) || key == 0x9D,
          "the analog registers need their key");
  require(address > year_register || (registers_[control1] & 1) != 0, "setting the time needs WRTC");
  cell(address) = byte;
  if (address == year_register) load_time();
  if (address == alarm_hundredths || address == alarm_seconds || address == timer_control) time_alarm();
}

std::uint8_t Am1805Model::read() {
  const std::uint8_t address = pointer_++;
  const std::uint8_t value = cell(address);
  const bool reading_clears = (registers_[control1] & 0x04) != 0;
  if (address == status && reading_clears) registers_[status] = 0;
  return value;
}

}  // namespace magpie::chip
