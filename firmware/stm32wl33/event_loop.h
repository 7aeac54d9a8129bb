// Turns what the hardware does into the core's events, and carries out the core's commands.
#pragma once

#include <cstdint>
#include <optional>

#include "core/config.h"
#include "core/port.h"
#include "stm32wl33/calendar.h"
#include "stm32wl33/log_line.h"
#include "stm32wl33/main_radio.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33 {

/// It lives in retained RAM beside the core, so both carry on where they were after DEEPSTOP.
class EventLoop {
 public:
  /// After a reset: sets the board up, builds the core and hands it its boot event.
  void boot();
  /// After DEEPSTOP: sets up again what it forgot.
  static void resume();
  [[noreturn]] void run();

 private:
  /// A frame or the end of a window, held until the core is free.
  struct Arrival {
    core::EventKind kind = core::EventKind::wake;
    core::LocalTime stamp;
    core::Frame frame;  ///< Of a wake-up.
    MainRadio::Packet packet;
  };

  /// Reads clock and supply: all of an event but its cause.
  core::Event observe();
  void collect_arrivals(core::LocalTime now);
  /// Called between the steps of anything slow, so that stamps stay close to the truth.
  void collect_arrivals_while_busy();
  [[nodiscard]] bool find_cause(core::Event& event);
  [[nodiscard]] bool has_sensor_alarms() const {
    return config_.site.alarm_within > core::Duration{} && !config_.is_sink();
  }

  void dispatch(const core::Event& event);
  /// The emulator charges for a stated computation, so the commands wait for it here too.
  [[nodiscard]] core::Duration action_delay() const { return config_.action_delay + commands_.computation; }
  void await_action_delay(std::uint32_t early_us) const;
  void prepare_radio();
  void run_radio();
  void sense();
  void run_storage(const core::StorageCommand& command);
  /// Returns once the whole line has left, or false if it cannot.
  bool print(const LogLine& line);
  void sleep(core::LocalTime now);

  core::Firmware* firmware_ = nullptr;
  core::Config config_;
  core::Commands commands_;
  MainRadio radio_;
  std::optional<Arrival> wake_arrival_;
  std::optional<Arrival> window_arrival_;
  Calendar calendar_;  ///< As last observed.
  Stopwatch since_observed_;
  std::uint16_t sensor_ = 0;
  core::FurtherValues further_;
  bool sensor_alarm_told_ = false;  ///< To the core. The pin has not risen since.
  bool clock_failure_known_ = false;
  // In the latest event.
  bool flash_failed_ = false, line_lost_ = false;
};

}  // namespace magpie::stm32wl33
