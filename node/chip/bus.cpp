#include "chip/bus.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "chip/cortex.h"

namespace magpie::chip {

void require(bool condition, std::string_view what_is_needed) {
  if (!condition) throw Violation(std::string{what_is_needed});
}

Timer::Timer(Bus& bus) : bus_(bus) { bus.timers_.push_back(this); }

void Timer::start(Nanos delay, std::function<void()> action) {
  due_ = bus_.now() + delay;
  action_ = std::move(action);
}

Bus::Bus() {
  for (const NamedRegister& reg : register_table()) {
    Slot& slot = slots_[reg.address];
    slot.description = &reg;
    slot.value = reg.reset_value;
    for (const NamedField& named : reg.fields) slot.named_bits |= named.field.mask();
  }
}

void Bus::put(Field field, std::uint32_t value) {
  Slot& slot = slots_.at(field.address);
  slot.value = ((slot.value & ~field.mask()) | field(value)) & ~slot.stalled_bits;
}

void Bus::gate(std::string_view block, Field clock) {
  for (auto& [address, slot] : slots_) {
    if (slot.description->block != block) continue;
    slot.clock_slot = &slots_.at(clock.address);
    slot.clock_bit = clock.mask();
  }
}

void Bus::on_reset(std::string_view block, std::function<void()> action) {
  reset_actions_.emplace_back(block, std::move(action));
}

void Bus::reset(const std::function<bool(const NamedRegister&)>& which) {
  std::set<std::string_view> blocks;
  for (auto& [address, slot] : slots_) {
    if (!which(*slot.description)) continue;
    slot.value = slot.description->reset_value & ~slot.stalled_bits;
    blocks.insert(slot.description->block);
  }
  for (const auto& [block, action] : reset_actions_) {
    if (blocks.contains(block)) action();
  }
}

void Bus::reset(std::string_view block) {
  reset([&](const NamedRegister& reg) { return reg.block == block; });
}

void Bus::stall(Field flag) {
  slots_.at(flag.address).stalled_bits |= flag.mask();
  put(flag, 0);
}

Bus::Slot& Bus::reach(std::uint32_t address) {
  const auto found = slots_.find(address);
  if (found == slots_.end()) throw Violation(fmt::format("{:#x} is not in the register table", address));
  Slot& slot = found->second;
  if (slot.clock_slot != nullptr && (slot.clock_slot->value & slot.clock_bit) == 0) {
    throw Violation(
        fmt::format("{} {} is used with its clock off", slot.description->block, slot.description->name));
  }
  return slot;
}

std::uint32_t Bus::read(std::uint32_t address) {
  const Slot& slot = reach(address);
  if (slot.reading) slot.reading();
  return slot.value;
}

void Bus::write(std::uint32_t address, std::uint32_t value) {
  Slot& slot = reach(address);
  if (const std::uint32_t unnamed = value & ~slot.named_bits & ~slot.value; unnamed != 0) {
    throw Violation(fmt::format("bits {:#x} of {} {} are not in the register table", unnamed,
                                slot.description->block, slot.description->name));
  }
  slot.value = slot.ones_clear ? slot.value & ~value : value;
  if (slot.written) slot.written();
}

Nanos Bus::next_timer() const {
  Nanos next = kForever;
  for (const Timer* timer : timers_) next = std::min(next, timer->due_);
  return next;
}

bool Bus::advance_to(Nanos time) {
  bool fired = false;
  while (next_timer() <= time) {
    Timer& timer = **std::ranges::min_element(timers_, {}, [](const Timer* each) { return each->due_; });
    now_ = std::max(now_, timer.due_);
    timer.cancel();
    // The action may start its own timer again.
    const std::function<void()> action = std::move(timer.action_);
    action();
    fired = true;
  }
  now_ = std::max(now_, time);
  return fired;
}

}  // namespace magpie::chip
