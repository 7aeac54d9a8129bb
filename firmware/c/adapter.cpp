#include "c/adapter.h"

#include <algorithm>

namespace magpie::c {
namespace {

using StorageKind = core::StorageCommand::Kind;

static_assert(MAGPIE_PACKET_BYTES == core::kPacketBytes && MAGPIE_WAKE_BYTES == core::kWakeFrameBytes);
static_assert(MAGPIE_BACKUP_BYTES == core::kBackupBytes && MAGPIE_FLASH_BYTES == core::kFlashBytes);
static_assert(MAGPIE_FLASH_PAGE_BYTES == core::kFlashPageBytes && MAGPIE_NEVER == core::kNever.since_zero.us);
static_assert(MAGPIE_LONG_PACKET_BYTES == core::kLongPacketBytes && MAGPIE_CHANNELS == core::kChannels);
static_assert(MAGPIE_SENSED == static_cast<int>(core::EventKind::sensed));

magpie_config in_c(const core::Config& config) {
  return {.id = config.id.value,
          .reporters = config.reporters,
          .is_sink = config.is_sink(),
          .drift_ppm = config.drift_ppm,
          .boot_mv = config.levels.wur_2x.value,
          .off_mv = config.levels.off.value,
          .full_mv = config.full.value,
          .wake_mv = config.levels.wur_1x.value,
          .radio_mv = config.levels.radio_on.value,
          .reserve_mv = config.levels.radio_off.value,
          .report_every = config.report_every.us,
          .event_time = config.action_delay.us,
          .packet_airtime = config.packet_airtime.us,
          .wake_airtime = config.wake_airtime.us,
          .wake_response = config.wake_response.us,
          .timing_noise = config.timing_noise.us,
          .tick = config.tick.us,
          .guard = config.guard.us};
}

magpie_event in_c(const core::Event& event) {
  return {.kind = static_cast<magpie_event_kind>(event.kind),
          .now = event.now.since_zero.us,
          .stamp = event.stamp.since_zero.us,
          .voltage = event.voltage.value,
          .sensor = event.sensor,
          .bytes = event.bytes().data(),
          .size = event.bytes().size(),
          .flash_failed = event.flash_failed,
          .flicker_edge = event.flicker_edge ? event.flicker_edge->since_zero.us : MAGPIE_UNKNOWN,
          .clock_failed = event.clock_failed,
          .backup = event.backup.data(),
          .flash = event.flash.data(),
          .level_dbm = event.level.value};
}

}  // namespace

Adapter::Adapter(const Program& program, const core::Config& config, std::span<const std::int64_t> settings)
    : program_(&program), config_(in_c(config)), radio_(config.radio), settings_(settings) {}

void Adapter::handle(const core::Event& event, core::Commands& commands) {
  commands_ = &commands;
  staged_size_ = 0;
  const bool boots = event.kind == core::EventKind::boot;
  if (boots) boot(event);
  magpie_event given = in_c(event);
  renew_requests(given);
  program_->handle(&given);

  save_variables(boots && event.clock_failed);
  commands.radio.channel = channel_;
  commands.radio.power = power_;
  commands.alarm = timers_.next();
  watch_above_ = commands.watch_above;
  watch_below_ = commands.watch_below;
  listen_ = commands.listen;
  sense_flicker_ = commands.sense_flicker;
}

void Adapter::boot(const core::Event& event) {
  *program_->device = config_;
  for (std::size_t i = 0; i < program_->declarations.size(); ++i) {
    const magpie_declaration& declared = program_->declarations[i];
    if (declared.kind != MAGPIE_SETTING_) continue;
    *static_cast<std::int64_t*>(declared.variable) = settings_.empty() ? declared.value : settings_[i];
  }

  const KeptVariables& in_backup = program_->in_backup;
  const KeptVariables& in_flash = program_->in_flash;
  if (in_backup.bytes() > core::kBackupBytes || in_flash.bytes() > core::FlashRecord::kMaxPayloadBytes) {
    magpie_fail("the variables that are kept do not fit their storage");
  }
  if (!event.clock_failed) in_backup.load(event.backup.last(in_backup.bytes()).data());
  in_backup.store(backup_.data());
  if (in_flash.bytes() == 0) return;
  // A record of another length was left by other firmware.
  const std::span<const std::uint8_t> record = flash_.open(event.flash);
  if (record.size() - in_flash.bytes() < core::kFlashWordBytes) in_flash.load(record.data());
  in_flash.store(flash_.payload().data());
}

/// The port withdraws what is not repeated. In C, a request stands until it fires.
void Adapter::renew_requests(magpie_event& event) {
  const core::Millivolts voltage{event.voltage};
  const bool is_above = watch_above_ && voltage >= *watch_above_;
  const bool is_below = watch_below_ && voltage < *watch_below_;
  // Alarms come before watches, so a loop that polls the clock would otherwise never learn of one.
  if (event.kind == MAGPIE_ALARM && timers_.first() == MAGPIE_WAIT_TIMER_ && (is_above || is_below))
    event.kind = MAGPIE_VOLTAGE;
  if (event.kind == MAGPIE_ALARM) event.timer = static_cast<unsigned>(timers_.take());
  if (event.kind == MAGPIE_VOLTAGE) {
    if (is_above) watch_above_.reset();
    if (is_below) watch_below_.reset();
  }
  timers_.set(MAGPIE_WAIT_TIMER_, core::kNever);
  commands_->watch_above = watch_above_;
  commands_->watch_below = watch_below_;
  commands_->listen = listen_;
  commands_->sense_flicker = sense_flicker_;
}

void Adapter::save_variables(bool backup_lost) {
  if (const std::size_t size = program_->in_backup.bytes(); size != 0) {
    KeptVariables::Change change = program_->in_backup.store(backup_.data());
    if (backup_lost) change = {0, size};
    if (change.end != 0) {
      store({StorageKind::write_backup, static_cast<std::uint16_t>(core::kBackupBytes - size + change.begin),
             std::span(backup_).subspan(change.begin, change.end - change.begin)});
    }
    if (backup_lost) store({StorageKind::clear_clock_failure});
  }
  const KeptVariables& in_flash = program_->in_flash;
  if (in_flash.bytes() == 0 || in_flash.store(flash_.payload().data()).end == 0) return;
  if (!flash_.has_room(1)) store(flash_.erase_spare());
  store(flash_.append(in_flash.bytes()));
}

void Adapter::store(const core::StorageCommand& command) {
  for (core::StorageCommand& place : commands_->storage) {
    if (place.kind != StorageKind::none) continue;
    place = command;
    return;
  }
  magpie_fail("more than four storage commands in one event, with those for kept variables");
}

void Adapter::store_copy(core::StorageCommand command) {
  if (command.bytes.size() > kStagedBytes - staged_size_)
    magpie_fail("more than 1,280 bytes stored in one event");
  const auto copy = std::span(staged_).subspan(staged_size_, command.bytes.size());
  std::copy(command.bytes.begin(), command.bytes.end(), copy.begin());
  staged_size_ += copy.size();
  command.bytes = copy;
  store(command);
}

std::span<const std::uint8_t> Adapter::packet_copy(std::span<const std::uint8_t> bytes) {
  std::copy(bytes.begin(), bytes.end(), packet_.begin());
  return std::span(packet_).first(bytes.size());
}

void Adapter::deliver(const core::Delivery& delivery) {
  const std::size_t count = commands_->deliveries.size();
  if (count == deliveries_.size())
    magpie_fail("an event can deliver 64 readings; set the alarm to event->now for more");
  deliveries_[count] = delivery;
  commands_->deliveries = std::span(deliveries_).first(count + 1);
}

void Adapter::show(const core::Status& status, core::Duration time_offset) {
  status_ = status;
  time_offset_ = time_offset;
}

std::optional<core::NetworkTime> Adapter::network_time(core::LocalTime now) const {
  if (!status_.time_valid && !status_.keeps_time) return {};
  return core::NetworkTime{now.since_zero + time_offset_};
}

}  // namespace magpie::c
