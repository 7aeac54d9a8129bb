// The order of things within an instant, the inputs, and power. controller_port.cpp has the firmware's side.
#include "shard/controller.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "node/plain_firmware.h"

namespace magpie::node {
namespace {

using PowerKind = record::PowerChange::Kind;

}  // namespace

Controller::Controller(DeviceSpec spec)
    : spec_(std::move(spec)),
      clock_power_(at_mean_rail(spec_.hardware,
                                {spec_.hardware.rtc_current.value + spec_.hardware.rtc_leakage.value})),
      refill_power_(at_mean_rail(spec_.hardware, spec_.hardware.rtc_refill)),
      sensor_(spec_.seed, spec_.config.id.value, "sensor"),
      storage_(std::make_shared<Storage>(spec_.hardware, spec_.seed, spec_.config.id)) {
  // Either would let a device go round in circles without time passing.
  if (spec_.hardware.event_time <= Nanos{}) throw std::invalid_argument("an event must take some time");
  if (spec_.config.levels.wur_2x <= spec_.config.levels.off) {
    throw std::invalid_argument("the boot level must be above the brownout level");
  }
}

// Most steps find nothing to do, which costs less than calling them would.
[[gnu::flatten]] void Controller::run(Baton& baton) {
  if (baton.snapshot != nullptr) {
    baton.snapshot->powered = powered_;
    if (session_.firmware)
      baton.snapshot->network_time = session_.firmware->network_time(baton.snapshot_reading);
    storage_->read_meters(*baton.snapshot);
    return;
  }
  while (baton.route.empty()) {
    if (step_input(baton) || step_job(baton) || step_power(baton) || step_interrupts(baton) ||
        step_firmware(baton) || step_plan(baton)) {
      continue;
    }
    baton.next_event = next_event(baton);
    if (baton.next_event >= limit(baton)) {
      const bool sleeps =
          session_.firmware && !session_.receiving && baton.next_event == baton.clock.alarm_time;
      baton.sure_alarm = sleeps && baton.next_event >= session_.free_at ? baton.next_event : kEndOfTime;
      baton.firmware = session_.firmware.get();
      return;
    }
    baton.now = baton.next_event;
  }
}

std::span<std::byte> Controller::firmware_memory() {
  const auto* plain = spec_.firmware.target<PlainFirmware>();
  return plain != nullptr && session_.firmware ? plain->memory(*session_.firmware) : std::span<std::byte>{};
}

Storage& Controller::storage_to_change() {
  if (storage_.use_count() > 1) storage_ = std::make_shared<Storage>(*storage_);
  return *storage_;
}

TrueTime Controller::limit(const Baton& baton) const {
  // A packet may end at any time after the horizon, but only inside a receive window.
  return session_.receiving ? std::clamp(session_.receiving->start, baton.horizon, baton.quiet_until)
                            : baton.quiet_until;
}

TrueTime Controller::next_event(const Baton& baton) const {
  TrueTime next = std::min({baton.energy.next_crossing, baton.clock.dry_at, baton.wake.next_interrupt});
  if (!baton.inputs.empty()) next = std::min(next, baton.inputs.back().time);
  if (!powered_) return next;
  if (!session_.jobs.empty()) next = std::min(next, stop_time(session_.jobs.front()));
  if (session_.receiving) next = std::min(next, session_.receiving->end);
  const bool held = !session_.firmware || session_.radio_interrupt || !session_.wakes.empty();
  return std::min(next, held ? session_.free_at : std::max(session_.free_at, baton.clock.alarm_time));
}

bool Controller::step_input(Baton& baton) {
  if (baton.inputs.empty() || baton.inputs.back().time > baton.now) return false;
  const auto& what = baton.inputs.back().what;
  const bool may_end_power =
      std::holds_alternative<input::Supply>(what) || std::holds_alternative<input::ClockLoss>(what);
  if (may_end_power && !baton.has_voltage()) return true;
  std::visit([&, this](const auto& input) { this->apply(input, baton); }, what);
  baton.inputs.pop_back();
  const bool only_a_wake =
      baton.wake.request.heard && !baton.wake.fired && !plan_stale_ && baton.energy.read_at != baton.now;
  if (only_a_wake) baton.wake.request.idle_until = std::min(next_event(baton), limit(baton));
  return true;
}

void Controller::apply(const input::Supply& supply, Baton& baton) {
  connected_ = supply.connected;
  plan_stale_ = true;
  if (!connected_ && powered_) power_down(PowerKind::outage, baton);
}

void Controller::apply(const input::ClockLoss& /*loss*/, Baton& baton) {
  if (powered_) power_down(PowerKind::reset, baton);
  baton.clock.request.fail = true;
  baton.route.add(Part::clock);
}

void Controller::apply(const input::SetDrift& change, Baton& baton) {
  baton.clock.request.drift = change.drift;
  baton.route.add(Part::clock);
}

void Controller::apply(const input::ScaleHarvest& change, Baton& baton) {
  baton.energy.request.harvest_factor = change.factor;
  baton.route.add(Part::energy);
  plan_stale_ = true;
}

void Controller::apply(const input::CutNextWrite& cut, Baton& baton) { cut_ = {cut.fraction, baton.now}; }

void Controller::apply(const input::CorruptStorage& fault, Baton& /*baton*/) {
  storage_to_change().corrupt(fault);
}

void Controller::apply(const input::Packet& packet, Baton& baton) {
  if (!session_.receiving || baton.now <= session_.receiving->start) return;
  session_.receiving.reset();
  session_.radio_interrupt = {core::EventKind::packet, baton.now, packet.frame};
  plan_stale_ = true;
}

void Controller::apply(const input::Wake& wake, Baton& baton) {
  baton.wake.request.heard = wake;
  baton.route.add(Part::wake_receiver);
}

TrueTime Controller::stop_time(const Job& job) const {
  using Kind = core::StorageCommand::Kind;
  const bool writes = job.command.kind != Kind::none && job.command.kind != Kind::clear_clock_failure;
  if (!cut_ || !writes || job.start < cut_->since || job.end == job.start) return job.end;
  const Nanos length = job.end - job.start;
  const Nanos part{static_cast<std::int64_t>(static_cast<double>(length.count()) * cut_->fraction)};
  return job.start + std::clamp(part, Nanos{}, length - Nanos{1});
}

bool Controller::step_job(Baton& baton) {
  if (session_.jobs.empty() || stop_time(session_.jobs.front()) > baton.now) return false;
  const Job job = session_.jobs.front();
  if (baton.now < job.end) {
    if (!baton.has_voltage()) return true;
    cut_.reset();
    power_down(PowerKind::reset, baton);
    return true;
  }
  session_.jobs.erase(session_.jobs.begin());
  if (job.command.kind == core::StorageCommand::Kind::none) {
    session_.sensor = static_cast<std::uint16_t>(sensor_.next());
    baton.record(record::SensorRead{session_.sensor});
    return true;
  }
  const record::Commit commit = storage_to_change().apply(job.command, job.end - job.start);
  baton.record(commit);
  session_.flash_failed |= commit.failed;
  if (job.command.kind == core::StorageCommand::Kind::clear_clock_failure) {
    baton.clock.request.clear_failure = true;
    baton.route.add(Part::clock);
  }
  if (session_.jobs.empty() && session_.uncommitted_status) {
    if (!session_.flash_failed) publish(*session_.uncommitted_status, baton);
    session_.uncommitted_status.reset();
  }
  return true;
}

bool Controller::step_power(Baton& baton) {
  if (baton.energy.next_crossing <= baton.now) {
    if (!baton.has_voltage()) return true;
    baton.energy.next_crossing = kEndOfTime;
    plan_stale_ = true;
  }
  if (baton.energy.read_at != baton.now) return false;
  const core::Thresholds& levels = spec_.config.levels;
  if (powered_) {
    if (baton.energy.voltage >= levels.off) return false;
    power_down(PowerKind::brownout, baton);
    return true;
  }
  const bool resetting = std::exchange(resetting_, false);
  if (!connected_ || baton.energy.voltage < (resetting ? levels.off : levels.wur_2x)) return false;
  power_up(baton);
  return true;
}

void Controller::power_up(Baton& baton) {
  powered_ = true;
  plan_stale_ = true;
  session_.free_at = baton.now;
  add_work(EnergyUse::cpu, spec_.hardware.cpu_power, spec_.hardware.boot_time);
  baton.record(record::PowerChange{PowerKind::boot, baton.energy.voltage});
  baton.signal_power(PowerEdge::up);
}

void Controller::power_down(PowerKind kind, Baton& baton) {
  if (!session_.jobs.empty()) {
    const Job& job = session_.jobs.front();
    if (job.command.kind != core::StorageCommand::Kind::none && job.start <= baton.now) {
      baton.record(storage_to_change().apply(job.command, baton.now - job.start));
    }
  }
  std::destroy_at(&session_);
  std::construct_at(&session_);
  powered_ = false;
  resetting_ = kind == PowerKind::reset;
  plan_stale_ = true;
  baton.record(record::PowerChange{kind, baton.energy.voltage});
  baton.wake.pattern.reset();
  baton.wake.fired.reset();
  baton.signal_power(PowerEdge::down);
}

bool Controller::step_interrupts(Baton& baton) {
  if (baton.wake.fired) {
    session_.wakes.push_back({core::EventKind::wake, baton.now, *baton.wake.fired});
    baton.wake.fired.reset();
  }
  if (session_.receiving && session_.receiving->end <= baton.now) {
    session_.receiving.reset();
    session_.radio_interrupt = {core::EventKind::timeout, baton.now, {}};
  }
  if (baton.wake.next_interrupt <= baton.now) {
    baton.route.add(Part::wake_receiver);
    baton.ask_for_readings();
  }
  if (baton.clock.dry_at <= baton.now) baton.route.add(Part::clock);
  return !baton.route.empty();
}

bool Controller::step_plan(Baton& baton) {
  if (!std::exchange(plan_stale_, false)) return false;
  EnergyExchange& energy = baton.energy;
  energy.request.replan = true;
  baton.route.add(Part::energy);
  energy.loads.clear();
  for (const Load& load : session_.work) energy.loads.push_back(load);
  if (!powered_) {
    energy.baseload = {};
    energy.watch = {};
    if (connected_) energy.watch.above = spec_.config.levels.wur_2x;
    return true;
  }
  const Hardware& hardware = spec_.hardware;
  energy.baseload = {.sleep = hardware.sleep_power + (session_.watch_above ? hardware.watch_power : Power{}),
                     .clock = clock_power_,
                     .sensor = session_.flicker_on_since <= baton.now ? hardware.flicker_power : Power{}};
  if (baton.clock.refilled_at > baton.now)
    energy.loads.push_back({EnergyUse::clock, refill_power_, baton.now, baton.clock.refilled_at});
  if (session_.receiving) energy.loads.push_back(*session_.receiving);
  energy.watch = {.floor = spec_.config.levels.off,
                  .below = session_.watch_below,
                  .above = session_.watch_above,
                  .from = session_.free_at,
                  .until = session_.receiving ? session_.receiving->end : kEndOfTime};
  return true;
}

}  // namespace magpie::node
