// The order of things within an instant, the inputs, and power. controller_port.cpp has the firmware's side.
#include "node/controller.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace magpie::node {
namespace {

using PowerKind = record::PowerChange::Kind;

/// Whether the turn holds this instant's voltage. If not, asks for it.
bool has_voltage(Turn& turn) {
  if (turn.energy.read_at == turn.now) return true;
  turn.route.add(Part::energy);
  return false;
}

void signal_power(PowerEdge edge, Turn& turn) {
  turn.clock.request.power = edge;
  turn.wake.request.power = edge;
  turn.route.add(Part::clock);
  turn.route.add(Part::wake_receiver);
}

}  // namespace

Controller::Controller(DeviceSpec spec)
    : spec_(std::move(spec)),
      clock_power_(at_mean_rail(spec_.hardware,
                                {spec_.hardware.rtc_current.value + spec_.hardware.rtc_leakage.value})),
      refill_power_(at_mean_rail(spec_.hardware, spec_.hardware.rtc_refill)),
      sensor_(spec_.seed, spec_.config.id.value, "sensor"),
      storage_(std::make_unique<Storage>(spec_.hardware, spec_.seed, spec_.config.id)) {
  // Either would let a device go round in circles without time passing.
  if (spec_.hardware.event_time <= Nanos{}) throw std::invalid_argument("an event must take some time");
  if (spec_.config.levels.wur_2x <= spec_.config.levels.off) {
    throw std::invalid_argument("the boot level must be above the brownout level");
  }
}

void Controller::run(Turn& turn) {
  if (turn.snapshot != nullptr) {
    turn.snapshot->powered = powered_;
    if (session_.firmware)
      turn.snapshot->network_time = session_.firmware->network_time(turn.snapshot_reading);
    storage_->read_meters(*turn.snapshot);
    return;
  }
  while (turn.route.empty()) {
    if (step_input(turn) || step_job(turn) || step_power(turn) || step_interrupts(turn) ||
        step_firmware(turn) || step_plan(turn)) {
      continue;
    }
    turn.next_event = next_event(turn);
    if (turn.next_event >= limit(turn)) {
      turn.firmware = session_.firmware.get();
      return;
    }
    turn.now = turn.next_event;
  }
}

TrueTime Controller::limit(const Turn& turn) const {
  // A packet may end at any time after the horizon, but only inside a receive window.
  return session_.receiving ? std::clamp(session_.receiving->start, turn.horizon, turn.quiet_until)
                            : turn.quiet_until;
}

TrueTime Controller::next_event(const Turn& turn) const {
  TrueTime next = std::min({turn.energy.next_crossing, turn.clock.dry_at, turn.wake.next_interrupt});
  if (!turn.inputs.empty()) next = std::min(next, turn.inputs.back().time);
  if (!powered_) return next;
  if (!session_.jobs.empty()) next = std::min(next, stop_time(session_.jobs.front()));
  if (session_.receiving) next = std::min(next, session_.receiving->end);
  const bool held = !session_.firmware || session_.radio_interrupt || !session_.wakes.empty();
  return std::min(next, held ? session_.free_at : std::max(session_.free_at, turn.clock.alarm_time));
}

bool Controller::step_input(Turn& turn) {
  if (turn.inputs.empty() || turn.inputs.back().time > turn.now) return false;
  const auto& what = turn.inputs.back().what;
  const bool may_end_power =
      std::holds_alternative<input::Supply>(what) || std::holds_alternative<input::ClockLoss>(what);
  if (may_end_power && !has_voltage(turn)) return true;
  std::visit([&, this](const auto& input) { this->apply(input, turn); }, what);
  turn.inputs.pop_back();
  const bool only_a_wake =
      turn.wake.request.heard && !turn.wake.fired && !plan_stale_ && turn.energy.read_at != turn.now;
  if (only_a_wake) turn.wake.request.idle_until = std::min(next_event(turn), limit(turn));
  return true;
}

void Controller::apply(const input::Supply& supply, Turn& turn) {
  connected_ = supply.connected;
  plan_stale_ = true;
  if (!connected_ && powered_) power_down(PowerKind::outage, turn);
}

void Controller::apply(const input::ClockLoss& /*loss*/, Turn& turn) {
  if (powered_) power_down(PowerKind::reset, turn);
  turn.clock.request.fail = true;
  turn.route.add(Part::clock);
}

void Controller::apply(const input::SetDrift& change, Turn& turn) {
  turn.clock.request.drift = change.drift;
  turn.route.add(Part::clock);
}

void Controller::apply(const input::ScaleHarvest& change, Turn& turn) {
  turn.energy.request.harvest_factor = change.factor;
  turn.route.add(Part::energy);
  plan_stale_ = true;
}

void Controller::apply(const input::CutNextWrite& cut, Turn& turn) { cut_ = {cut.fraction, turn.now}; }

void Controller::apply(const input::CorruptStorage& fault, Turn& /*turn*/) { storage_->corrupt(fault); }

void Controller::apply(const input::Packet& packet, Turn& turn) {
  if (!session_.receiving || turn.now <= session_.receiving->start) return;
  session_.receiving.reset();
  session_.radio_interrupt = {core::EventKind::packet, turn.now, packet.frame};
  plan_stale_ = true;
}

void Controller::apply(const input::Wake& wake, Turn& turn) {
  turn.wake.request.heard = wake;
  turn.route.add(Part::wake_receiver);
}

TrueTime Controller::stop_time(const Job& job) const {
  using Kind = core::StorageCommand::Kind;
  const bool writes = job.command.kind != Kind::none && job.command.kind != Kind::clear_clock_failure;
  if (!cut_ || !writes || job.start < cut_->since || job.end == job.start) return job.end;
  const Nanos length = job.end - job.start;
  const Nanos part{static_cast<std::int64_t>(static_cast<double>(length.count()) * cut_->fraction)};
  return job.start + std::clamp(part, Nanos{}, length - Nanos{1});
}

bool Controller::step_job(Turn& turn) {
  if (session_.jobs.empty() || stop_time(session_.jobs.front()) > turn.now) return false;
  const Job job = session_.jobs.front();
  if (turn.now < job.end) {
    if (!has_voltage(turn)) return true;
    cut_.reset();
    power_down(PowerKind::reset, turn);
    return true;
  }
  session_.jobs.erase(session_.jobs.begin());
  if (job.command.kind == core::StorageCommand::Kind::none) {
    session_.sensor = static_cast<std::uint16_t>(sensor_.next());
    turn.record(record::SensorRead{session_.sensor});
    return true;
  }
  turn.record(storage_->apply(job.command, job.end - job.start));
  if (job.command.kind == core::StorageCommand::Kind::clear_clock_failure) {
    turn.clock.request.clear_failure = true;
    turn.route.add(Part::clock);
  }
  if (session_.jobs.empty() && session_.uncommitted_status) {
    publish(*session_.uncommitted_status, turn);
    session_.uncommitted_status.reset();
  }
  return true;
}

bool Controller::step_power(Turn& turn) {
  if (turn.energy.next_crossing <= turn.now) {
    if (!has_voltage(turn)) return true;
    turn.energy.next_crossing = kEndOfTime;
    plan_stale_ = true;
  }
  if (turn.energy.read_at != turn.now) return false;
  const core::Thresholds& levels = spec_.config.levels;
  if (powered_) {
    if (turn.energy.voltage >= levels.off) return false;
    power_down(PowerKind::brownout, turn);
    return true;
  }
  const bool resetting = std::exchange(resetting_, false);
  if (!connected_ || turn.energy.voltage < (resetting ? levels.off : levels.wur_2x)) return false;
  power_up(turn);
  return true;
}

void Controller::power_up(Turn& turn) {
  powered_ = true;
  plan_stale_ = true;
  session_.free_at = turn.now;
  add_work(EnergyUse::cpu, spec_.hardware.cpu_power, spec_.hardware.boot_time);
  turn.record(record::PowerChange{PowerKind::boot, turn.energy.voltage});
  signal_power(PowerEdge::up, turn);
}

void Controller::power_down(PowerKind kind, Turn& turn) {
  if (!session_.jobs.empty()) {
    const Job& job = session_.jobs.front();
    if (job.command.kind != core::StorageCommand::Kind::none && job.start <= turn.now) {
      turn.record(storage_->apply(job.command, turn.now - job.start));
    }
  }
  std::destroy_at(&session_);
  std::construct_at(&session_);
  powered_ = false;
  resetting_ = kind == PowerKind::reset;
  plan_stale_ = true;
  turn.record(record::PowerChange{kind, turn.energy.voltage});
  turn.wake.pattern.reset();
  turn.wake.fired.reset();
  signal_power(PowerEdge::down, turn);
}

bool Controller::step_interrupts(Turn& turn) {
  if (turn.wake.fired) {
    session_.wakes.push_back({core::EventKind::wake, turn.now, *turn.wake.fired});
    turn.wake.fired.reset();
  }
  if (session_.receiving && session_.receiving->end <= turn.now) {
    session_.receiving.reset();
    session_.radio_interrupt = {core::EventKind::timeout, turn.now, {}};
  }
  if (turn.wake.next_interrupt <= turn.now) {
    turn.route.add(Part::wake_receiver);
    turn.ask_for_readings();
  }
  if (turn.clock.dry_at <= turn.now) turn.route.add(Part::clock);
  return !turn.route.empty();
}

bool Controller::step_plan(Turn& turn) {
  if (!std::exchange(plan_stale_, false)) return false;
  EnergyExchange& energy = turn.energy;
  energy.request.replan = true;
  turn.route.add(Part::energy);
  energy.loads.assign(session_.work.begin(), session_.work.end());
  if (!powered_) {
    energy.watch = {};
    if (connected_) energy.watch.above = spec_.config.levels.wur_2x;
    return true;
  }
  energy.loads.push_back({EnergyUse::sleep, spec_.hardware.sleep_power, turn.now, kEndOfTime});
  energy.loads.push_back({EnergyUse::clock, clock_power_, turn.now, kEndOfTime});
  energy.loads.push_back({EnergyUse::clock, refill_power_, turn.now, turn.clock.refilled_at});
  if (session_.flicker_on_since <= turn.now) {
    energy.loads.push_back({EnergyUse::sensor, spec_.hardware.flicker_power, turn.now, kEndOfTime});
  }
  if (session_.receiving) energy.loads.push_back(*session_.receiving);
  energy.watch = {.floor = spec_.config.levels.off,
                  .below = session_.watch_below,
                  .above = session_.watch_above,
                  .from = session_.free_at,
                  .until = session_.receiving ? session_.receiving->end : kEndOfTime};
  return true;
}

}  // namespace magpie::node
