#include "stm32wl33/event_loop.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/receptions.h"
#include "stm32wl33/adc.h"
#include "stm32wl33/am1805.h"
#include "stm32wl33/i2c.h"
#include "stm32wl33/observer.h"
#include "stm32wl33/pins.h"
#include "stm32wl33/power.h"
#include "stm32wl33/record_flash.h"
#include "stm32wl33/rng.h"
#include "stm32wl33/role.h"
#include "stm32wl33/sensor.h"
#include "stm32wl33/uart.h"
#include "stm32wl33/wake_receiver.h"

namespace magpie::stm32wl33 {
namespace {

// The comparator's references follow the supply, so on a bare store it never trips. Thresholds are found
// by measuring at every wake-up instead, and by waking often enough. Asleep, the store can only fall slowly.
constexpr core::Duration kLongestSleepWhileCharging = core::milliseconds(500);
constexpr core::Duration kLongestSleep = core::seconds(4);

/// A radio command that starts later than this after its time counts as late.
constexpr core::Duration kActionTolerance = core::microseconds(100);
/// A window opens this much early, and the wake-up receiver is switched off this long before a send.
constexpr std::uint32_t kLeadUs = 250;

}  // namespace

void EventLoop::boot() {
  power::start();
  const Provisioning& provisioning = magpie_provisioning;
  if (!provisioning.complete() || provisioning.config_bytes() == 0) power::fail(Fault::unprovisioned);
  config_ = provisioning.settings();
  radio_.tune(provisioning.carrier_hz, config_.radio);

  resume();
  wake_receiver::configure();
  am1805::configure();
  clock_failure_known_ = am1805::failed();
  if (clock_failure_known_) am1805::restart_from_zero();
  std::array<std::uint8_t, core::kBackupBytes> backup{};
  am1805::read_backup(backup);
  firmware_ = &construct_firmware(config_);

  const std::uint32_t entropy = random_word();
  core::Event event = observe();
  event.kind = core::EventKind::boot;
  event.entropy = entropy;
  event.clock_failed = clock_failure_known_;
  event.backup = backup;
  event.flash = record_flash::contents();
  dispatch(event);
  if (provisioning.role == Role::sink) print({event.now, event.clock_failed});
}

void EventLoop::resume() {
  power::resume();
  i2c::enable();
  wake_receiver::resume();
}

void EventLoop::run() {
  for (;;) {
    power::feed_watchdog();
    core::Event event = observe();
    if (find_cause(event)) {
      dispatch(event);
    } else {
      sleep(event.now);
    }
  }
}

core::Event EventLoop::observe() {
  since_observed_.restart();
  const adc::SupplyMeasurement measurement;
  calendar_ = am1805::read_time();
  const core::LocalTime now = calendar_.time();
  collect_arrivals(now);
  // The core learns of a failed clock only at boot, when it has no time to unlearn.
  if (!clock_failure_known_ && am1805::failed()) power::fail(Fault::clock_stopped);
  const core::Millivolts supply = measurement.finish();
  wake_receiver::trim(supply);
  return {.now = now,
          .stamp = now,
          .voltage = supply,
          .sensor = sensor_,
          .flash_failed = flash_failed_,
          .further = further_};
}

void EventLoop::collect_arrivals(core::LocalTime now) {
  if (radio_.window_ended()) {
    const MainRadio::Packet packet = radio_.close_window();
    window_arrival_ = {
        packet.bytes.empty() ? core::EventKind::timeout : core::EventKind::packet, now, {}, packet};
  }
  if (wake_receiver::has_frame()) wake_arrival_ = {core::EventKind::wake, now, wake_receiver::take_frame()};
}

void EventLoop::collect_arrivals_while_busy() {
  if (radio_.window_ended() || wake_receiver::has_frame()) collect_arrivals(am1805::read_time().time());
}

bool EventLoop::find_cause(core::Event& event) {
  for (std::optional<Arrival>* arrival : {&window_arrival_, &wake_arrival_}) {
    if (!arrival->has_value()) continue;
    event.kind = (*arrival)->kind;
    event.stamp = (*arrival)->stamp;
    event.frame = (*arrival)->frame;
    const auto [bytes, level] = (*arrival)->packet;
    event.level = level;
    if (bytes.size() > core::kPacketBytes) {
      event.long_packet = bytes;
    } else if (!bytes.empty()) {
      event.frame.size = static_cast<std::uint8_t>(bytes.size());
      std::copy(bytes.begin(), bytes.end(), event.frame.bytes.begin());
    }
    arrival->reset();
    return true;
  }
  if (event.now >= commands_.alarm) {
    event.kind = core::EventKind::alarm;
    return true;
  }
  event.kind = core::EventKind::threshold;
  const bool asserted = has_sensor_alarms() && pins::sensor_alarm_asserted();
  event.sensor_alarm = !std::exchange(sensor_alarm_told_, asserted) && asserted;
  return event.sensor_alarm || (commands_.watch_above && event.voltage >= *commands_.watch_above) ||
         (commands_.watch_below && event.voltage < *commands_.watch_below);
}

void EventLoop::dispatch(const core::Event& event) {
  using Radio = core::RadioCommand::Kind;
  ++magpie_diagnostics.events;
  commands_ = {};
  flash_failed_ = false;
  show_start_of_event();
  firmware_->handle(event, commands_);
  const bool commits = std::ranges::any_of(commands_.storage, [](const core::StorageCommand& command) {
    return command.kind != core::StorageCommand::Kind::none;
  });
  Observation seen{firmware_->status(),
                   commands_.notes,
                   commands_.drop,
                   true,
                   !commits,
                   commands_.watch_above.has_value()};
  show(seen);

  // A packet may confirm what this event or the last handed over, so none goes out ahead of that line, or
  // after one that could not leave. The radio's crystal starts first, as the UART needs it too.
  const bool last_line_lost = std::exchange(line_lost_, false);
  if (last_line_lost && commands_.radio.kind == Radio::send_packet) commands_.radio.kind = Radio::none;
  if (commands_.radio.kind != Radio::none) prepare_radio();
  core::for_each_reception(commands_, [&](const core::Reception& each) {
    line_lost_ |= !print({event.stamp, each});
  });
  if (commands_.radio.kind != Radio::none) {
    run_radio();
  } else if (commands_.alarm <= event.now) {
    // The core times a reply by counting the events before it, so each must last as long as it was told.
    await_action_delay(0);
  }
  collect_arrivals_while_busy();
  if (!wake_arrival_) wake_receiver::listen(commands_.listen);
  if (commands_.sample_sensor) {
    further_ = read_further_values(config_.further_values);
    sensor_ = read_sensor();
  }
  if (!commits) return;
  for (const core::StorageCommand& command : commands_.storage) {
    run_storage(command);
    collect_arrivals_while_busy();
  }
  seen.has_notes = false;
  seen.has_status = !flash_failed_;
  show(seen);
}

void EventLoop::await_action_delay(std::uint32_t early_us) const {
  const auto delay_us = static_cast<std::uint32_t>(action_delay().us);
  since_observed_.nap_until(delay_us - std::min(delay_us, early_us));
}

void EventLoop::prepare_radio() {
  radio_.prepare(commands_.radio);
  // A new command ends the last window without an event.
  window_arrival_.reset();
  collect_arrivals_while_busy();
  if (core::microseconds(since_observed_.elapsed_us()) > action_delay() + kActionTolerance) {
    ++magpie_diagnostics.late_radio_commands;
  }
}

void EventLoop::run_radio() {
  await_action_delay(kLeadUs);
  if (commands_.radio.kind == core::RadioCommand::Kind::receive) {
    radio_.open_window(kLeadUs);
    return;
  }
  if (commands_.radio.kind == core::RadioCommand::Kind::sense) return sense();
  if (line_lost_) {
    radio_.switch_off();
    return;
  }
  // Or the device would wake itself.
  wake_receiver::listen({});
  // Only a frame that ended during the wait above. It is worth less than this one's punctuality.
  if (wake_receiver::has_frame()) wake_receiver::take_frame();
  await_action_delay(0);
  radio_.send();
}

void EventLoop::sense() {
  await_action_delay(0);
  core::Dbm strongest = core::kNoLevel;
  for (radio_.start_sensing(); radio_.sense(strongest); power::feed_watchdog()) collect_arrivals_while_busy();
  window_arrival_ = {core::EventKind::sensed, am1805::read_time().time(), {}, {.level = strongest}};
}

void EventLoop::run_storage(const core::StorageCommand& command) {
  using Kind = core::StorageCommand::Kind;
  switch (command.kind) {
    case Kind::none: break;
    case Kind::write_backup: am1805::write_backup(command.offset, command.bytes); break;
    case Kind::program_flash: flash_failed_ |= !record_flash::program(command.offset, command.bytes); break;
    case Kind::erase_flash:
      flash_failed_ |= !record_flash::erase_page(command.offset);
      // The processor stood still for up to 40 ms. A frame with such a stamp would spread a wrong time.
      if (wake_receiver::has_frame()) {
        wake_receiver::take_frame();
        wake_receiver::listen(commands_.listen);
      }
      break;
    case Kind::clear_clock_failure:
      am1805::clear_failure();
      clock_failure_known_ = false;
      break;
  }
}

bool EventLoop::print(const LogLine& line) {
  uart::open();
  bool whole = true;
  for (const char character : line.text()) {
    whole = uart::put(character);
    if (!whole) break;
    collect_arrivals_while_busy();
  }
  return uart::close() && whole;
}

void EventLoop::sleep(core::LocalTime now) {
  const core::Duration longest = commands_.watch_above ? kLongestSleepWhileCharging : kLongestSleep;
  const auto span_us = static_cast<std::uint32_t>(std::min(commands_.alarm - now, longest).us);
  const std::uint32_t hundredths = (span_us + kHundredthUs - 1) / kHundredthUs;
  am1805::set_alarm(calendar_, hundredths);
  if (pins::alarm_asserted()) am1805::acknowledge_alarm();
  // An alarm for the very next hundredth may have been written too late to match.
  if (hundredths == 1 && am1805::read_time().time() != now) return;

  if (has_sensor_alarms()) pins::wake_on_sensor_alarm(!sensor_alarm_told_);
  if (radio_.window_open()) {
    power::nap(kMainRadioInterrupt | kWakeReceiverInterrupt | kPortAInterrupt);
  } else if (!wake_receiver::has_frame()) {
    power::deep_sleep();
    resume();
  }
}

}  // namespace magpie::stm32wl33
