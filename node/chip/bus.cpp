#include "chip/bus.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "chip/omissions.h"

namespace magpie::chip {
namespace {

/// A block's clock arrives two periods of its bus after the write that enables it. At 16 MHz, the next few
/// instructions come sooner than that is sure to be over.
constexpr Nanos kClockArrival{500};

[[noreturn, gnu::cold, gnu::noinline]] void refuse(std::uint32_t address, const char* why) {
  throw Violation(register_name(address) + why);
}

}  // namespace

Timer::Timer(Bus& bus, std::function<void()> action) : bus_(&bus), index_(bus.timer_actions_.size()) {
  if (index_ == Bus::kTimers) throw std::logic_error("the bus has too few timers");
  bus.timer_actions_.push_back(std::move(action));
}

void Timer::start(Nanos delay) { bus_->set_due(index_, bus_->now() + delay); }

void Timer::start_at(Nanos time) { bus_->set_due(index_, std::max(time, bus_->now())); }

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
      for (const MappedRegister& reg : block.registers) {
        blank[slot_of(reg.address)] = {
            .value = reg.reset_value, .fixed = reg.read_only ? UINT32_MAX : 0, .block = number};
      }
    }
    for (const Omission& omission : omissions()) {
      blank[slot_of(omission.address)].guarded = true;
      left_out[slot_of(omission.address)] |= omission.bits;
    }
    for (const NamedRegister& reg : register_table()) {
      in_port[slot_of(reg.address)] = true;
      for (const NamedField& named : reg.fields) port_bits[slot_of(reg.address)] |= named.field.mask();
    }
  }

  std::vector<Slot> blank{kSlots};
  std::array<bool, kSlots> in_port{};
  std::array<std::uint32_t, kSlots> port_bits{}, left_out{};
};

const Bus::Layout& Bus::layout() {
  static const Layout shared;
  return shared;
}

Bus::Bus() : slots_(layout().blank), actions_(1) { dues_.fill(kForever); }

std::uint8_t Bus::add_action(Action action) {
  if (actions_.size() > UINT8_MAX) throw std::logic_error("the bus has too many actions");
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

void Bus::watch(Register reg, std::uint32_t bits, Action action) {
  slots_[slot_of(reg.address)].watched |= bits;
  watches_.push_back({static_cast<std::uint32_t>(slot_of(reg.address)), bits, std::move(action)});
}

void Bus::gate(std::string_view block, Field clock) {
  gates_.at(std::countr_zero(blocks_named({block})) + 1) = {
      static_cast<std::uint32_t>(slot_of(clock.address)), clock.mask()};
}

void Bus::on_reset(std::string_view block, Action action) {
  reset_actions_.push_back({blocks_named({block}), true, std::move(action)});
}

void Bus::on_reset_if_used(std::string_view block, Action action) {
  reset_actions_.push_back({blocks_named({block}), false, std::move(action)});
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
  const Blocks used = std::exchange(used_, used_ & ~blocks);
  for (const auto& [block, always, action] : reset_actions_) {
    if ((blocks & block) != 0 && (always || (used & block) != 0)) action();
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
  used_ |= Blocks{1} << slot.block >> 1U;
  for (const Field flag : stalls_) {
    if (slot_of(flag.address) == index) slot.value &= ~flag.mask();
  }
}

// Every access comes this way, so all that builds a message is kept out of line.
[[gnu::always_inline]] inline bool Bus::reach(const Slot& slot, std::uint32_t address) {
  if (slot.block == 0) refuse(address, " is not modelled");
  if (port_only) check_in_port(address);
  const Gate raised = std::exchange(raised_, {});
  const Gate gate = gates_[slot.block];
  if (gate.bit == 0) return true;
  if ((slots_[gate.slot].value & gate.bit) == 0) {
    doubt(address, " is used with its clock off");
    return false;
  }
  if (raised.slot == gate.slot && (raised.bit & gate.bit) != 0 && now_ - raised_at_ < kClockArrival)
    doubt(address, " is used before its clock's enable bit was read back");
  return true;
}

[[gnu::noinline]] void Bus::check_in_port(std::uint32_t address) {
  if (!layout().in_port[slot_of(address)]) refuse(address, " is not in the register table");
}

[[gnu::cold, gnu::noinline]] void Bus::doubt(std::uint32_t address, const char* what) {
  doubt_unless(false, register_name(address) + what);
}

[[gnu::noinline]] void Bus::check_read(std::uint32_t address) {
  if (layout().left_out[slot_of(address)] != 0) return;
  for (const Omission& omission : omissions()) {
    if (omission.address == address) {
      throw Violation(
          fmt::format("{} is read for {}, which is not modelled", register_name(address), omission.feature));
    }
  }
}

Bus::Read Bus::read(std::uint32_t address, std::uint32_t lanes) {
  const Slot& slot = slots_[slot_of(address)];
  if (!reach(slot, address)) return {0, false};
  if (slot.guarded) check_read(address);
  lanes_ = lanes;
  if (slot.reading != 0) actions_[slot.reading]();
  return {slot.value, slot.repeatable};
}

void Bus::check_write(std::size_t index, std::uint32_t address, std::uint32_t value) const {
  if (const std::uint32_t unnamed = value & ~layout().port_bits[index] & ~slots_[index].value;
      port_only && unnamed != 0) {
    throw Violation(
        fmt::format("bits {:#x} of {} are not in the register table", unnamed, register_name(address)));
  }
  const std::uint32_t changed = value ^ layout().blank[index].value;
  if ((changed & layout().left_out[index]) == 0) return;
  for (const Omission& omission : omissions()) {
    if (omission.address == address && (changed & omission.bits) != 0)
      throw Violation(
          fmt::format("{} asks for {}, which is not modelled", register_name(address), omission.feature));
  }
}

bool Bus::write(std::uint32_t address, std::uint32_t value, std::uint32_t lanes) {
  const std::size_t index = slot_of(address);
  const Slot& slot = slots_[index];
  if (!reach(slot, address)) return true;
  if (port_only || slot.guarded) check_write(index, address, (value & lanes) | (slot.value & ~lanes));
  lanes_ = lanes;
  previous_ = slot.value;
  lanes &= ~slot.fixed;
  raised_ = {static_cast<std::uint32_t>(index), value & lanes & ~slot.value};
  raised_at_ = now_;
  store(index, slot.ones_clear ? slot.value & ~(value & lanes) : (value & lanes) | (slot.value & ~lanes));
  const std::uint32_t changed = (slot.value ^ previous_) & slot.watched;
  if (slot.written != 0) actions_[slot.written]();
  if (changed != 0) {
    for (const Watch& each : watches_) {
      if (each.slot == index && (each.bits & changed) != 0) each.action();
    }
  }
  return slot.written != 0;
}

const std::uint32_t* Bus::peek(std::uint32_t address) const {
  const Slot& slot = slots_[slot_of(address)];
  return slot.block == 0 ? nullptr : &slot.value;
}

void Bus::set_due(std::size_t timer, Nanos due) {
  if (std::exchange(dues_[timer], due) == due) return;
  stirred_ = true;
  running_ = (running_ & ~(std::uint64_t{1} << timer)) | static_cast<std::uint64_t>(due != kForever) << timer;
  // Of two that are due at once, the one that was made first goes first.
  if (timer == first_) {
    first_ = 0;
    for (std::uint64_t rest = running_; rest != 0; rest &= rest - 1) {
      const auto other = static_cast<std::size_t>(std::countr_zero(rest));
      if (dues_[other] < dues_[first_]) first_ = other;
    }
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
