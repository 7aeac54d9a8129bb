// Armv6-M's instructions.
#include <bit>
#include <cstring>
#include <utility>

#include "chip/cortex.h"
#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

using Context = Cortex::Context;
using Word = std::uint32_t;

constexpr Word bits(Word code, unsigned lowest, unsigned width) {
  return code >> lowest & ((1U << width) - 1);
}

constexpr Word sign_extended(Word value, unsigned width) {
  return static_cast<Word>(static_cast<std::int32_t>(value << (32 - width)) >> (32 - width));
}

[[gnu::always_inline]] inline Word tested(Context& context, Word value) {
  context.negative = value >> 31U != 0;
  context.zero = value == 0;
  return value;
}

[[gnu::always_inline]] inline Word sum(Context& context, Word a, Word b, bool carry = false) {
  const std::uint64_t wide = std::uint64_t{a} + b + (carry ? 1 : 0);
  const auto value = static_cast<Word>(wide);
  context.carry = wide >> 32U != 0;
  context.overflow = ((a ^ value) & (b ^ value)) >> 31U != 0;
  return tested(context, value);
}

[[gnu::always_inline]] inline Word difference(Context& context, Word a, Word b) {
  return sum(context, a, ~b, true);
}

[[gnu::always_inline]] inline Word shifted_left(Context& context, Word value, Word amount) {
  const std::uint64_t wide = amount > 32 ? 0 : std::uint64_t{value} << amount;
  if (amount != 0) context.carry = (wide >> 32U & 1U) != 0;
  return tested(context, static_cast<Word>(wide));
}

/// `value` has been widened with or without its sign.
[[gnu::always_inline]] inline Word shifted_right(Context& context, std::int64_t value, Word amount) {
  const std::int64_t with_carry = value * 2 >> (amount > 33 ? 33 : amount);
  if (amount != 0) context.carry = (with_carry & 1) != 0;
  return tested(context, static_cast<Word>(with_carry >> 1));
}

[[gnu::always_inline]] inline Word rotated(Context& context, Word value, Word amount) {
  const Word result = tested(context, std::rotr(value, static_cast<int>(amount % 32)));
  if (amount != 0) context.carry = context.negative;
  return result;
}

[[gnu::always_inline]] inline bool holds(const Context& context, Word condition) {
  // A bit for each pair of conditions, since a branch here would often be mispredicted.
  const Word zero = context.zero, carry = context.carry, negative = context.negative,
             overflow = context.overflow;
  const Word at_least = negative ^ overflow ^ 1U, differs = zero ^ 1U;
  const Word truths = zero | carry << 1U | negative << 2U | overflow << 3U | (carry & differs) << 4U |
                      at_least << 5U | (at_least & differs) << 6U;
  return ((truths >> condition / 2) ^ condition) % 2 != 0;
}

/// Most loops count in a low register, so this mostly ends far sooner than a call of memcmp.
[[gnu::always_inline]] inline bool is_same(const Context& one, const Context& other) {
  for (std::size_t number = 0; number < 4; ++number) {
    if (one.r[number] != other.r[number]) return false;
  }
  return one == other;
}

/// The top ten bits tell all the common instructions apart, so that each takes one jump.
constexpr Word form(Word code) { return code >> 6U; }

/// Of a list of the low registers. Baseline x86-64 has no instruction that counts bits.
constexpr Word bytes_of(Word list) {
  list -= list >> 1U & 0x55U;
  list = (list & 0x33U) + (list >> 2U & 0x33U);
  return 4 * ((list + (list >> 4U)) & 0xFU);
}

constexpr const char* kUndefined = "the undefined instruction";

}  // namespace

template <typename Unit>
[[gnu::always_inline]] inline Unit Cortex::load(Word address) {
  Unit value = 0;
  const bool aligned = address % sizeof(Unit) == 0;
  if (aligned && address - stm32wl33::kRamStart < stm32wl33::kChipRamBytes) {
    std::memcpy(&value, &ram_[address - stm32wl33::kRamStart], sizeof(Unit));
  } else if (aligned && address - stm32wl33::kFlashStart < stm32wl33::kChipFlashBytes) {
    std::memcpy(&value, &(*flash_)[address - stm32wl33::kFlashStart], sizeof(Unit));
  } else {
    value = static_cast<Unit>(load_slowly(address, sizeof(Unit)));
  }
  return value;
}

template <typename Unit>
[[gnu::always_inline]] inline void Cortex::store(Word address, Unit value) {
  if (address % sizeof(Unit) != 0 || address - stm32wl33::kRamStart >= stm32wl33::kChipRamBytes) {
    store_slowly(address, sizeof(Unit), value);
    return;
  }
  std::uint8_t* const place = &ram_[address - stm32wl33::kRamStart];
  Unit before = 0;
  std::memcpy(&before, place, sizeof(Unit));
  changed_ |= before != value;
  std::memcpy(place, &value, sizeof(Unit));
}

[[gnu::always_inline]] inline Word Cortex::fetch(Word address) {
  std::uint16_t code = 0;
  if (address - stm32wl33::kFlashStart < stm32wl33::kChipFlashBytes) [[likely]] {
    std::memcpy(&code, &(*flash_)[address - stm32wl33::kFlashStart], sizeof(code));
    return code;
  }
  if (address - stm32wl33::kRamStart >= stm32wl33::kChipRamBytes) throw Fault{"a jump to", address};
  return load<std::uint16_t>(address);
}

[[gnu::always_inline]] inline void Cortex::branch(Word offset) {
  context.r[kPc] += offset + 2;
  if (context.r[kPc] > address_) return;
  if (!changed_ && is_same(context, loop_) && limit_ > instructions_) {
    // Only something outside can end this loop, and nothing outside happens before the limit.
    const std::uint64_t turn = instructions_ - loop_start_;
    instructions_ += (limit_ - instructions_ - 1) / turn * turn;
    idles_ = true;
  }
  loop_ = context;
  loop_start_ = instructions_;
  changed_ = false;
}

[[gnu::always_inline]] inline void Cortex::branch_to(Word target) {
  if (target >> 28U == 0xF && exception_ != 0) {
    leave_exception(target);
    return;
  }
  context.r[kPc] = target & ~1U;
  if (target % 2 != 0) return;
  thumb_ = false;
  yield();
}

[[gnu::always_inline]] inline void Cortex::store_many(Word address, Word list) {
  for (; list != 0; list &= list - 1, address += 4) store(address, context.r[std::countr_zero(list)]);
}

[[gnu::always_inline]] inline Word Cortex::load_many(Word address, Word list) {
  for (; list != 0; list &= list - 1, address += 4) context.r[std::countr_zero(list)] = load<Word>(address);
  return address;
}

void Cortex::execute_miscellaneous(Word code) {
  const Word list = bits(code, 0, 8);
  switch (bits(code, 8, 4)) {
    case 0x6:
      if ((code & 0xEFU) != 0x62) break;
      if (privileged()) masked_ = bits(code, 4, 1) != 0;
      yield();
      return;
    case 0xE:
      if (list != 0xAB) throw Fault{"the breakpoint", list};
      stop(Stop::asks_host);
      return;
    case 0xF:
      if (list % 16 != 0) break;
      changed_ |= list != 0;
      if (list == 0x10) stop(Stop::hint);
      awaits_event_ = list == 0x20 && !std::exchange(event_, false);
      if (list == 0x30 || awaits_event_) stop(Stop::waits);
      if (list == 0x40) event_ = true;
      return;
    default: break;
  }
  throw Fault{kUndefined, code};
}

[[gnu::always_inline]] inline void Cortex::execute_wide(Word first, Word second) {
  context.r[kPc] += 2;
  if ((second & 0xD000U) == 0xD000) {
    const Word sign = bits(first, 10, 1);
    const Word offset = sign << 24U | (bits(second, 13, 1) ^ sign ^ 1U) << 23U |
                        (bits(second, 11, 1) ^ sign ^ 1U) << 22U | bits(first, 0, 10) << 12U |
                        bits(second, 0, 11) << 1U;
    context.r[kLr] = context.r[kPc] | 1U;
    context.r[kPc] += sign_extended(offset, 25);
  } else if ((first & 0xFFF0U) == 0xF380 && second >> 8U == 0x88) {
    write_special(bits(second, 0, 8), context.r[bits(first, 0, 4)]);
  } else if (first == 0xF3EF && second >> 12U == 8 && bits(second, 8, 4) != kPc) {
    context.r[bits(second, 8, 4)] = read_special(bits(second, 0, 8));
  } else if (const bool barrier = first == 0xF3BF && second >= 0x8F40 && second < 0x8F70; !barrier) {
    throw Fault{kUndefined, first << 16U | second};
  }
}

[[gnu::always_inline]] inline bool Cortex::execute(Word code) {
  using Byte = std::uint8_t;
  using Half = std::uint16_t;
  // Operands are taken only by the instructions that have them.
  const auto low = [&](unsigned at) -> Word& { return context.r[bits(code, at, 3)]; };
  const auto five = [code] { return bits(code, 6, 5); };
  const auto eight = [code] { return bits(code, 0, 8); };
  const auto literal = [&] { return ((address_ + 4) & ~3U) + eight() * 4; };
  const auto on_stack = [&] { return context.r[kSp] + eight() * 4; };
  const auto indexed = [&] { return low(3) + low(6); };
  const auto target = [code] { return bits(code, 0, 3) | bits(code, 7, 1) << 3U; };
  const auto any = [this](Word number) { return number == kPc ? address_ + 4 : context.r[number]; };
  const auto set_target = [&](Word value) {
    context.r[target()] = value & ~(target() == kSp ? 3U : static_cast<Word>(target() == kPc));
  };
  Word& sp = context.r[kSp];
  switch (form(code)) {
    // With a constant, or with three registers.
    case form(0x0000)... form(0x07FF): low(0) = shifted_left(context, low(3), five()); break;
    case form(0x0800)... form(0x0FFF):
      low(0) = shifted_right(context, low(3), five() == 0 ? 32 : five());
      break;
    case form(0x1000)... form(0x17FF):
      low(0) = shifted_right(context, static_cast<std::int32_t>(low(3)), five() == 0 ? 32 : five());
      break;
    case form(0x1800)... form(0x19FF): low(0) = sum(context, low(3), low(6)); break;
    case form(0x1A00)... form(0x1BFF): low(0) = difference(context, low(3), low(6)); break;
    case form(0x1C00)... form(0x1DFF): low(0) = sum(context, low(3), bits(code, 6, 3)); break;
    case form(0x1E00)... form(0x1FFF): low(0) = difference(context, low(3), bits(code, 6, 3)); break;
    case form(0x2000)... form(0x27FF): low(8) = tested(context, eight()); break;
    case form(0x2800)... form(0x2FFF): difference(context, low(8), eight()); break;
    case form(0x3000)... form(0x37FF): low(8) = sum(context, low(8), eight()); break;
    case form(0x3800)... form(0x3FFF): low(8) = difference(context, low(8), eight()); break;

    // With two low registers.
    case form(0x4000): low(0) = tested(context, low(0) & low(3)); break;
    case form(0x4040): low(0) = tested(context, low(0) ^ low(3)); break;
    case form(0x4080): low(0) = shifted_left(context, low(0), low(3) & 0xFFU); break;
    case form(0x40C0): low(0) = shifted_right(context, low(0), low(3) & 0xFFU); break;
    case form(0x4100):
      low(0) = shifted_right(context, static_cast<std::int32_t>(low(0)), low(3) & 0xFFU);
      break;
    case form(0x4140): low(0) = sum(context, low(0), low(3), context.carry); break;
    case form(0x4180): low(0) = sum(context, low(0), ~low(3), context.carry); break;
    case form(0x41C0): low(0) = rotated(context, low(0), low(3) & 0xFFU); break;
    case form(0x4200): tested(context, low(0) & low(3)); break;
    case form(0x4240): low(0) = difference(context, 0, low(3)); break;
    case form(0x4280): difference(context, low(0), low(3)); break;
    case form(0x42C0): sum(context, low(0), low(3)); break;
    case form(0x4300): low(0) = tested(context, low(0) | low(3)); break;
    case form(0x4340): low(0) = tested(context, low(0) * low(3)); break;
    case form(0x4380): low(0) = tested(context, low(0) & ~low(3)); break;
    case form(0x43C0): low(0) = tested(context, ~low(3)); break;
    case form(0xB200): low(0) = sign_extended(low(3), 16); break;
    case form(0xB240): low(0) = sign_extended(low(3), 8); break;
    case form(0xB280): low(0) = bits(low(3), 0, 16); break;
    case form(0xB2C0): low(0) = bits(low(3), 0, 8); break;
    case form(0xBA00): low(0) = __builtin_bswap32(low(3)); break;
    case form(0xBA40): low(0) = std::rotr(__builtin_bswap32(low(3)), 16); break;
    case form(0xBAC0): low(0) = sign_extended(__builtin_bswap32(low(3)) >> 16U, 16); break;

    // With any two registers.
    case form(0x4400)... form(0x44FF): set_target(any(target()) + any(bits(code, 3, 4))); return true;
    case form(0x4500)... form(0x45FF): difference(context, any(target()), any(bits(code, 3, 4))); break;
    case form(0x4600)... form(0x46FF): set_target(any(bits(code, 3, 4))); return true;

    // Loads and stores.
    case form(0x4800)... form(0x4FFF): low(8) = load<Word>(literal()); break;
    case form(0x5000)... form(0x51FF): store(indexed(), low(0)); break;
    case form(0x5200)... form(0x53FF): store(indexed(), static_cast<Half>(low(0))); break;
    case form(0x5400)... form(0x55FF): store(indexed(), static_cast<Byte>(low(0))); break;
    case form(0x5600)... form(0x57FF): low(0) = sign_extended(load<Byte>(indexed()), 8); break;
    case form(0x5800)... form(0x59FF): low(0) = load<Word>(indexed()); break;
    case form(0x5A00)... form(0x5BFF): low(0) = load<Half>(indexed()); break;
    case form(0x5C00)... form(0x5DFF): low(0) = load<Byte>(indexed()); break;
    case form(0x5E00)... form(0x5FFF): low(0) = sign_extended(load<Half>(indexed()), 16); break;
    case form(0x6000)... form(0x67FF): store(low(3) + five() * 4, low(0)); break;
    case form(0x6800)... form(0x6FFF): low(0) = load<Word>(low(3) + five() * 4); break;
    case form(0x7000)... form(0x77FF): store(low(3) + five(), static_cast<Byte>(low(0))); break;
    case form(0x7800)... form(0x7FFF): low(0) = load<Byte>(low(3) + five()); break;
    case form(0x8000)... form(0x87FF): store(low(3) + five() * 2, static_cast<Half>(low(0))); break;
    case form(0x8800)... form(0x8FFF): low(0) = load<Half>(low(3) + five() * 2); break;
    case form(0xC000)... form(0xC7FF):
      store_many(low(8), eight());
      low(8) += bytes_of(eight());
      break;
    case form(0xC800)... form(0xCFFF): {
      const Word end = load_many(low(8), eight());
      if (bits(code, bits(code, 8, 3), 1) == 0) low(8) = end;
      break;
    }

    // Addresses, and the stack.
    case form(0x9000)... form(0x97FF): store(on_stack(), low(8)); break;
    case form(0x9800)... form(0x9FFF): low(8) = load<Word>(on_stack()); break;
    case form(0xA000)... form(0xA7FF): low(8) = literal(); break;
    case form(0xA800)... form(0xAFFF): low(8) = on_stack(); break;
    case form(0xB000)... form(0xB07F): sp += bits(code, 0, 7) * 4; break;
    case form(0xB080)... form(0xB0FF): sp -= bits(code, 0, 7) * 4; break;
    case form(0xB400)... form(0xB5FF): {
      const Word top = sp - bytes_of(eight()) - 4 * bits(code, 8, 1);
      store_many(top, eight() | bits(code, 8, 1) << kLr);
      sp = top;
      break;
    }
    case form(0xBC00)... form(0xBCFF): sp = load_many(sp, eight()); break;
    case form(0xBD00)... form(0xBDFF): {
      const Word top = load_many(sp, eight());
      const Word destination = load<Word>(top);
      sp = top + 4;
      branch_to(destination);
      return true;
    }

    // Branches.
    case form(0x4700)... form(0x47FF): {
      const Word destination = any(bits(code, 3, 4));
      if (bits(code, 7, 1) != 0) context.r[kLr] = context.r[kPc] | 1U;
      branch_to(destination);
      return true;
    }
    case form(0xD000)... form(0xDDFF):
      if (!holds(context, bits(code, 8, 4))) break;
      branch(sign_extended(eight(), 8) * 2);
      return true;
    case form(0xDF00)... form(0xDFFF): call_supervisor(); break;
    case form(0xE000)... form(0xE7FF): branch(sign_extended(code, 11) * 2); return true;
    case form(0xF000)... form(0xF7FF): execute_wide(code, fetch(address_ + 2)); return true;

    case form(0xB600)... form(0xB6FF):
    case form(0xBE00)... form(0xBFFF): execute_miscellaneous(code); break;
    default: throw Fault{kUndefined, code};
  }
  return false;
}

void Cortex::interpret() {
  // With the address in a register of the host, the next fetch need not wait for this instruction.
  for (Word address = context.r[kPc]; instructions_ < limit_; ++instructions_) {
    address_ = address;
    context.r[kPc] = address + 2;
    address = execute(fetch(address)) ? context.r[kPc] : address + 2;
  }
}

}  // namespace magpie::chip
