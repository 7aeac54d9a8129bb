// The controller's side of core/port.h: one event in, a few commands out.
#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/receptions.h"
#include "linked/controller.h"

namespace magpie::node {

std::optional<LinkedController::Interrupt> LinkedController::pending_interrupt(const Context& context) const {
  if (!session_.firmware) return Interrupt{core::EventKind::boot, context.now(), {}};
  // The radio goes first, so that no other event can start a new window while this one's end is unseen.
  if (session_.radio_interrupt) return session_.radio_interrupt;
  if (!session_.wakes.empty()) return session_.wakes.front();
  if (context.clock().alarm.time <= context.now())
    return Interrupt{core::EventKind::alarm, context.clock().alarm.time, {}};
  if (alarms_.next() <= context.now()) return Interrupt{core::EventKind::threshold, context.now(), {}};
  // Whenever a watch is met, the energy actor has been asked for the voltage.
  if (!context.knows_voltage()) return {};
  const bool above = session_.watch_above && context.voltage() >= *session_.watch_above;
  const bool below = session_.watch_below && context.voltage() < *session_.watch_below;
  if (above || below) return Interrupt{core::EventKind::threshold, context.now(), {}};
  return {};
}

bool LinkedController::step_firmware(Context& context) {
  if (!powered_ || context.now() < session_.free_at) return false;
  const std::optional<Interrupt> interrupt = pending_interrupt(context);
  if (!interrupt) return false;
  const bool has_time = context.has_clock_reading(interrupt->time);
  if (context.has_voltage() && has_time) call_firmware(*interrupt, context);
  return true;
}

std::optional<core::LocalTime> LinkedController::flicker_edge(const Context& context) const {
  if (!spec_.flicker || session_.flicker_on_since > context.now()) return {};
  constexpr Nanos kPeriod = std::chrono::microseconds{core::kFlickerPeriod.us};
  const Nanos age = context.now().time_since_epoch() % kPeriod;
  if (context.now() - age - kPeriod < session_.flicker_on_since) return {};  // It takes two edges to lock.
  const Nanos counted = age - age % std::max(spec_.hardware.clock_resolution, Nanos{1});
  return context.clock_reading().reading - core::microseconds(counted / std::chrono::microseconds{1});
}

void LinkedController::call_firmware(const Interrupt& interrupt, Context& context) {
  core::Event event{.kind = interrupt.kind,
                    .now = context.clock_reading().reading,
                    .stamp = context.clock_reading().stamp,
                    .voltage = context.voltage(),
                    .frame = interrupt.frame,
                    .sensor = session_.sensor.value,
                    .flicker_edge = flicker_edge(context),
                    .flash_failed = std::exchange(session_.flash_failed, false),
                    .level = interrupt.level,
                    .further = session_.sensor.further};
  switch (interrupt.kind) {
    case core::EventKind::boot:
      if (context.take_ram_loss()) storage_.lose_backup();
      event.clock_failed = context.clock().failed;
      event.backup = storage_.backup();
      event.flash = storage_.flash();
      event.entropy = static_cast<std::uint32_t>(entropy_.next());
      alarms_.pass_all_until(context.now());
      session_.firmware = spec_.firmware(spec_.config);
      break;
    case core::EventKind::packet: event.long_packet = long_packet_; [[fallthrough]];
    case core::EventKind::sensed:
    case core::EventKind::timeout: session_.radio_interrupt.reset(); break;
    case core::EventKind::wake: session_.wakes.erase(session_.wakes.begin()); break;
    case core::EventKind::alarm: break;
    case core::EventKind::threshold: event.sensor_alarm = alarms_.pass_all_until(context.now()); break;
  }

  core::Commands commands;
  if (spec_.probe) {
    for (const auto& remark : spec_.probe(*session_.firmware, context.now(), event, commands))
      context.record(remark);
  } else {
    session_.firmware->handle(event, commands);
  }
  if (spec_.tap) spec_.tap(event, commands);

  core::Notes notes = commands.notes;
  notes.slot_data = false;
  core::Drop drop = commands.drop;
  if (notes.reading_dropped && drop.count == 0) drop = {1, core::DropCause::queue_full};
  if (notes != core::Notes{} || drop.count != 0) context.record(record::Noted{drop, notes});
  const bool commits = std::any_of(commands.storage.begin(), commands.storage.end(), [](const auto& command) {
    return command.kind != core::StorageCommand::Kind::none;
  });
  if (commits) {
    session_.uncommitted_status = session_.firmware->status();
  } else {
    publish(session_.firmware->status(), context);
  }
  report_low_store(event, commands, context);
  core::for_each_reception(commands,
                           [&](const core::Reception& each) { context.record(record::Delivered{each}); });

  session_.work.clear();
  session_.free_at = context.now();
  add_work(EnergyUse::cpu, spec_.hardware.mean_work_power(), spec_.hardware.event_time);
  if (commands.computation != core::Duration{}) compute(commands.computation);
  start_radio(commands, context);
  queue_jobs(commands);
  set_standing_requests(commands, interrupt.kind == core::EventKind::alarm, context);
  plan_stale_ = true;
}

void LinkedController::compute(core::Duration span) {
  if (span < core::Duration{} || span > core::kLongestComputation)
    throw std::logic_error("an event may compute for up to a second");
  add_work(EnergyUse::cpu, spec_.hardware.cpu_power, std::chrono::microseconds{span.us});
}

void LinkedController::set_standing_requests(const core::Commands& commands, bool alarm_spent,
                                             Context& context) {
  // Asking again for an alarm that has fired sets it afresh.
  if (std::exchange(session_.alarm, commands.alarm) != commands.alarm || alarm_spent)
    context.set_alarm(commands.alarm, session_.free_at);
  context.listen(commands.listen);
  session_.flicker_on_since =
      commands.sense_flicker ? std::min(session_.flicker_on_since, context.now()) : kEndOfTime;
  session_.watch_above = commands.watch_above;
  session_.watch_below = commands.watch_below;
}

void LinkedController::start_radio(const core::Commands& commands, Context& context) {
  using Kind = core::RadioCommand::Kind;
  const Kind kind = commands.radio.kind;
  if (kind == Kind::none) return;
  session_.receiving.reset();
  kind == Kind::receive || kind == Kind::sense ? open_window(commands, context) : send(commands, context);
}

std::uint32_t LinkedController::carrier_khz(const core::RadioCommand& radio) const {
  if (radio.channel >= core::kChannels) throw std::logic_error("a channel above 127");
  const std::uint32_t carrier = spec_.hardware.radio.carrier_khz + radio.channel * core::kChannelSpacingKhz;
  if (carrier > kHighestCarrierKhz) throw std::logic_error("a channel above the radio's 958 MHz");
  return carrier;
}

void LinkedController::open_window(const core::Commands& commands, Context& context) {
  const core::RadioCommand& radio = commands.radio;
  const Hardware& hardware = spec_.hardware;
  if (radio.window < core::Duration{}) throw std::logic_error("negative receive window");
  const TrueTime start = session_.free_at;
  record::Receive window{.start = start,
                         .end = saturating_add(start, static_cast<__int128>(radio.window.us) * 1000),
                         .voltage = context.voltage(),
                         .carrier_khz = carrier_khz(radio)};
  if (radio.kind == core::RadioCommand::Kind::receive) {
    window.slot_data = commands.notes.slot_data;
    session_.receiving = {EnergyUse::radio_rx, hardware.rx_power, start, window.end};
  } else {
    if (radio.window > core::kLongestSensing) throw std::logic_error("carrier sense for more than a minute");
    const Nanos length = std::max(window.end - start, hardware.shortest_sensing());
    window.end = add_work(EnergyUse::radio_rx, hardware.rx_power, length).end;
    window.measure = record::Receive::Measure::strongest;
    session_.sensing_from = start;
  }
  context.record(window);
}

void LinkedController::send(const core::Commands& commands, Context& context) {
  const core::RadioCommand& radio = commands.radio;
  const Hardware& hardware = spec_.hardware;
  const bool wake = radio.kind == core::RadioCommand::Kind::send_wake;
  const std::span<const std::uint8_t> bytes = radio.bytes();
  const std::size_t longest = hardware.radio.physical ? core::kLongPacketBytes : core::kPacketBytes;
  if (radio.frame.size > core::kPacketBytes || bytes.size() > (wake ? core::kWakeFrameBytes : longest))
    throw std::logic_error("frame too long for its radio");

  std::optional<HalfDbm> power;
  Power draw = wake ? hardware.wur_tx_draw() : hardware.tx_draw();
  if (radio.power) {
    if (*radio.power < core::kLeastPower || *radio.power > core::kMostPower)
      throw std::logic_error("a power outside the amplifier's -30 to +20 dBm");
    power = HalfDbm::of(*radio.power);
    draw = draw_at(wake ? hardware.wur_tx_power : hardware.tx_power, *power);
  }
  const Load& load = wake ? add_work(EnergyUse::wur_tx, draw, hardware.wur_airtime)
                          : add_work(EnergyUse::radio_tx, draw, hardware.airtime_of(bytes.size()));
  // Only the payload goes on the air, whatever the firmware left in the rest of its buffer.
  context.record(record::Transmit{wake ? Radio::wake : Radio::main,
                                  wake ? radio.pattern : core::WakePattern{}, first_frame_of(bytes),
                                  load.start, load.end, context.voltage(), commands.notes.slot_data, power,
                                  carrier_khz(radio), packet_bits(bytes.size())});
  for_each_further_frame(bytes, [&](const core::Frame& more) { context.record(record::MoreBytes{more}); });
}

void LinkedController::queue_jobs(const core::Commands& commands) {
  const Hardware& hardware = spec_.hardware;
  if (commands.sample_sensor) {
    const Load& load = add_work(EnergyUse::sensor, hardware.mean_work_power(),
                                hardware.sensor_time * (1 + spec_.config.further_values));
    session_.jobs.push_back({{}, load.start, load.end});
  }
  for (const core::StorageCommand& command : commands.storage) {
    if (command.kind == core::StorageCommand::Kind::none) continue;
    const Load& load = add_work(EnergyUse::storage, hardware.cpu_power, storage_.duration(command));
    session_.jobs.push_back({command, load.start, load.end});
  }
}

const Load& LinkedController::add_work(EnergyUse use, Power power, Nanos length) {
  session_.work.push_back({use, power, session_.free_at, session_.free_at + length});
  session_.free_at += length;
  return session_.work.back();
}

void LinkedController::report_low_store(const core::Event& event, const core::Commands& commands,
                                        Context& context) {
  const bool low = event.voltage < levels_.boot;
  if (event.kind == core::EventKind::boot) session_.awaits_charge = low;
  if (published_.cycle == core::Duration{}) return;
  const bool waits = low && commands.watch_above.has_value();
  const bool waited = std::exchange(session_.awaits_charge, waits);
  if (waits != waited || (low && !waits)) context.record(record::LowStore{waits});
}

void LinkedController::publish(const core::Status& status, Context& context) {
  if (status.unsaved || status == published_) return;
  published_ = status;
  context.record(record::StatusChange{status});
}

}  // namespace magpie::node
