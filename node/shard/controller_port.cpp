// The controller's side of core/port.h: one event in, a few commands out.
#include <algorithm>
#include <stdexcept>
#include <utility>

#include "shard/controller.h"

namespace magpie::node {

std::optional<Controller::Interrupt> Controller::pending_interrupt(const Baton& baton) const {
  if (!session_.firmware) return Interrupt{core::EventKind::boot, baton.now, {}};
  // The radio goes first, so that no other event can start a new window while this one's end is unseen.
  if (session_.radio_interrupt) return session_.radio_interrupt;
  if (!session_.wakes.empty()) return session_.wakes.front();
  if (baton.clock.alarm_time <= baton.now)
    return Interrupt{core::EventKind::alarm, baton.clock.alarm_time, {}};
  // Whenever a watch is met, the energy actor has been asked for the voltage.
  if (baton.energy.read_at != baton.now) return {};
  const bool above = session_.watch_above && baton.energy.voltage >= *session_.watch_above;
  const bool below = session_.watch_below && baton.energy.voltage < *session_.watch_below;
  if (above || below) return Interrupt{core::EventKind::threshold, baton.now, {}};
  return {};
}

bool Controller::step_firmware(Baton& baton) {
  if (!powered_ || baton.now < session_.free_at) return false;
  const std::optional<Interrupt> interrupt = pending_interrupt(baton);
  if (!interrupt) return false;
  if (baton.clock.read_at != baton.now || baton.clock.stamp_at != interrupt->time) {
    baton.clock.request.read_with_stamp = interrupt->time;
    baton.route.add(Part::clock);
  }
  if (baton.energy.read_at != baton.now) baton.route.add(Part::energy);
  if (baton.route.empty()) call_firmware(*interrupt, baton);
  return true;
}

std::optional<core::LocalTime> Controller::flicker_edge(const Baton& baton) const {
  if (!spec_.flicker || session_.flicker_on_since > baton.now) return {};
  constexpr Nanos kPeriod = std::chrono::microseconds{core::kFlickerPeriod.us};
  const Nanos age = baton.now.time_since_epoch() % kPeriod;
  if (baton.now - age - kPeriod < session_.flicker_on_since) return {};  // It takes two edges to lock.
  const Nanos counted = age - age % std::max(spec_.hardware.clock_resolution, Nanos{1});
  return baton.clock.now - core::microseconds(counted / std::chrono::microseconds{1});
}

void Controller::call_firmware(const Interrupt& interrupt, Baton& baton) {
  core::Event event{.kind = interrupt.kind,
                    .now = baton.clock.now,
                    .stamp = baton.clock.stamp,
                    .voltage = baton.energy.voltage,
                    .frame = interrupt.frame,
                    .sensor = session_.sensor,
                    .flicker_edge = flicker_edge(baton),
                    .flash_failed = std::exchange(session_.flash_failed, false)};
  switch (interrupt.kind) {
    case core::EventKind::boot:
      if (baton.clock.ram_lost) storage_to_change().lose_backup();
      baton.clock.ram_lost = false;
      event.clock_failed = baton.clock.failed;
      event.backup = storage_->backup();
      event.flash = storage_->flash();
      session_.firmware = spec_.firmware(spec_.config);
      break;
    case core::EventKind::packet:
    case core::EventKind::timeout: session_.radio_interrupt.reset(); break;
    case core::EventKind::wake: session_.wakes.erase(session_.wakes.begin()); break;
    case core::EventKind::alarm:
      // Spent: asking for the same alarm again sets it afresh.
      session_.alarm = core::kNever;
      baton.clock.request.alarm = core::kNever;
      baton.route.add(Part::clock);
      break;
    case core::EventKind::threshold: break;
  }

  core::Commands commands;
  if (spec_.probe) {
    for (const auto& remark : spec_.probe(*session_.firmware, baton.now, event, commands))
      baton.record(remark);
  } else {
    session_.firmware->handle(event, commands);
  }
  if (spec_.tap) spec_.tap(event, commands);

  core::Notes notes = commands.notes;
  notes.slot_data = false;
  core::Drop drop = commands.drop;
  if (notes.reading_dropped && drop.count == 0) drop = {1, core::DropCause::queue_full};
  if (notes != core::Notes{} || drop.count != 0) baton.record(record::Noted{notes, drop});
  const bool commits = std::any_of(commands.storage.begin(), commands.storage.end(), [](const auto& command) {
    return command.kind != core::StorageCommand::Kind::none;
  });
  if (commits) {
    session_.uncommitted_status = session_.firmware->status();
  } else {
    publish(session_.firmware->status(), baton);
  }
  report_low_store(event, commands, baton);
  if (commands.reception) baton.record(record::Delivered{*commands.reception});

  session_.work.clear();
  session_.free_at = baton.now;
  add_work(EnergyUse::cpu, spec_.hardware.mean_work_power(), spec_.hardware.event_time);
  start_radio(commands, baton);
  queue_jobs(commands);
  set_standing_requests(commands, baton);
  // The plan joins the round that carries the standing requests.
  plan_stale_ = true;
  step_plan(baton);
}

void Controller::set_standing_requests(const core::Commands& commands, Baton& baton) {
  if (commands.alarm != session_.alarm) {
    session_.alarm = commands.alarm;
    baton.clock.request.alarm = commands.alarm;
    baton.route.add(Part::clock);
  }
  if (commands.listen != baton.wake.pattern) {
    baton.wake.pattern = commands.listen;
    baton.route.add(Part::wake_receiver);
  }
  session_.flicker_on_since =
      commands.sense_flicker ? std::min(session_.flicker_on_since, baton.now) : kEndOfTime;
  session_.watch_above = commands.watch_above;
  session_.watch_below = commands.watch_below;
}

void Controller::start_radio(const core::Commands& commands, Baton& baton) {
  using Kind = core::RadioCommand::Kind;
  const core::RadioCommand& radio = commands.radio;
  const Hardware& hardware = spec_.hardware;
  if (radio.kind == Kind::none) return;
  session_.receiving.reset();
  if (radio.kind == Kind::receive) {
    if (radio.window < core::Duration{}) throw std::logic_error("negative receive window");
    const TrueTime start = session_.free_at;
    const TrueTime end = saturating_add(start, static_cast<__int128>(radio.window.us) * 1000);
    session_.receiving = {EnergyUse::radio_rx, hardware.rx_power, start, end};
    baton.record(record::Receive{start, end, baton.energy.voltage, commands.notes.slot_data});
    return;
  }
  const bool wake = radio.kind == Kind::send_wake;
  if (radio.frame.size > (wake ? core::kWakeFrameBytes : core::kPacketBytes)) {
    throw std::logic_error("frame too long for its radio");
  }
  const Load& load = wake ? add_work(EnergyUse::wur_tx, hardware.wur_tx_power, hardware.wur_airtime)
                          : add_work(EnergyUse::radio_tx, hardware.tx_power, hardware.packet_airtime);
  // Only the payload goes on the air, whatever the firmware left in the rest of its buffer.
  core::Frame frame{.size = radio.frame.size};
  std::copy_n(radio.frame.bytes.begin(), frame.size, frame.bytes.begin());
  baton.record(record::Transmit{wake ? Radio::wake : Radio::main, wake ? radio.pattern : core::WakePattern{},
                                frame, load.start, load.end, baton.energy.voltage, commands.notes.slot_data});
}

void Controller::queue_jobs(const core::Commands& commands) {
  const Hardware& hardware = spec_.hardware;
  if (commands.sample_sensor) {
    const Load& load = add_work(EnergyUse::sensor, hardware.mean_work_power(), hardware.sensor_time);
    session_.jobs.push_back({{}, load.start, load.end});
  }
  for (const core::StorageCommand& command : commands.storage) {
    if (command.kind == core::StorageCommand::Kind::none) continue;
    const Load& load = add_work(EnergyUse::storage, hardware.cpu_power, storage_->duration(command));
    session_.jobs.push_back({command, load.start, load.end});
  }
}

const Load& Controller::add_work(EnergyUse use, Power power, Nanos length) {
  session_.work.push_back({use, power, session_.free_at, session_.free_at + length});
  session_.free_at += length;
  return session_.work.back();
}

void Controller::report_low_store(const core::Event& event, const core::Commands& commands, Baton& baton) {
  const bool low = event.voltage < spec_.config.levels.wur_2x;
  if (event.kind == core::EventKind::boot) session_.awaits_charge = low;
  if (published_.cycle == core::Duration{}) return;
  const bool waits = low && commands.watch_above.has_value();
  const bool waited = std::exchange(session_.awaits_charge, waits);
  if (waits != waited || (low && !waits)) baton.record(record::LowStore{waits});
}

void Controller::publish(const core::Status& status, Baton& baton) {
  if (status.unsaved || status == published_) return;
  published_ = status;
  baton.record(record::StatusChange{status});
}

}  // namespace magpie::node
