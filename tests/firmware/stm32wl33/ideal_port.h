// The host's build of the reporter on a flawless port, as the yardstick for an image on its models.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <optional>
#include <vector>

#include "core/reporter.h"

namespace magpie::chip {

/// It has a full store, fresh storage and a clock of 10 ms steps. Times are that clock's, unrounded.
class IdealPort {
 public:
  using Micros = std::chrono::microseconds;
  struct Sent {
    Micros start;
    core::RadioCommand command;
  };

  explicit IdealPort(const core::Config& config) : config_(config), reporter_(config) {
    const std::vector<std::uint8_t> backup(core::kBackupBytes, 0xFF);
    const std::vector<std::uint8_t> flash(core::kFlashBytes, 0xFF);
    handle({.kind = core::EventKind::boot, .clock_failed = true, .backup = backup, .flash = flash});
  }

  /// Serves alarms. It never hears a packet, so it must not be run past its first receive window.
  void run_until(Micros time) {
    for (;;) {
      const Micros due = std::max(now_, kStep * core::ceil_div(commands_.alarm.since_zero, {kStep.count()}));
      if (due > time) break;
      now_ = due;
      handle({.kind = core::EventKind::alarm});
    }
    now_ = std::max(now_, time);
  }

  void wake(const core::Frame& frame) { handle({.kind = core::EventKind::wake, .frame = frame}); }
  [[nodiscard]] std::optional<core::WakePattern> listening() const { return commands_.listen; }

  std::vector<Sent> sent;

 private:
  static constexpr Micros kStep{10'000};

  void handle(core::Event event) {
    event.now = event.stamp = {{(now_ - now_ % kStep).count()}};
    event.voltage = {3600};
    commands_ = {};
    reporter_.handle(event, commands_);
    if (commands_.radio.kind != core::RadioCommand::Kind::send_wake) return;
    sent.push_back({now_ + Micros{config_.action_delay.us}, commands_.radio});
    now_ = sent.back().start + Micros{config_.wake_airtime.us};
  }

  core::Config config_;
  core::Reporter reporter_;
  core::Commands commands_;
  Micros now_{};
};

}  // namespace magpie::chip
