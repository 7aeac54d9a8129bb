// The smallest useful protocol, and the worked example of docs/protocols.md: each reporter sends a reading
// whenever it has charged, and the sink listens whenever it can. It uses nothing but the port.
#pragma once

#include <cstdint>

#include "core/config.h"
#include "core/port.h"

namespace magpie::baselines {

class AlohaReporter final : public core::Firmware {
 public:
  explicit AlohaReporter(const core::Config& config) : config_(config) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    if (event.voltage < config_.levels.wur_2x && !sampled_) {
      commands.watch_above = config_.levels.wur_2x;
    } else if (!sampled_) {
      commands.sample_sensor = true;
      sampled_ = true;
      commands.alarm = event.now + pause();
    } else {
      const auto low = [](unsigned value) { return static_cast<std::uint8_t>(value); };
      const unsigned id = config_.id.value;
      const unsigned value = event.sensor;
      commands.radio.kind = core::RadioCommand::Kind::send_packet;
      commands.radio.frame = {{low(id), low(id >> 8U), low(value), low(value >> 8U), sequence_++}, 5};
      commands.notes.slot_data = true;
      sampled_ = false;
      last_value_ = event.sensor;
      commands.alarm = event.now;
    }
  }
  [[nodiscard]] core::Status status() const override { return {}; }

 private:
  /// About a round of N ticks. The sensor's noise keeps reporters from falling into step.
  [[nodiscard]] core::Duration pause() const {
    return config_.tick * config_.reporters * (last_value_ + 32768) / 65536;
  }

  core::Config config_;
  bool sampled_ = false;
  std::uint8_t sequence_ = 0;
  std::uint16_t last_value_ = 0;
};

class AlohaSink final : public core::Firmware {
 public:
  explicit AlohaSink(const core::Config& config) : config_(config) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    if (event.kind == core::EventKind::packet) {
      const auto word = [&](std::size_t at) {
        return static_cast<std::uint16_t>(event.frame.bytes[at] | event.frame.bytes[at + 1] << 8U);
      };
      commands.reception = {.source = {word(0)}, .count = 1, .readings = {{{event.frame.bytes[4], word(2)}}}};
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

}  // namespace magpie::baselines
