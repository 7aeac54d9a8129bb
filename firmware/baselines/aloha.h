// The smallest useful protocol, and the worked example of docs/own-firmware.md: each reporter sends a reading
// whenever it has charged, or once in each period, and the sink listens whenever it can.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "core/bits.h"
#include "core/config.h"
#include "core/port.h"
#include "core/sampler.h"

namespace magpie::baselines {

class AlohaReporter final : public core::Firmware {
 public:
  explicit AlohaReporter(const core::Config& config) : config_(config) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    if (core::periodic(config_)) {
      keep_period(event, commands);
    } else if (event.voltage < config_.levels.wur_2x && !sampled_) {
      commands.watch_above = config_.levels.wur_2x;
    } else if (!sampled_) {
      commands.sample_sensor = true;
      sampled_ = true;
      commands.alarm = event.now + pause();
    } else {
      send(event, commands);
    }
  }
  [[nodiscard]] core::Status status() const override { return {}; }

 private:
  void keep_period(const core::Event& event, core::Commands& commands) {
    const core::LocalTime send_at = sampler_.sampled_at() + std::min(pause(), config_.report_every / 2);
    if (sampled_ && event.now < send_at) {
      commands.alarm = send_at;
    } else if (sampled_ && event.voltage < config_.levels.radio_on) {
      commands.watch_above = config_.levels.radio_on;
    } else if (sampled_) {
      send(event, commands);
      core::Frame& frame = commands.radio.frame;
      core::BitWriter(std::span(frame.bytes).subspan(frame.size))(
          core::Age::of(event.now - sampler_.sampled_at()).units, 32);
      frame.size += 4;
    }
    if (sampler_.run(config_, event, commands)) sampled_ = true;
  }

  void send(const core::Event& event, core::Commands& commands) {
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

  /// About a round of N ticks. The sensor's noise keeps reporters from falling into step.
  [[nodiscard]] core::Duration pause() const {
    return config_.tick * config_.reporters * (last_value_ + 32768) / 65536;
  }

  core::Config config_;
  core::Sampler sampler_;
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
      if (core::periodic(config_))
        commands.reception->readings[0].age = {core::word_at(&event.frame.bytes[5])};
    }
    if (core::periodic(config_)) {
      listen_long(event, commands);
    } else if (event.voltage < config_.levels.radio_on) {
      commands.watch_above = config_.levels.radio_on;
    } else {
      commands.radio = {.kind = core::RadioCommand::Kind::receive,
                        .window = config_.guard + config_.packet_airtime};
    }
  }
  [[nodiscard]] core::Status status() const override { return {}; }

 private:
  /// A packet that straddles two windows is lost, so each lasts for as long as the store allows.
  void listen_long(const core::Event& event, core::Commands& commands) {
    const bool was_listening = listening_;
    listening_ = event.voltage >= (was_listening ? config_.levels.radio_on : config_.levels.wur_1x);
    if (listening_) {
      commands.radio = {.kind = core::RadioCommand::Kind::receive, .window = core::seconds(60)};
      commands.watch_below = config_.levels.radio_on;
    } else {
      if (was_listening)
        commands.radio.kind = core::RadioCommand::Kind::receive;  // Of no length: it ends the last.
      commands.watch_above = config_.levels.wur_1x;
    }
  }

  core::Config config_;
  bool listening_ = false;
};

}  // namespace magpie::baselines
