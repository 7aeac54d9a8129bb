// The order of things within an instant, the inputs, and power. controller_notices.cpp has the observer's
// side.
#include "flashed/controller.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "flashed/air.h"
#include "flashed/gdb_server.h"
#include "node/archive.h"
#include "stm32wl33/memory_map.h"

namespace magpie::flashed {

using node::Part;

std::shared_ptr<node::Machine> Program::operator()(const node::DeviceSpec& spec) const {
  return std::make_shared<Controller>(spec, *this);
}

Controller::Controller(const node::DeviceSpec& spec, Program program)
    : constants_(
          std::make_shared<Constants>(Constants{std::move(program), spec.hardware, spec.config.levels})),
      board_(*constants_->program.flash, {spec.seed, spec.config.id.value, "chip entropy"}),
      sensor_(spec.seed, spec.config.id.value, "sensor"),
      damage_(spec.seed, spec.config.id.value, "storage") {
  if (const auto& record = constants_->program.record) {
    std::memcpy(board_.cortex.memory(stm32wl33::kProvisioningStart, sizeof(*record)).data(), &*record,
                sizeof(*record));
  }
  board_.bus.port_only = false;
  board_.flash.word_time = spec.hardware.flash_word_time;
  board_.flash.erase_time = spec.hardware.flash_erase_time;
  board_.flash.endurance = spec.hardware.flash_endurance;
  set_sensor();
}

void Controller::save(std::shared_ptr<Machine>& copy) const {
  if (copy) {
    copy->restore(*this);
  } else {
    copy = std::make_shared<Controller>(*this);
  }
}

void Controller::restore(const Machine& copy) { *this = static_cast<const Controller&>(copy); }

void Controller::archive(node::Archive& archive) {
  archive(board_, sensor_, damage_, connected_, resetting_, plan_stale_, failed_, planned_, cut_fraction_,
          cut_at_, next_button_change_, published_, session_, doubts_, records_written_);
}

void Controller::run(Baton& baton) {
  if (baton.snapshot != nullptr) {
    baton.snapshot->powered = powered();
    baton.snapshot->flash_bytes =
        static_cast<std::uint64_t>(board_.flash.words_programmed) * core::kFlashWordBytes;
    baton.snapshot->flash_erases = static_cast<std::uint64_t>(board_.flash.pages_erased);
    return;
  }
  try {
    if (!failed_) run_to_limit(baton);
  } catch (const chip::Violation& violation) {
    fail(violation.what(), baton);
  }
  if (!failed_) return;
  baton.inputs.clear();
  baton.next_event = kEndOfTime;
}

void Controller::run_to_limit(Baton& baton) {
  while (baton.route.empty()) {
    if (step_input(baton) || step_power(baton) || step_outside(baton) || step_plan(baton)) continue;
    const TrueTime outside = next_outside(baton);
    const TrueTime last = limit(baton);
    baton.next_event = std::min(outside, TrueTime{board_.next_activity()});
    if (baton.next_event >= last) return;
    if (baton.next_event < outside) {
      run_board(std::min(outside, last), baton);
      continue;
    }
    baton.now = outside;
    board_.bus.move_to(outside.time_since_epoch());
  }
}

void Controller::run_board(TrueTime until, Baton& baton) {
  GdbServer* const debugger = constants_->program.debugger;
  for (TrueTime next{board_.next_activity()}; next < until; next = TrueTime{board_.next_activity()}) {
    if (next == TrueTime{board_.adc.result_due()}) {
      baton.now = next;
      if (!baton.has_voltage()) return;
      board_.adc.supply_millivolts = baton.energy.voltage.value;
    }
    const Nanos horizon = until.time_since_epoch();
    board_.step(debugger != nullptr ? debugger->before_step(board_, horizon) : horizon);
    baton.now = TrueTime{board_.bus.now()};
    if (!board_.bus.notices.empty() || draw() != planned_ ||
        pattern_of(board_.wake_receiver) != baton.wake.pattern)
      return;
  }
}

TrueTime Controller::next_outside(const Baton& baton) const {
  const TrueTime next = std::min({baton.energy.next_crossing, baton.clock.dry_at, baton.wake.next_interrupt,
                                  cut_at_, next_button_change_});
  return baton.inputs.empty() ? next : std::min(next, baton.inputs.back().time);
}

TrueTime Controller::limit(const Baton& baton) const {
  if (board_.radio.state() != chip::MainRadioModel::State::receiving) return baton.quiet_until;
  return std::clamp(TrueTime{board_.radio.busy_since()}, baton.horizon, baton.quiet_until);
}

Draw Controller::draw() const {
  return draw_of(board_, constants_->hardware, session_.observed && session_.wake_ups != board_.wake_ups);
}

bool Controller::step_input(Baton& baton) {
  if (baton.inputs.empty() || baton.inputs.back().time > baton.now) return false;
  const auto& what = baton.inputs.back().what;
  const bool may_end_power = std::holds_alternative<node::input::Supply>(what) ||
                             std::holds_alternative<node::input::ClockLoss>(what);
  if (may_end_power && !baton.has_voltage()) return true;
  std::visit([&, this](const auto& input) { this->apply(input, baton); }, what);
  baton.inputs.pop_back();
  return true;
}

void Controller::apply(const node::input::Supply& supply, Baton& baton) {
  connected_ = supply.connected;
  plan_stale_ = true;
  if (!connected_ && powered()) power_down(PowerKind::outage, baton);
}

void Controller::apply(const node::input::ClockLoss& /*loss*/, Baton& baton) {
  if (powered()) power_down(PowerKind::reset, baton);
  board_.clock.run_crystal(false);
  board_.clock.set_time({});
  board_.clock.run_crystal(true);
  baton.clock.request.fail = true;
  baton.route.add(Part::clock);
}

void Controller::apply(const node::input::SetDrift& change, Baton& baton) {
  board_.clock.set_drift(change.drift.ppb);
  baton.clock.request.drift = change.drift;
  baton.route.add(Part::clock);
}

void Controller::apply(const node::input::ScaleHarvest& change, Baton& baton) {
  plan_stale_ = true;
  baton.energy.request.harvest_factor = change.factor;
  baton.route.add(Part::energy);
}

void Controller::apply(const node::input::CutNextWrite& cut, Baton& /*baton*/) {
  cut_fraction_ = cut.fraction;
}

void Controller::apply(const node::input::CorruptStorage& fault, Baton& /*baton*/) {
  std::vector<std::uint8_t*> cells;
  const auto gather = [&](std::span<std::uint8_t> memory, const auto& written) {
    for (std::size_t index = 0; index < memory.size(); ++index) {
      if (written[index]) cells.push_back(&memory[index]);
    }
  };
  if (fault.backup) gather(board_.clock.ram, board_.clock.ram_written);
  if (fault.flash)
    gather(board_.cortex.memory(stm32wl33::kRecordsStart, core::kFlashBytes), records_written_);
  for (std::uint32_t left = fault.bytes; left > 0 && !cells.empty(); --left, cells.pop_back()) {
    std::swap(cells[damage_.below(cells.size())], cells.back());
    *cells.back() ^= static_cast<std::uint8_t>(damage_.between(1, 255));
  }
}

void Controller::apply(const node::input::Packet& packet, Baton& baton) {
  chip::MainRadioModel& radio = board_.radio;
  if (radio.state() != chip::MainRadioModel::State::receiving || baton.now <= TrueTime{radio.busy_since()})
    return;
  radio.take(packet_bytes(packet.frame, radio.format()));
  board_.settle();
}

void Controller::apply(const node::input::Wake& wake, Baton& baton) {
  baton.wake.request.heard = wake;
  baton.route.add(Part::wake_receiver);
}

bool Controller::step_power(Baton& baton) {
  if (std::min(baton.energy.next_crossing, cut_at_) <= baton.now && !baton.has_voltage()) return true;
  if (cut_at_ <= baton.now) {
    power_down(PowerKind::reset, baton);
    return true;
  }
  if (baton.energy.next_crossing <= baton.now) {
    baton.energy.next_crossing = kEndOfTime;
    plan_stale_ = true;
  }
  if (baton.energy.read_at != baton.now) return false;
  const core::Thresholds& levels = constants_->levels;
  const bool resetting = std::exchange(resetting_, false);
  const bool lives = baton.energy.voltage >= (powered() || resetting ? levels.off : levels.wur_2x);
  if (powered() == (lives && connected_)) return false;
  powered() ? power_down(PowerKind::brownout, baton) : power_up(baton);
  return true;
}

void Controller::power_up(Baton& baton) {
  board_.power_on();
  board_.adc.measured_millivolts = baton.energy.voltage.value;
  plan_stale_ = true;
  baton.record(node::record::PowerChange{PowerKind::boot, baton.energy.voltage});
  baton.signal_power(node::PowerEdge::up);
}

void Controller::power_down(PowerKind kind, Baton& baton) {
  board_.power_off();
  // The loss of power tells the medium all but how far a write had come.
  std::erase_if(board_.bus.notices,
                [](const chip::Notice& each) { return !std::holds_alternative<chip::notice::Stored>(each); });
  take_notices(baton);
  session_ = {};
  cut_at_ = kEndOfTime;
  resetting_ = kind == PowerKind::reset;
  plan_stale_ = true;
  baton.record(node::record::PowerChange{kind, baton.energy.voltage});
  baton.wake.pattern.reset();
  baton.wake.fired.reset();
  baton.signal_power(node::PowerEdge::down);
}

bool Controller::step_outside(Baton& baton) {
  if (std::exchange(baton.clock.ram_lost, false)) {
    board_.clock.run_crystal(true);
    board_.clock.start_cold();
    for (std::uint8_t& byte : board_.clock.ram) byte = static_cast<std::uint8_t>(damage_.next());
  }
  if (baton.clock.dry_at <= baton.now) {
    board_.clock.run_crystal(false);
    baton.route.add(Part::clock);
  }
  if (auto frame = std::exchange(baton.wake.fired, {})) {
    // A linked core's frame stands for the port's, which is padded.
    if (constants_->program.record && frame->size > 0) frame->size = core::kWakeFrameBytes;
    offer_wake_frame(board_.wake_receiver, *frame);
    board_.settle();
  }
  if (next_button_change_ <= baton.now) press_buttons(baton.now);
  if (baton.wake.next_interrupt <= baton.now) baton.route.add(Part::wake_receiver);
  if (!board_.bus.notices.empty()) {
    take_notices(baton);
    return true;
  }
  if (const auto pattern = pattern_of(board_.wake_receiver); pattern != baton.wake.pattern) {
    baton.wake.pattern = pattern;
    baton.route.add(Part::wake_receiver);
    plan_stale_ = true;
  }
  return !baton.route.empty();
}

void Controller::press_buttons(TrueTime now) {
  std::uint32_t held = 0;
  next_button_change_ = kEndOfTime;
  for (const Press& press : constants_->program.presses) {
    const TrueTime down{press.at};
    const TrueTime up = down + Press::kLength;
    if (now >= up) continue;
    if (now >= down) held |= 1U << press.pin;
    next_button_change_ = std::min(next_button_change_, now < down ? down : up);
  }
  board_.pins.pull_low(chip::PinModel::Driver::button, held);
  board_.settle();
}

bool Controller::step_plan(Baton& baton) {
  const Draw now = draw();
  if (!std::exchange(plan_stale_, false) && now == planned_) return false;
  planned_ = now;
  node::EnergyExchange& energy = baton.energy;
  energy.request.replan = true;
  baton.route.add(Part::energy);
  energy.loads.clear();
  energy.watch = {};
  if (!powered()) {
    if (connected_) energy.watch.above = constants_->levels.wur_2x;
    return true;
  }
  const node::Hardware& hardware = constants_->hardware;
  const auto add = [&](node::EnergyUse use, Power power, TrueTime end = kEndOfTime) {
    if (power > Power{} && end > baton.now) energy.loads.push_back({use, power, baton.now, end});
  };
  add(node::EnergyUse::sleep, kDeepstopPower);
  add(node::EnergyUse::clock,
      node::at_mean_rail(hardware, {hardware.rtc_current.value + hardware.rtc_leakage.value}));
  add(node::EnergyUse::clock, node::at_mean_rail(hardware, hardware.rtc_refill), baton.clock.refilled_at);
  add(now.processor.use, now.processor.power);
  add(now.radio.use, now.radio.power);
  // The next change of load may come at any instruction, so looking far into the harvest would be wasted.
  energy.watch = {.floor = constants_->levels.off, .from = baton.now, .until = baton.now};
  return true;
}

}  // namespace magpie::flashed
