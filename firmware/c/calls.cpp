// The calls of magpie.h that become commands. Each refuses what no chip would take, while its caller is still
// on the stack.
#include <algorithm>

#include "c/adapter.h"

namespace magpie::c {
namespace {

using RadioKind = core::RadioCommand::Kind;
using StoreKind = core::StorageCommand::Kind;

/// Over 30 years, and far from overflowing as nanoseconds.
constexpr magpie_time kLongestSpan = 1'000'000'000 * MAGPIE_S;

void demand(bool condition, const char* complaint) {
  if (!condition) magpie_fail(complaint);
}

core::Commands& asked() { return running().commands(); }

std::span<const std::uint8_t> as_bytes(const void* bytes, std::size_t size) {
  return {static_cast<const std::uint8_t*>(bytes), size};
}

core::RadioCommand& take_radio(RadioKind kind, std::span<const std::uint8_t> frame = {}) {
  core::RadioCommand& radio = asked().radio;
  demand(radio.kind == RadioKind::none,
         "a second radio command in one event; set the alarm to event->now, and give it in that event");
  radio.kind = kind;
  radio.frame.size = static_cast<std::uint8_t>(frame.size());
  std::copy(frame.begin(), frame.end(), radio.frame.bytes.begin());
  return radio;
}

core::LocalTime on_the_clock(magpie_time at) {
  return at >= kLongestSpan ? core::kNever : core::LocalTime{{std::max<magpie_time>(at, 0)}};
}

std::optional<core::Millivolts> watch_for(std::uint16_t millivolts) {
  if (millivolts == 0) return {};
  return core::Millivolts{millivolts};
}

core::NodeId reporter_or_none(std::uint16_t id) {
  demand(id <= running().config().reporters, "magpie_show names a reporter that does not exist");
  return {id};
}

}  // namespace

extern "C" {

void magpie_set_alarm(magpie_time at) { magpie_set_timer(0, at); }
void magpie_set_timer(unsigned timer, magpie_time at) {
  demand(timer < MAGPIE_TIMERS, "magpie_set_timer takes a timer from 0 to 7");
  running().set_timer(timer, on_the_clock(at));
}
void magpie_set_deadline_(magpie_time at) { running().set_timer(MAGPIE_WAIT_TIMER_, on_the_clock(at)); }
void magpie_watch_above(std::uint16_t millivolts) { asked().watch_above = watch_for(millivolts); }
void magpie_watch_below(std::uint16_t millivolts) { asked().watch_below = watch_for(millivolts); }
void magpie_listen(std::uint16_t pattern) { asked().listen = core::WakePattern{pattern}; }
void magpie_stop_listening() { asked().listen.reset(); }
void magpie_sense_flicker(bool on) { asked().sense_flicker = on; }

void magpie_send(const void* bytes, std::size_t size) {
  if (running().radio().long_packets) {
    demand(size >= 1 && size <= core::kLongPacketBytes, "magpie_send takes 1 to 255 bytes");
  } else {
    demand(size >= 1 && size <= core::kPacketBytes,
           "magpie_send takes 1 to 32 bytes, or up to 255 on the profile board");
  }
  if (size <= core::kPacketBytes) {
    take_radio(RadioKind::send_packet, as_bytes(bytes, size));
  } else {
    take_radio(RadioKind::send_packet).long_packet = running().packet_copy(as_bytes(bytes, size));
  }
}

void magpie_send_wake(std::uint16_t pattern, const void* bytes, std::size_t size) {
  demand(size >= 1 && size <= core::kWakeFrameBytes, "magpie_send_wake takes 1 to 8 bytes");
  take_radio(RadioKind::send_wake, as_bytes(bytes, size)).pattern = {pattern};
}

void magpie_receive(magpie_time window) {
  demand(window >= 0, "magpie_receive is given a negative window");
  take_radio(RadioKind::receive).window = {std::min(window, kLongestSpan)};
}

void magpie_sense(magpie_time window) {
  demand(window >= 0 && window <= core::kLongestSensing.us, "magpie_sense takes a window of 0 to 60 s");
  take_radio(RadioKind::sense).window = {window};
}

void magpie_set_channel(unsigned channel) {
  demand(channel < core::kChannels, "magpie_set_channel takes a channel from 0 to 127");
  running().set_channel(static_cast<std::uint8_t>(channel));
}

void magpie_set_power(int dbm) {
  demand(dbm >= core::kLeastPower.value && dbm <= core::kMostPower.value,
         "magpie_set_power takes -30 to +20 dBm");
  running().set_power({static_cast<std::int16_t>(dbm)});
}

magpie_time magpie_airtime(std::size_t size) {
  demand(size <= core::kLongPacketBytes, "magpie_airtime takes up to 255 bytes");
  return running()
      .radio()
      .airtime_of(static_cast<std::int64_t>(size), {running().config().packet_airtime})
      .us;
}

void magpie_sample() { asked().sample_sensor = true; }

void magpie_deliver(std::uint16_t source, std::uint32_t sequence, std::uint16_t value, magpie_time age) {
  const magpie_config& config = running().config();
  demand(config.is_sink, "only a sink can call magpie_deliver");
  demand(source >= 1 && source <= config.reporters, "magpie_deliver is given a source that is no reporter");
  const core::Age stated = age < 0 ? core::Age{} : core::Age::of({std::min(age, kLongestSpan)});
  running().deliver({{source}, {.sequence = sequence, .value = value, .age = stated}});
}

void magpie_compute(magpie_time span) {
  core::Duration& computation = asked().computation;
  demand(span >= 0 && span <= (core::kLongestComputation - computation).us,
         "magpie_compute takes from nothing to a second in one event");
  computation = computation + core::Duration{span};
}

void magpie_write_backup(std::size_t offset, const void* bytes, std::size_t size) {
  demand(size <= core::kBackupBytes && offset <= core::kBackupBytes - size,
         "magpie_write_backup goes past the end of backup RAM");
  running().store_copy({StoreKind::write_backup, static_cast<std::uint16_t>(offset), as_bytes(bytes, size)});
}

void magpie_program_flash(std::size_t offset, const void* bytes, std::size_t size) {
  demand(size <= core::kFlashBytes && offset <= core::kFlashBytes - size,
         "magpie_program_flash goes past the end of flash");
  demand((offset | size) % core::kFlashWordBytes == 0, "magpie_program_flash takes whole words of 4 bytes");
  running().store_copy({StoreKind::program_flash, static_cast<std::uint16_t>(offset), as_bytes(bytes, size)});
}

void magpie_erase_flash(std::size_t page) {
  demand(page < core::kFlashPages, "magpie_erase_flash takes a page from 0 to 3");
  running().store_copy({StoreKind::erase_flash, static_cast<std::uint16_t>(page * core::kFlashPageBytes)});
}

void magpie_clear_clock_failure() { running().store_copy({StoreKind::clear_clock_failure}); }

void magpie_drop(std::uint16_t readings, magpie_drop_cause cause) {
  static_assert(MAGPIE_UNCONFIRMED == static_cast<int>(core::DropCause::unconfirmed));
  core::Drop& drop = asked().drop;
  demand(static_cast<unsigned>(cause) < core::kDropCauses, "magpie_drop is given an unknown cause");
  const auto why = static_cast<core::DropCause>(cause);
  demand(drop.count == 0 || drop.cause == why, "magpie_drop is given two causes in one event");
  drop = {static_cast<std::uint16_t>(drop.count + readings), why};
}

void magpie_show(const magpie_status* status) {
  demand(status->cycle >= 0 && status->cycle <= kLongestSpan && status->time_offset >= -kLongestSpan &&
             status->time_offset <= kLongestSpan,
         "magpie_show is given an impossible cycle or offset");
  core::Status shown{.root = reporter_or_none(status->root),
                     .parent = reporter_or_none(status->parent),
                     .issuer = reporter_or_none(status->issuer),
                     .epoch = {status->epoch},
                     .slot = status->slot,
                     .cycle = {status->cycle},
                     .time_valid = status->time_valid,
                     .keeps_time = status->keeps_time,
                     .unsaved = status->unsaved,
                     .queued = status->queued};
  if (status->parent != 0) {
    shown.parent_edge = status->parent_suspect ? core::EdgeState::suspect : core::EdgeState::valid;
  }
  static_assert(sizeof(status->children) == sizeof(shown.children));
  std::transform(std::begin(status->children), std::end(status->children), shown.children.begin(),
                 reporter_or_none);
  running().show(shown, {status->time_offset});
}

void magpie_note(unsigned flags) {
  core::Notes& notes = asked().notes;
  if ((flags & MAGPIE_SLOT_DATA) != 0) notes.slot_data = true;
  if ((flags & MAGPIE_ALIGNED) != 0) notes.aligned = true;
  if ((flags & MAGPIE_REALIGNED) != 0) notes.realigned = true;
  if ((flags & MAGPIE_TIME_TAKEN) != 0) notes.time_taken = true;
  if ((flags & MAGPIE_EDGE_EXPIRED) != 0) notes.edge_expired = true;
}

}  // extern "C"

}  // namespace magpie::c
