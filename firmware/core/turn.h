// One event being handled. The parts of a role take turns with it, in order of their claim to the radio.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/assert.h"
#include "core/config.h"
#include "core/hash.h"
#include "core/port.h"
#include "core/timing.h"
#include "core/wire.h"

namespace magpie::core {

class Turn {
 public:
  enum class Due : std::uint8_t { later, now, missed };

  Turn(const Config& provisioned, const Timing& derived, const Event& cause, Commands& out)
      : config(provisioned), timing(derived), event(cause), commands(out) {}

  [[nodiscard, gnu::always_inline]] LocalTime now() const { return event.now; }
  /// When a radio command given in this turn starts.
  [[nodiscard]] LocalTime radio_start() const { return event.now + config.action_delay; }
  /// When the wake-up frame or packet that caused this event began.
  [[nodiscard]] LocalTime frame_start() const {
    if (event.kind == EventKind::wake) return event.stamp - timing.wake_latency;
    const bool usual = event.frame.size == kPacketBytes || event.bytes().empty();
    return event.stamp - (usual ? config.packet_airtime : config.airtime_of(std::ssize(event.bytes())));
  }
  [[nodiscard, gnu::always_inline]] bool has(Millivolts level) const { return event.voltage >= level; }

  void wake_at(LocalTime time) { commands.alarm = std::min(commands.alarm, time); }
  /// True once `time` has come; until then, asks to be woken for it.
  bool reached(LocalTime time) {
    if (now() < time) wake_at(time);
    return now() >= time;
  }
  /// True once the store is at `level`; until then, asks to be woken for it.
  bool charged_to(Millivolts level) {
    if (!has(level)) commands.watch_above = std::min(commands.watch_above.value_or(level), level);
    return has(level);
  }
  /// Whether to give a radio command that should start at `start`, and may start `slack` late.
  Due radio_due(LocalTime start, Duration slack) {
    if (!reached(start - config.action_delay)) return Due::later;
    return radio_free() && radio_start() <= start + slack ? Due::now : Due::missed;
  }

  [[nodiscard]] bool radio_free() const { return commands.radio.kind == RadioCommand::Kind::none; }
  void send_wake(WakePattern pattern, const WakeMessage& message) {
    commands.radio = {
        .kind = RadioCommand::Kind::send_wake, .pattern = pattern, .frame = encode_wake(message)};
  }
  void send_packet(const PacketMessage& message) {
    commands.radio = {.kind = RadioCommand::Kind::send_packet, .frame = encode_packet(message)};
  }
  void receive_until(LocalTime end) {
    commands.radio = {.kind = RadioCommand::Kind::receive, .window = end - radio_start()};
  }

  [[nodiscard]] std::size_t stores_left() const { return commands.storage.size() - stores_; }
  [[nodiscard]] bool stores() const { return stores_ > 0; }
  void store(const StorageCommand& command) {
    MAGPIE_ASSERT(stores_left() > 0);
    commands.storage[stores_++] = command;
  }

  // Config::action_delay covers an event's routine work and one long job, such as packing a record.
  /// For a long job that cannot wait.
  void do_long_job() { long_job_done_ = true; }
  /// Giving a radio command counts as one.
  [[nodiscard]] bool has_time() const { return !long_job_done_ && radio_free(); }
  /// For one that can: true if this turn has time for it; otherwise, asks for another at once.
  bool may_do_long_job() {
    if (!has_time()) {
      wake_at(now());
      return false;
    }
    do_long_job();
    return true;
  }

  /// Hashed from the ID and the clock, so that no generator has to survive a brownout.
  std::uint32_t random_below(std::uint32_t bound) { return bound == 0 ? 0 : draw() % bound; }
  Duration random_within(Duration span) { return {span.us * (draw() >> 16U) / 65536}; }

  const Config& config;
  const Timing& timing;
  const Event& event;
  Commands& commands;

 private:
  std::uint32_t draw() {
    return role_hash(config.id, static_cast<std::uint32_t>(now().since_zero.us) + scramble(++draws_));
  }

  std::size_t stores_ = 0;
  std::uint32_t draws_ = 0;
  bool long_job_done_ = false;
};

}  // namespace magpie::core
