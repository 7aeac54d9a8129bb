// Drives parts of the firmware one event at a time, with no emulator.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/turn.h"

namespace magpie::core::testing {

inline Config paper_config(std::uint16_t id, std::uint16_t reporters) {
  return {.tick = milliseconds(30),
          .guard = milliseconds(10),
          .wake_airtime = microseconds(1120),
          .packet_airtime = microseconds(1020),
          .wake_response = milliseconds(113),
          .timing_noise = microseconds(161),
          .action_delay = microseconds(300),
          .listen_window = seconds(4),
          .default_charge_time = seconds(1),
          .id = {id},
          .reporters = reporters,
          .levels = {{3400}, {3250}, {3090}, {1950}, {1800}},
          .full = {3570},
          .drift_ppm = 20};
}

struct Bench {
  explicit Bench(const Config& provisioned = paper_config(2, 5)) : config(provisioned) {}

  Turn turn(Duration now, std::uint16_t millivolts = 3600, EventKind kind = EventKind::alarm) {
    event = {.kind = kind, .now = {now}, .stamp = {now}, .voltage = {millivolts}};
    commands = {};
    return {config, timing, event, commands};
  }

  Config config;
  Timing timing{config};
  Event event;
  Commands commands;
};

/// Backup RAM and flash that can be cut off after any byte.
struct Memory {
  Memory() { flash.fill(0xFF); }

  static std::size_t length(const StorageCommand& command) {
    return command.kind == StorageCommand::Kind::erase_flash ? kFlashPageBytes : command.bytes.size();
  }
  void apply(const StorageCommand& command, std::size_t bytes = SIZE_MAX) {
    for (std::size_t i = 0; i < std::min(bytes, length(command)); ++i) {
      const std::size_t at = command.offset + i;
      if (command.kind == StorageCommand::Kind::write_backup) backup.at(at) = command.bytes[i];
      if (command.kind == StorageCommand::Kind::program_flash) flash.at(at) &= command.bytes[i];
      if (command.kind == StorageCommand::Kind::erase_flash) flash.at(at) = 0xFF;
    }
  }

  std::array<std::uint8_t, kBackupBytes> backup{};
  std::array<std::uint8_t, kFlashBytes> flash{};
};

}  // namespace magpie::core::testing
