// A user's protocol, written to docs/protocols.md of 0.1.0. Never edit it to make it build.
#pragma once

#include <cstdint>

#include "core/backup_record.h"
#include "core/bits.h"
#include "core/config.h"
#include "core/port.h"
#include "core/turn.h"

namespace magpie::chatter {

/// Sends a reading after a random pause, and keeps its count through a brownout.
class Reporter final : public core::Firmware {
 public:
  explicit Reporter(const core::Config& config, std::int32_t rounds = 1) : config_(config), rounds_(rounds) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    core::Turn turn(config_, timing_, event, commands);
    if (event.kind == core::EventKind::boot) {
      if (const auto payload = record_.open(event.backup); !payload.empty()) {
        core::BitReader reader(payload);
        reader(sequence_, 32);
      }
    }
    if (sampled_) {
      send(turn);
    } else if (turn.charged_to(config_.levels.wur_2x)) {
      commands.sample_sensor = true;
      sampled_ = true;
      turn.wake_at(event.now + turn.random_within(config_.tick * config_.reporters * rounds_));
    }
  }
  [[nodiscard]] core::Status status() const override { return {}; }

 private:
  void send(core::Turn& turn) {
    core::RadioCommand& radio = turn.commands.radio;
    radio.kind = core::RadioCommand::Kind::send_packet;
    radio.frame.size = 8;
    core::BitWriter packet(radio.frame.bytes);
    packet(config_.id);
    packet(turn.event.sensor, 16);
    packet(sequence_++, 32);
    turn.commands.notes.slot_data = true;

    core::BitWriter stored(record_.payload());
    stored(sequence_, 32);
    turn.store(record_.write());
    sampled_ = false;
    turn.commands.alarm = turn.event.now;
  }

  core::Config config_;
  core::Timing timing_{config_};
  std::int32_t rounds_;
  core::BackupRecord record_{0, 9};
  std::uint32_t sequence_ = 0;
  bool sampled_ = false;
};

class Sink final : public core::Firmware {
 public:
  explicit Sink(const core::Config& config) : config_(config) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    if (event.kind == core::EventKind::packet) {
      core::BitReader packet(event.frame.bytes);
      core::NodeId source;
      std::uint16_t value = 0;
      std::uint32_t sequence = 0;
      packet(source);
      packet(value, 16);
      packet(sequence, 32);
      commands.reception = {.source = source, .count = 1, .readings = {{{sequence, value}}}};
    }
    if (event.voltage < config_.levels.radio_on) {
      commands.watch_above = config_.levels.radio_on;
    } else {
      commands.radio = {.kind = core::RadioCommand::Kind::receive,
                        .window = config_.guard + config_.packet_airtime};
    }
  }
  [[nodiscard]] core::Status status() const override { return {}; }

 private:
  core::Config config_;
};

}  // namespace magpie::chatter
