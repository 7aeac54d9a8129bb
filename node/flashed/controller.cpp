// The order of things within an instant, the inputs, and power. controller_notices.cpp has the observer's
// side.
#include "flashed/controller.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "flashed/air.h"
#include "flashed/code_meter.h"
#include "flashed/gdb_server.h"
#include "node/archive.h"
#include "stm32wl33/memory_map.h"
#include "stm32wl33/pins.h"

namespace magpie::flashed {

std::shared_ptr<node::Machine> Program::operator()(const node::DeviceSpec& spec) const {
  return std::make_shared<Controller>(spec, *this);
}

Controller::Controller(const node::DeviceSpec& spec, Program program)
    : program_(std::move(program)),
      hardware_(spec.hardware),
      levels_(node::supply_levels(spec.hardware)),
      board_(*program_.flash, {spec.seed, spec.config.id.value, "chip entropy"}, program_.wiring),
      sensor_(spec.seed, spec.config.id.value, "sensor"),
      damage_(spec.seed, spec.config.id.value, "storage"),
      alarms_(program_.record ? spec.alarms : node::Alarms{}, spec.seed, spec.config.id) {
  if (const auto& record = program_.record) {
    std::memcpy(board_.cortex.memory(stm32wl33::kProvisioningStart, sizeof(*record)).data(), &*record,
                sizeof(*record));
  }
  board_.bus.port_only = false;
  board_.flash.word_time = spec.hardware.flash_word_time;
  board_.flash.erase_time = spec.hardware.flash_erase_time;
  board_.flash.endurance = spec.hardware.flash_endurance;
  board_.adc.further_millivolts.count = spec.config.further_values;
  set_sensor();
  if (spec.signal.steps) {
    board_.adc.sensor_signal = [signal = spec.signal](Nanos now) {
      return signal.spell_at(TrueTime{now}).value;
    };
  }
}

void Controller::archive(node::Archive& archive) {
  archive(board_, sensor_, damage_, alarms_, sensor_alarm_, connected_, resetting_, plan_stale_, failed_,
          planned_, cut_fraction_, cut_at_, next_button_change_, more_bytes_, published_, session_, doubts_,
          records_written_);
}

void Controller::read_meters(core::LocalTime /*reading*/, node::DeviceSnapshot& meters) const {
  meters.powered = powered();
  meters.flash_bytes = static_cast<std::uint64_t>(board_.flash.words_programmed) * core::kFlashWordBytes;
  meters.flash_erases = static_cast<std::uint64_t>(board_.flash.pages_erased);
}

void Controller::run(Context& context) {
  try {
    if (!failed_) run_to_limit(context);
  } catch (const chip::Violation& violation) {
    fail(violation.what(), context);
  }
  if (!failed_) return;
  context.drop_inputs();
  context.stop(kEndOfTime, kEndOfTime);
}

void Controller::run_to_limit(Context& context) {
  while (!context.awaits()) {
    if (step_input(context) || step_power(context) || step_outside(context) || step_plan(context)) continue;
    const TrueTime outside = next_outside(context);
    const TrueTime limit = context.limit(receiving_from());
    const TrueTime next = std::min(outside, TrueTime{board_.next_activity()});
    if (next >= limit) return context.stop(next, receiving_from());
    if (next < outside) {
      run_board(std::min(outside, limit), context);
      continue;
    }
    context.move_to(outside);
    board_.bus.move_to(outside.time_since_epoch());
  }
}

void Controller::run_board(TrueTime until, Context& context) {
  GdbServer* const debugger = program_.debugger;
  CodeMeter* const meter = program_.meter;
  for (TrueTime next{board_.next_activity()}; next < until; next = TrueTime{board_.next_activity()}) {
    if (next == TrueTime{board_.supply_due()}) {
      context.move_to(next);
      if (!context.has_voltage()) return;
      board_.set_supply(context.voltage().value);
    }
    Nanos horizon = until.time_since_epoch();
    if (debugger != nullptr) horizon = debugger->before_step(board_, horizon);
    if (meter == nullptr) {
      board_.step(horizon);
    } else {
      meter->step(board_, horizon);
      meter->follow(board_, draw());
    }
    context.move_to(TrueTime{board_.bus.now()});
    if (!board_.bus.notices.empty() || draw() != planned_ ||
        pattern_of(board_.wake_receiver) != context.pattern())
      return;
  }
}

TrueTime Controller::next_outside(const Context& context) const {
  return std::min(
      {context.next_stimulus(), context.next_crossing(), cut_at_, next_button_change_, session_.line_due});
}

TrueTime Controller::receiving_from() const {
  const bool receiving = board_.radio.state() == chip::MainRadioModel::State::receiving;
  return receiving ? TrueTime{board_.radio.busy_since()} : kEndOfTime;
}

Draw Controller::draw() const {
  return draw_of(board_, hardware_, session_.wake_ups.value_or(board_.wake_ups) != board_.wake_ups);
}

bool Controller::step_input(Context& context) {
  const node::Input* const due = context.due_input();
  if (due == nullptr) return false;
  if (node::may_end_power(*due) && !context.has_voltage()) return true;
  std::visit([&, this](const auto& input) { this->apply(input, context); }, due->what);
  context.finish_input();
  return true;
}

void Controller::apply(const node::input::Supply& supply, Context& context) {
  connected_ = supply.connected;
  plan_stale_ = true;
  if (!connected_ && powered()) power_down(PowerKind::outage, context);
}

void Controller::apply(const node::input::ClockLoss& /*loss*/, Context& context) {
  if (powered()) power_down(PowerKind::reset, context);
  board_.clock.run_crystal(false);
  board_.clock.set_time({});
  board_.clock.run_crystal(true);
  context.fail_oscillator();
}

void Controller::apply(const node::input::SetDrift& change, Context& context) {
  board_.clock.set_drift(change.drift.ppb);
  context.change_drift(change.drift);
}

void Controller::apply(const node::input::ScaleHarvest& change, Context& context) {
  plan_stale_ = true;
  context.scale_harvest(change.factor);
}

void Controller::apply(const node::input::CutNextWrite& cut, Context& /*context*/) {
  cut_fraction_ = cut.fraction;
}

void Controller::apply(const node::input::CorruptStorage& fault, Context& /*context*/) {
  if (fault.bytes == node::input::CorruptStorage::kNewBoard) {
    std::ranges::fill(board_.clock.ram, 0xFF);
    std::ranges::fill(board_.cortex.memory(stm32wl33::kRecordsStart, core::kFlashBytes), 0xFF);
    return;
  }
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

void Controller::apply(const node::input::MoreBytes& more, Context& /*context*/) {
  node::append(more_bytes_, more.frame);
}

std::vector<std::uint8_t> Controller::whole_packet(const core::Frame& first) {
  more_bytes_.insert(more_bytes_.begin(), first.bytes.begin(), first.bytes.begin() + first.size);
  return std::exchange(more_bytes_, {});
}

void Controller::apply(const node::input::Packet& packet, Context& context) {
  std::vector<std::uint8_t> payload = whole_packet(packet.frame);
  if (context.now() <= receiving_from()) return;
  auto bytes = packet_bytes(std::move(payload), board_.radio.format());
  bytes ? board_.radio.take(std::move(*bytes), packet.level.value) : board_.radio.pass_over_packet();
  board_.settle();
}

void Controller::apply(const node::input::Level& level, Context& context) {
  if (context.now() <= receiving_from()) return;
  board_.radio.set_level(level.level.value);
  board_.settle();
}

void Controller::apply(const node::input::Onset& onset, Context& context) {
  std::vector<std::uint8_t> payload = whole_packet(onset.frame);
  if (context.now() <= receiving_from()) return;
  auto bytes = onset.legible ? packet_bytes(std::move(payload), board_.radio.format()) : std::move(payload);
  if (!bytes) return;
  board_.radio.lock(std::move(*bytes), onset.legible, onset.level.value, onset.end.time_since_epoch());
  board_.settle();
}

void Controller::apply(const node::input::Wake& wake, Context& context) { context.hear(wake); }

bool Controller::step_power(Context& context) {
  if (std::min(context.next_crossing(), cut_at_) <= context.now() && !context.has_voltage()) return true;
  if (cut_at_ <= context.now()) {
    power_down(PowerKind::reset, context);
    return true;
  }
  if (context.next_crossing() <= context.now()) {
    context.clear_crossing();
    plan_stale_ = true;
    if (planned_.band != chip::SupplyBand{}) {
      board_.set_supply(context.voltage().value);
      board_.settle();
    }
  }
  if (!context.knows_voltage()) return false;
  const bool resetting = std::exchange(resetting_, false);
  const bool lives = context.voltage() >= (powered() || resetting ? levels_.off : levels_.boot);
  if (powered() == (lives && connected_)) return false;
  powered() ? power_down(PowerKind::brownout, context) : power_up(context);
  return true;
}

void Controller::power_up(Context& context) {
  board_.power_on();
  board_.adc.measured_millivolts = context.voltage().value;
  plan_stale_ = true;
  context.record(node::record::PowerChange{PowerKind::boot, context.voltage()});
  context.power_returns();
}

void Controller::power_down(PowerKind kind, Context& context) {
  board_.power_off();
  // The loss of power tells the medium all but how far a write had come.
  std::erase_if(board_.bus.notices,
                [](const chip::Notice& each) { return !std::holds_alternative<chip::notice::Stored>(each); });
  take_notices(context);
  // The checker takes any record during an outage for an act.
  if (!program_.record && kind != PowerKind::outage) log_line(context);
  session_ = {};
  cut_at_ = kEndOfTime;
  resetting_ = kind == PowerKind::reset;
  plan_stale_ = true;
  context.record(node::record::PowerChange{kind, context.voltage()});
  context.power_fails();
}

bool Controller::step_outside(Context& context) {
  if (context.take_ram_loss()) {
    board_.clock.run_crystal(true);
    board_.clock.start_cold();
    for (std::uint8_t& byte : board_.clock.ram) byte = static_cast<std::uint8_t>(damage_.next());
  }
  if (context.take_dry_clock()) board_.clock.run_crystal(false);
  std::optional<core::Frame> frame = context.take_wake_frame();
  if (context.awaits()) return true;
  if (frame) {
    // A linked core's frame stands for the port's, which is padded.
    if (program_.record && frame->size > 0) frame->size = core::kWakeFrameBytes;
    offer_wake_frame(board_.wake_receiver, *frame);
    board_.settle();
  }
  if (next_button_change_ <= context.now()) press_buttons(context.now());
  if (session_.line_due <= context.now()) log_line(context);
  if (!board_.bus.notices.empty()) {
    take_notices(context);
    return true;
  }
  const std::optional<core::WakePattern> pattern = pattern_of(board_.wake_receiver);
  if (pattern == context.pattern()) return frame.has_value();
  context.listen(pattern);
  plan_stale_ = true;
  return true;
}

void Controller::press_buttons(TrueTime now) {
  sensor_alarm_ = alarms_.pass_all_until(now) || sensor_alarm_;
  std::uint32_t held = sensor_alarm_ ? stm32wl33::pins::kSensorAlarmPin : 0;
  next_button_change_ = alarms_.next();
  for (const Press& press : program_.presses) {
    const TrueTime down{press.at};
    const TrueTime up = down + Press::kLength;
    if (now >= up) continue;
    if (now >= down) held |= 1U << press.pin;
    next_button_change_ = std::min(next_button_change_, now < down ? down : up);
  }
  board_.pins.pull_low(chip::PinModel::Driver::button, held);
  board_.settle();
}

bool Controller::step_plan(Context& context) {
  const Draw now = draw();
  if (program_.meter != nullptr) program_.meter->follow(board_, now);
  if (!std::exchange(plan_stale_, false) && now == planned_) return false;
  planned_ = now;
  context.change_loads(loads(context));
  return true;
}

node::message::LoadsChange Controller::loads(const Context& context) const {
  node::message::LoadsChange change;
  if (!powered()) {
    if (connected_) change.watch.above = levels_.boot;
    return change;
  }
  const TrueTime now = context.now();
  const auto add = [&](node::EnergyUse use, Power power, TrueTime end = kEndOfTime) {
    if (power > Power{} && end > now) change.loads.push_back({use, power, now, end});
  };
  add(node::EnergyUse::sleep, kDeepstopPower);
  if (program_.wiring->clock_chip) {
    add(node::EnergyUse::clock,
        node::at_mean_rail(hardware_, {hardware_.rtc_current.value + hardware_.rtc_leakage.value}));
    add(node::EnergyUse::clock, node::at_mean_rail(hardware_, hardware_.rtc_refill),
        context.clock().refilled_at);
  }
  add(planned_.processor.use, planned_.processor.power);
  add(planned_.radio.use, planned_.radio.power);
  // The next change of load may come at any instruction, so looking far into the harvest would be wasted.
  change.watch = {.floor = levels_.off, .from = now, .until = now};
  if (const chip::SupplyBand band = planned_.band; band != chip::SupplyBand{}) {
    change.watch.below = core::Millivolts{band.lowest};
    if (band.highest != chip::SupplyBand::kUnbounded)
      change.watch.above = core::Millivolts{static_cast<std::uint16_t>(band.highest + 1)};
  }
  return change;
}

}  // namespace magpie::flashed
