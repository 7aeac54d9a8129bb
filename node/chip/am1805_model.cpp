#include "chip/am1805_model.h"

#include <algorithm>
#include <utility>

namespace magpie::chip {
namespace {

enum ClockRegister : std::uint8_t {
  year_register = 0x06,
  alarm_hundredths = 0x08,
  alarm_seconds = 0x09,
  alarm_minutes = 0x0A,
  alarm_hours = 0x0B,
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

constexpr std::int64_t kBillion = 1'000'000'000;
constexpr std::uint8_t kAlarmBit = 0x04;
constexpr std::uint8_t kFailureBit = 0x02;
constexpr std::chrono::sys_days kYearZero = std::chrono::year{2000} / 1 / 1;
/// For this long after the hundredths roll over, the other counters have not followed yet.
constexpr Nanos kRipple = std::chrono::microseconds{200};

std::uint8_t packed(std::int64_t value) { return static_cast<std::uint8_t>(value / 10 * 16 + value % 10); }
int unpacked(std::uint8_t digits) { return digits / 16 * 10 + digits % 16; }

}  // namespace

Am1805Model::Am1805Model(Bus& bus, std::function<void()> on_line)
    : bus_(&bus),
      alarm_(bus, [this] { ring(); }),
      starting_(bus, [this] { on_line_(); }),
      on_line_(std::move(on_line)) {
  reset_registers();
  for (std::size_t index = 0; index < ram.size(); ++index)
    ram[index] = static_cast<std::uint8_t>(index * 167 + 13);
}

void Am1805Model::reset_registers() {
  registers_ = {};
  registers_[control1] = 0x13;
  registers_[control2] = 0x3C;
  registers_[interrupt_mask] = 0xE0;
  registers_[timer_control] = 0x23;
  registers_[oscillator_status] = 0x22;
  registers_[battery_mode] = 0x80;
  registers_[part_number] = 0x18;
  registers_[part_number + 1] = 0x05;
}

void Am1805Model::start_cold() {
  reset_registers();
  set_time({});
  starting_.start(kColdStart);
  on_line_();
}

Nanos Am1805Model::time() const {
  const __int128 elapsed = crystal_running_ ? (bus_->now() - set_at_).count() : 0;
  return time_when_set_ + Nanos{static_cast<std::int64_t>(elapsed * (kBillion + drift_ppb_) / kBillion)};
}

void Am1805Model::set_drift(std::int64_t ppb) {
  const Nanos reading = time();
  drift_ppb_ = std::max(ppb, 1 - kBillion);
  set_time(reading);
}

void Am1805Model::set_time(Nanos time) {
  time_when_set_ = time;
  set_at_ = bus_->now();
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
  if (starting_.running()) return true;
  const int routing = registers_[control2] & 3;
  return (routing == 0 || routing == 3) && (registers_[status] & registers_[interrupt_mask] & kAlarmBit) != 0;
}

void Am1805Model::latch_time() {
  using namespace std::chrono;
  const Nanos now = time();
  const auto instant = kYearZero + std::max(Nanos{}, now - kRipple);
  const year_month_day date{floor<days>(instant)};
  const hh_mm_ss clock{instant - floor<days>(instant)};
  // The spare high bits are general-purpose storage, so a driver must mask them.
  registers_[0] = packed(now / kHundredth % 100);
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
  using namespace std::chrono;
  const int repeat = registers_[timer_control] >> 2U & 7;
  if (repeat == 0 || !crystal_running_) {
    alarm_.cancel();
    return;
  }
  require(repeat >= 4 && (registers_[timer_control] & 0x80U) == 0,
          "the AM1805's countdown, and alarms that repeat less than daily, are not modelled");
  constexpr std::array<Nanos, 4> kPeriods{24h, 1h, 1min, 1s};
  Nanos period = kPeriods[static_cast<std::size_t>(repeat - 4)];
  const std::uint8_t hundredths = registers_[alarm_hundredths];
  if (repeat == 7 && hundredths >= 0xF0) period = hundredths == 0xFF ? 10ms : 100ms;
  const Nanos match = hours{unpacked(registers_[alarm_hours] & 0x3FU)} +
                      minutes{unpacked(registers_[alarm_minutes] & 0x7FU)} +
                      seconds{unpacked(registers_[alarm_seconds] & 0x7FU)} +
                      kHundredth * unpacked(hundredths);
  // It fires as the counters reach the match, never for a match that is written once they are there.
  const Nanos now = time();
  const __int128 counted = (now + period - (now + period - match % period) % period - time_when_set_).count();
  const std::int64_t rate = kBillion + drift_ppb_;
  const Nanos due = set_at_ + Nanos{static_cast<std::int64_t>((counted * kBillion + rate - 1) / rate)};
  alarm_.start(due - bus_->now());
}

void Am1805Model::ring() {
  registers_[status] |= kAlarmBit;
  on_line_();
  time_alarm();
}

std::size_t Am1805Model::ram_offset(std::uint8_t address) const {
  const std::size_t page = registers_[ram_page];
  return address < 0x80 ? (page & 3U) * 64 + address % 64 : (page >> 2U & 1U) * 128 + address % 128;
}

void Am1805Model::start_transfer(bool reading) {
  end_transfer(false);
  pointer_expected_ = writing_ = !reading;
  if (reading && pointer_ <= year_register) {
    latch_time();
    ++time_reads;
  }
}

void Am1805Model::end_transfer(bool cut) {
  // A pointer alone stores nothing: a read follows.
  if (writing_ram() && (cut || !stored_.empty())) {
    bus_->notices.emplace_back(notice::Stored{core::StorageCommand::Kind::write_backup,
                                              static_cast<std::uint32_t>(ram_offset(first_)),
                                              std::exchange(stored_, {}), cut});
  }
  writing_ = false;
}

void Am1805Model::write(std::uint8_t byte) {
  if (std::exchange(pointer_expected_, false)) {
    pointer_ = first_ = byte;
    stored_.clear();
    return;
  }
  const std::uint8_t address = pointer_++;
  if (address < registers_.size()) {
    write_register(address, byte);
    return;
  }
  ram[ram_offset(address)] = byte;
  ram_written.set(ram_offset(address));
  stored_.push_back(byte);
}

void Am1805Model::write_register(std::uint8_t address, std::uint8_t byte) {
  const std::uint8_t key = std::exchange(registers_[configuration_key], 0);
  const bool allowed = (address != oscillator_control || key == 0xA1) &&
                       ((address != trickle && address != battery_mode) || key == 0x9D) &&
                       (address > year_register || (registers_[control1] & 1) != 0);
  bus_->doubt_unless(allowed,
                     "the clock's time needs WRTC, and its oscillator and analog registers their keys");
  if (!allowed) return;
  const bool had_failed = failure_flag();
  registers_[address] = byte;
  if (!crystal_running_) registers_[oscillator_status] |= kFailureBit;
  if (had_failed && !failure_flag())
    bus_->notices.emplace_back(notice::Stored{core::StorageCommand::Kind::clear_clock_failure});
  if (address == year_register) load_time();
  if ((address >= alarm_hundredths && address <= alarm_hours) || address == timer_control) time_alarm();
  on_line_();
}

std::uint8_t Am1805Model::read() {
  const std::uint8_t address = pointer_++;
  if (address >= registers_.size()) return ram[ram_offset(address)];
  const std::uint8_t value = registers_[address];
  if (const bool reading_clears = (registers_[control1] & 0x04) != 0; address == status && reading_clears) {
    registers_[status] = 0;
    on_line_();
  }
  return value;
}

}  // namespace magpie::chip
