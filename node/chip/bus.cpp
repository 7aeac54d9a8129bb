#include "chip/bus.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace magpie::chip {
namespace {

/// A block's clock arrives two periods of its bus after the write that enables it. At 16 MHz, the next few
/// instructions come sooner than that is sure to be over.
constexpr Nanos kClockArrival{500};

}  // namespace

Timer::Timer(Bus& bus, std::function<void()> action) : bus_(&bus), index_(bus.timer_actions_.size()) {
  if (index_ == Bus::kTimers) throw std::logic_error("the bus has too few timers");
  bus.timer_actions_.push_back(std::move(action));
}

void Timer::start(Nanos delay) { bus_->set_due(index_, bus_->now() + delay); }

void Timer::cancel() {
  if (running()) bus_->set_due(index_, kForever);
}

/// What is the same on every board.
struct Bus::Layout {
  Layout() {
    std::uint8_t number = 0;
    for (const MappedBlock& block : chip_map()) {
      if (!block.modelled) break;
      ++number;
      // ST's code copies whole blocks, with the gaps between their registers.
      for (std::uint32_t address = block.base; address <= block.registers.back().address; address += 4) {
        if (slot_of(address) >= kWindowSlots)
          blank[slot_of(address)] = {.fixed = UINT32_MAX, .block = number};
      }
      for (const MappedRegister& reg : block.registers)
        blank[slot_of(reg.address)] = {.value = reg.reset_value, .block = number};
    }
    for (const NamedRegister& reg : register_table()) {
      in_port[slot_of(reg.address)] = true;
      for (const NamedField& named : reg.fields) port_bits[slot_of(reg.address)] |= named.field.mask();
    }
  }

  std::vector<Slot> blank{kSlots};
  std::array<bool, kSlots> in_port{};
  std::array<std::uint32_t, kSlots> port_bits{};
};

const Bus::Layout& Bus::layout() {
  static const Layout shared;
  return shared;
}

Bus::Bus() : slots_(layout().blank), actions_(1) { dues_.fill(kForever); }

std::uint8_t Bus::add_action(Action action) {
  actions_.push_back(std::move(action));
  return static_cast<std::uint8_t>(actions_.size() - 1);
}

void Bus::on_write(Register reg, Action action) {
  slots_[slot_of(reg.address)].written = add_action(std::move(action));
}

void Bus::derive(Register reg, Action action) {
  slots_[slot_of(reg.address)].reading = add_action(std::move(action));
}

void Bus::on_read(Register reg, Action action) {
  derive(reg, std::move(action));
  slots_[slot_of(reg.address)].repeatable = false;
}

void Bus::leave_out(Register reg, std::uint32_t bits, const char* feature) {
  slots_[slot_of(reg.address)].guarded = true;
  omissions_.push_back({slot_of(reg.address), bits, feature});
}

void Bus::gate(std::string_view block, Field clock) {
  gates_.at(std::countr_zero(blocks_named({block})) + 1) = {
      static_cast<std::uint32_t>(slot_of(clock.address)), clock.mask()};
}

void Bus::on_reset(std::string_view block, Action action) {
  reset_actions_.emplace_back(blocks_named({block}), std::move(action));
}

void Bus::reset(Blocks blocks) {
  const std::vector<Slot>& blank = layout().blank;
  std::erase_if(touched_, [&](std::uint16_t index) {
    Slot& slot = slots_[index];
    if ((blocks << 1U >> slot.block & 1U) == 0) return false;
    slot.value = blank[index].value;
    slot.touched = false;
    return true;
  });
  for (const Field flag : stalls_) put(flag, 0);
  for (const auto& [block, action] : reset_actions_) {
    if ((blocks & block) != 0) action();
  }
}

void Bus::stall(Field flag) {
  stalls_.push_back(flag);
  slots_[slot_of(flag.address)].stalled = true;
  put(flag, 0);
}

void Bus::finish_store(std::size_t index) {
  Slot& slot = slots_[index];
  if (!std::exchange(slot.touched, true)) touched_.push_back(static_cast<std::uint16_t>(index));
  for (const Field flag : stalls_) {
    if (slot_of(flag.address) == index) slot.value &= ~flag.mask();
  }
}

bool Bus::reach(const Slot& slot, std::uint32_t address) {
  if (slot.block == 0) throw Violation(register_name(address) + " is not modelled");
  if (port_only && !layout().in_port[slot_of(address)])
    throw Violation(register_name(address) + " is not in the register table");
  const Gate raised = std::exchange(raised_, {});
  const Gate gate = gates_[slot.block];
  if (gate.bit == 0) return true;
  if ((slots_[gate.slot].value & gate.bit) == 0) {
    doubt_unless(false, register_name(address) + " is used with its clock off");
    return false;
  }
  if (raised.slot == gate.slot && (raised.bit & gate.bit) != 0 && now_ - raised_at_ < kClockArrival)
    doubt_unless(false, register_name(address) + " is used before its clock's enable bit was read back");
  return true;
}

Bus::Read Bus::read(std::uint32_t address) {
  const Slot& slot = slots_[slot_of(address)];
  if (!reach(slot, address)) return {0, false};
  if (slot.reading != 0) actions_[slot.reading]();
  return {slot.value, slot.repeatable};
}

void Bus::check_write(std::size_t index, std::uint32_t address, std::uint32_t value) const {
  if (const std::uint32_t unnamed = value & ~layout().port_bits[index] & ~slots_[index].value;
      port_only && unnamed != 0) {
    throw Violation(
        fmt::format("bits {:#x} of {} are not in the register table", unnamed, register_name(address)));
  }
  if (!slots_[index].guarded) return;
  for (const Omission& omission : omissions_) {
    if (omission.slot == index && ((value ^ layout().blank[index].value) & omission.bits) != 0)
      throw Violation(
          fmt::format("{} asks for {}, which is not modelled", register_name(address), omission.feature));
  }
}

bool Bus::write(std::uint32_t address, std::uint32_t value, std::uint32_t lanes) {
  const std::size_t index = slot_of(address);
  const Slot& slot = slots_[index];
  if (!reach(slot, address)) return true;
  if (port_only || slot.guarded) check_write(index, address, (value & lanes) | (slot.value & ~lanes));
  lanes &= ~slot.fixed;
  raised_ = {static_cast<std::uint32_t>(index), value & lanes & ~slot.value};
  raised_at_ = now_;
  store(index, slot.ones_clear ? slot.value & ~(value & lanes) : (value & lanes) | (slot.value & ~lanes));
  if (slot.written != 0) actions_[slot.written]();
  return slot.written != 0;
}

const std::uint32_t* Bus::peek(std::uint32_t address) const {
  const Slot& slot = slots_[slot_of(address)];
  return slot.block == 0 ? nullptr : &slot.value;
}

void Bus::set_due(std::size_t timer, Nanos due) {
  dues_[timer] = due;
  // Of two that are due at once, the one that was made first goes first.
  if (timer == first_) {
    const auto used = std::span{dues_}.first(timer_actions_.size());
    first_ = static_cast<std::size_t>(std::ranges::min_element(used) - used.begin());
  } else if (std::pair{due, timer} < std::pair{dues_[first_], first_}) {
    first_ = timer;
  }
}

void Bus::fire_next_timer() {
  now_ = next_timer();
  const Action& action = timer_actions_[first_];
  set_due(first_, kForever);
  action();
}

}  // namespace magpie::chip
