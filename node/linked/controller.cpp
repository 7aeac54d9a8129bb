// The order of things within an instant, the inputs, and power. controller_port.cpp has the firmware's side.
#include "linked/controller.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace magpie::node {
namespace {

using PowerKind = record::PowerChange::Kind;

}  // namespace

LinkedController::LinkedController(DeviceSpec spec)
    : spec_(std::move(spec)),
      levels_(supply_levels(spec_.hardware)),
      clock_power_(at_mean_rail(spec_.hardware,
                                {spec_.hardware.rtc_current.value + spec_.hardware.rtc_leakage.value})),
      refill_power_(at_mean_rail(spec_.hardware, spec_.hardware.rtc_refill)),
      sensor_(spec_.seed, spec_.config.id.value, "sensor"),
      entropy_(spec_.seed, spec_.config.id.value, "entropy"),
      alarms_(spec_.alarms, spec_.seed, spec_.config.id),
      storage_(spec_.hardware, spec_.seed, spec_.config.id) {
  // Either would let a device go round in circles without time passing.
  if (spec_.hardware.event_time <= Nanos{}) throw std::invalid_argument("an event must take some time");
  if (levels_.boot <= levels_.off) {
    throw std::invalid_argument("the boot level must be above the brownout level");
  }
}

// Most steps find nothing to do, which costs less than calling them would.
[[gnu::flatten]] void LinkedController::run(Context& context) {
  while (!context.awaits()) {
    if (step_input(context) || step_job(context) || step_power(context) || step_interrupts(context) ||
        step_firmware(context) || step_plan(context)) {
      continue;
    }
    TrueTime next = std::min(next_interrupt(context), context.next_crossing());
    if (!session_.jobs.empty()) next = std::min(next, stop_time(session_.jobs.front()));
    if (next >= context.limit(receiving_from())) return context.stop(next, receiving_from());
    context.move_to(next);
  }
}

void LinkedController::read_meters(core::LocalTime reading, DeviceSnapshot& meters) const {
  meters.powered = powered_;
  if (session_.firmware) meters.network_time = session_.firmware->network_time(reading);
  storage_.read_meters(meters);
}

TrueTime LinkedController::next_interrupt(const Context& context) const {
  TrueTime next = context.next_stimulus();
  if (!powered_) return next;
  if (session_.receiving) next = std::min(next, session_.receiving->end);
  const bool held = !session_.firmware || session_.radio_interrupt || !session_.wakes.empty();
  const TrueTime alarm = std::min(context.clock().alarm.time, alarms_.next());
  return std::min(next, held ? session_.free_at : std::max(session_.free_at, alarm));
}

bool LinkedController::step_input(Context& context) {
  const Input* const due = context.due_input();
  if (due == nullptr) return false;
  if (may_end_power(*due) && !context.has_voltage()) return true;
  std::visit([&, this](const auto& input) { this->apply(input, context); }, due->what);
  context.finish_input();
  return true;
}

void LinkedController::apply(const input::Supply& supply, Context& context) {
  connected_ = supply.connected;
  plan_stale_ = true;
  if (!connected_ && powered_) power_down(PowerKind::outage, context);
}

void LinkedController::apply(const input::ClockLoss& /*loss*/, Context& context) {
  if (powered_) power_down(PowerKind::reset, context);
  context.fail_oscillator();
}

void LinkedController::apply(const input::SetDrift& change, Context& context) {
  context.change_drift(change.drift);
}

void LinkedController::apply(const input::ScaleHarvest& change, Context& context) {
  context.scale_harvest(change.factor);
  plan_stale_ = true;
}

void LinkedController::apply(const input::CutNextWrite& cut, Context& context) {
  cut_ = {cut.fraction, context.now()};
}

void LinkedController::apply(const input::CorruptStorage& fault, Context& /*context*/) {
  storage_.corrupt(fault);
}

void LinkedController::apply(const input::MoreBytes& more, Context& /*context*/) {
  append(more_bytes_, more.frame);
}

void LinkedController::apply(const input::Packet& packet, Context& context) {
  const std::vector<std::uint8_t> more = std::exchange(more_bytes_, {});
  if (!session_.receiving || context.now() <= session_.receiving->start) return;
  session_.receiving.reset();
  session_.radio_interrupt = {core::EventKind::packet, context.now(), packet.frame, packet.level.whole()};
  plan_stale_ = true;
  long_packet_.clear();
  if (more.empty()) return;
  append(long_packet_, std::exchange(session_.radio_interrupt->frame, {}));
  long_packet_.insert(long_packet_.end(), more.begin(), more.end());
}

void LinkedController::apply(const input::Level& sensed, Context& context) {
  if (context.now() <= session_.sensing_from) return;
  session_.sensing_from = kEndOfTime;
  session_.radio_interrupt = {core::EventKind::sensed, context.now(), {}, sensed.level.whole()};
  plan_stale_ = true;
}

void LinkedController::apply(const input::Wake& wake, Context& context) { context.hear(wake); }

TrueTime LinkedController::stop_time(const Job& job) const {
  using Kind = core::StorageCommand::Kind;
  const bool writes = job.command.kind != Kind::none && job.command.kind != Kind::clear_clock_failure;
  if (!cut_ || !writes || job.start < cut_->since || job.end == job.start) return job.end;
  const Nanos length = job.end - job.start;
  const Nanos part{static_cast<std::int64_t>(static_cast<double>(length.count()) * cut_->fraction)};
  return job.start + std::clamp(part, Nanos{}, length - Nanos{1});
}

bool LinkedController::step_job(Context& context) {
  if (session_.jobs.empty() || stop_time(session_.jobs.front()) > context.now()) return false;
  const Job job = session_.jobs.front();
  if (context.now() < job.end) {
    if (!context.has_voltage()) return true;
    cut_.reset();
    power_down(PowerKind::reset, context);
    return true;
  }
  session_.jobs.erase(session_.jobs.begin());
  if (job.command.kind == core::StorageCommand::Kind::none) {
    const auto draw = [this] { return static_cast<std::uint16_t>(sensor_.next()); };
    session_.sensor = {spec_.signal.steps ? spec_.signal.spell_at(context.now()).value : draw()};
    for (core::FurtherValues& further = session_.sensor.further; further.count < spec_.config.further_values;)
      further.values.at(further.count++) = draw();
    context.record(session_.sensor);
    return true;
  }
  const record::Commit commit = storage_.apply(job.command, job.end - job.start);
  context.record(commit);
  session_.flash_failed |= commit.failed;
  if (job.command.kind == core::StorageCommand::Kind::clear_clock_failure) context.clear_failure_flag();
  if (session_.jobs.empty() && session_.uncommitted_status) {
    if (!session_.flash_failed) publish(*session_.uncommitted_status, context);
    session_.uncommitted_status.reset();
  }
  return true;
}

bool LinkedController::step_power(Context& context) {
  if (context.next_crossing() <= context.now()) {
    if (!context.has_voltage()) return true;
    context.clear_crossing();
    plan_stale_ = true;
  }
  if (!context.knows_voltage()) return false;
  if (powered_) {
    if (context.voltage() >= levels_.off) return false;
    power_down(PowerKind::brownout, context);
    return true;
  }
  const bool resetting = std::exchange(resetting_, false);
  if (!connected_ || context.voltage() < (resetting ? levels_.off : levels_.boot)) return false;
  power_up(context);
  return true;
}

void LinkedController::power_up(Context& context) {
  powered_ = true;
  plan_stale_ = true;
  session_.free_at = context.now();
  add_work(EnergyUse::cpu, spec_.hardware.cpu_power, spec_.hardware.boot_time);
  context.record(record::PowerChange{PowerKind::boot, context.voltage()});
  context.power_returns();
}

void LinkedController::power_down(PowerKind kind, Context& context) {
  if (!session_.jobs.empty()) {
    const Job& job = session_.jobs.front();
    if (job.command.kind != core::StorageCommand::Kind::none && job.start <= context.now()) {
      context.record(storage_.apply(job.command, context.now() - job.start));
    }
  }
  std::destroy_at(&session_);
  std::construct_at(&session_);
  powered_ = false;
  resetting_ = kind == PowerKind::reset;
  plan_stale_ = true;
  context.record(record::PowerChange{kind, context.voltage()});
  context.power_fails();
}

bool LinkedController::step_interrupts(Context& context) {
  const std::optional<core::Frame> frame = context.take_wake_frame();
  if (frame) session_.wakes.push_back({core::EventKind::wake, context.now(), *frame});
  if (session_.receiving && session_.receiving->end <= context.now()) {
    session_.receiving.reset();
    session_.radio_interrupt = {core::EventKind::timeout, context.now(), {}};
  }
  context.take_dry_clock();
  return frame || context.awaits();
}

bool LinkedController::step_plan(Context& context) {
  if (!std::exchange(plan_stale_, false)) return false;
  const TrueTime now = context.now();
  // A write that is to be cut needs the voltage sooner than any interrupt.
  message::LoadsChange change{.next_reading = cut_ ? now : next_interrupt(context),
                              .certain_until = context.limit(receiving_from())};
  change.loads.assign(session_.work.begin(), session_.work.end());
  if (powered_) {
    const Hardware& hardware = spec_.hardware;
    change.baseload = {
        .sleep = hardware.sleep_power + (session_.watch_above ? hardware.watch_power : Power{}),
        .clock = clock_power_,
        .sensor = session_.flicker_on_since <= now ? hardware.flicker_power : Power{}};
    if (context.clock().refilled_at > now)
      change.loads.push_back({EnergyUse::clock, refill_power_, now, context.clock().refilled_at});
    if (session_.receiving) change.loads.push_back(*session_.receiving);
    change.watch = {.floor = levels_.off,
                    .below = session_.watch_below,
                    .above = session_.watch_above,
                    .from = session_.free_at,
                    .until = session_.receiving ? session_.receiving->end : kEndOfTime};
  } else if (connected_) {
    change.watch.above = levels_.boot;
  }
  context.change_loads(std::move(change));
  return true;
}

}  // namespace magpie::node
