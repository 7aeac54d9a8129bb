#include "remote/translation.h"

#include <algorithm>

namespace magpie::remote {
namespace {

static_assert(static_cast<int>(wire::Event::SENSED) == MAGPIE_SENSED);
static_assert(static_cast<int>(wire::Call::Drop::UNCONFIRMED) == MAGPIE_UNCONFIRMED);

void write_config(const magpie_config& config, wire::Config& message) {
  message.set_id(config.id);
  message.set_reporters(config.reporters);
  message.set_is_sink(config.is_sink);
  message.set_drift_ppm(config.drift_ppm);
  message.set_boot_mv(config.boot_mv);
  message.set_off_mv(config.off_mv);
  message.set_full_mv(config.full_mv);
  message.set_wake_mv(config.wake_mv);
  message.set_radio_mv(config.radio_mv);
  message.set_reserve_mv(config.reserve_mv);
  message.set_report_every(config.report_every);
  message.set_event_time(config.event_time);
  message.set_packet_airtime(config.packet_airtime);
  message.set_wake_airtime(config.wake_airtime);
  message.set_wake_response(config.wake_response);
  message.set_timing_noise(config.timing_noise);
  message.set_tick(config.tick);
  message.set_guard(config.guard);
}

std::uint16_t in_16_bits(std::uint32_t number) {
  if (number > UINT16_MAX) magpie_fail("a voltage, pattern, ID, value or count is over 65535");
  return static_cast<std::uint16_t>(number);
}

void show(const wire::Call::Status& given) {
  magpie_status status{.queued = in_16_bits(given.queued()),
                       .root = in_16_bits(given.root()),
                       .parent = in_16_bits(given.parent()),
                       .parent_suspect = given.parent_suspect(),
                       .issuer = in_16_bits(given.issuer()),
                       .epoch = in_16_bits(given.epoch()),
                       .slot = in_16_bits(given.slot()),
                       .cycle = given.cycle(),
                       .time_valid = given.time_valid(),
                       .keeps_time = given.keeps_time(),
                       .unsaved = given.unsaved(),
                       .time_offset = given.time_offset()};
  if (given.children_size() > std::ssize(status.children)) magpie_fail("magpie_show takes up to 12 children");
  std::transform(given.children().begin(), given.children().end(), status.children, in_16_bits);
  magpie_show(&status);
}

void deliver(const wire::Call::Reading& reading) {
  magpie_deliver(in_16_bits(reading.source()), reading.sequence(), in_16_bits(reading.value()),
                 reading.has_age() ? reading.age() : MAGPIE_UNKNOWN);
}

void drop(const wire::Call::Drop& given) {
  if (!wire::Call::Drop::Cause_IsValid(given.cause())) magpie_fail("magpie_drop is given an unknown cause");
  magpie_drop(in_16_bits(given.readings()), static_cast<magpie_drop_cause>(given.cause()));
}

void keep(const wire::Call::Variable& given, std::span<std::string> variables) {
  if (given.index() >= variables.size() || given.value().size() != variables[given.index()].size()) {
    magpie_fail("it keeps a variable that it did not declare, or not at that size");
  }
  std::copy(given.value().begin(), given.value().end(), variables[given.index()].begin());
}

void write(void (*to)(std::size_t, const void*, std::size_t), const wire::Call::Write& given) {
  to(given.offset(), given.data().data(), given.data().size());
}

}  // namespace

void write_event(const magpie_event& event, const magpie_config& config, wire::Event& message) {
  message.set_kind(static_cast<wire::Event::Kind>(event.kind));
  message.set_now(event.now);
  message.set_stamp(event.stamp);
  message.set_voltage(event.voltage);
  message.set_sensor(event.sensor);
  message.set_frame(event.bytes, event.size);
  message.set_level_dbm(event.level_dbm);
  message.set_timer(event.timer);
  message.set_flash_failed(event.flash_failed);
  if (event.flicker_edge != MAGPIE_UNKNOWN) message.set_flicker_edge(event.flicker_edge);
  if (event.kind != MAGPIE_BOOT) return;
  wire::Event::Boot& boot = *message.mutable_boot();
  write_config(config, *boot.mutable_config());
  for (std::size_t size = 0; size <= MAGPIE_LONG_PACKET_BYTES; ++size)
    boot.add_airtimes(magpie_airtime(size));
  boot.set_clock_failed(event.clock_failed);
  boot.set_backup(event.backup, MAGPIE_BACKUP_BYTES);
  boot.set_flash(event.flash, MAGPIE_FLASH_BYTES);
}

void perform(const wire::Call& call, std::span<std::string> variables) {
  using Call = wire::Call;
  switch (call.what_case()) {
    case Call::kSetTimer: return magpie_set_timer(call.set_timer().timer(), call.set_timer().at());
    case Call::kSetDeadline: return magpie_set_deadline_(call.set_deadline());
    case Call::kWatchAbove: return magpie_watch_above(in_16_bits(call.watch_above()));
    case Call::kWatchBelow: return magpie_watch_below(in_16_bits(call.watch_below()));
    case Call::kListen: return magpie_listen(in_16_bits(call.listen()));
    case Call::kStopListening: return magpie_stop_listening();
    case Call::kSenseFlicker: return magpie_sense_flicker(call.sense_flicker());
    case Call::kSend: return magpie_send(call.send().data(), call.send().size());
    case Call::kSendWake:
      return magpie_send_wake(in_16_bits(call.send_wake().pattern()), call.send_wake().frame().data(),
                              call.send_wake().frame().size());
    case Call::kReceive: return magpie_receive(call.receive());
    case Call::kSense: return magpie_sense(call.sense());
    case Call::kSetChannel: return magpie_set_channel(call.set_channel());
    case Call::kSetPower: return magpie_set_power(call.set_power());
    case Call::kSample: return magpie_sample();
    case Call::kDeliver: return deliver(call.deliver());
    case Call::kCompute: return magpie_compute(call.compute());
    case Call::kKeep: return keep(call.keep(), variables);
    case Call::kWriteBackup: return write(magpie_write_backup, call.write_backup());
    case Call::kProgramFlash: return write(magpie_program_flash, call.program_flash());
    case Call::kEraseFlash: return magpie_erase_flash(call.erase_flash());
    case Call::kClearClockFailure: return magpie_clear_clock_failure();
    case Call::kLog: return magpie_log("%s", call.log().c_str());
    case Call::kCount: return magpie_count(call.count().name().c_str(), call.count().amount());
    case Call::kState: return magpie_state(call.state().c_str());
    case Call::kDrop: return drop(call.drop());
    case Call::kShow: return show(call.show());
    case Call::kNote: return magpie_note(call.note());
    case Call::WHAT_NOT_SET: break;
  }
  magpie_fail("it made a call that this emulator does not know");
}

}  // namespace magpie::remote
