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

[[gnu::always_inline]] inline bool holds(const Context& context, Word condition) {
  bool base = false;
  switch (condition >> 1U) {
    case 0: base = context.zero; break;
    case 1: base = context.carry; break;
    case 2: base = context.negative; break;
    case 3: base = context.overflow; break;
    case 4: base = context.carry && !context.zero; break;
    case 5: base = context.negative == context.overflow; break;
    default: base = context.negative == context.overflow && !context.zero; break;
  }
  return base != (condition % 2 != 0);
}

/// In the order in which the forms with a register offset number them.
enum Transfer : std::uint8_t {
  store_word,
  store_half,
  store_byte,
  load_signed_byte,
  load_word,
  load_half,
  load_byte,
  load_signed_half
};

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
  if (!changed_ && context == loop_ && limit_ > instructions_) {
    // Only something outside can end this loop, and nothing outside happens before the limit.
    const std::uint64_t turn = instructions_ - loop_start_;
    instructions_ += (limit_ - instructions_ - 1) / turn * turn;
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

[[gnu::always_inline]] inline void Cortex::transfer(unsigned kind, Word address, Word& value) {
  switch (kind) {
    case store_word: store(address, value); break;
    case store_half: store(address, static_cast<std::uint16_t>(value)); break;
    case store_byte: store(address, static_cast<std::uint8_t>(value)); break;
    case load_signed_byte: value = sign_extended(load<std::uint8_t>(address), 8); break;
    case load_word: value = load<Word>(address); break;
    case load_half: value = load<std::uint16_t>(address); break;
    case load_byte: value = load<std::uint8_t>(address); break;
    default: value = sign_extended(load<std::uint16_t>(address), 16); break;
  }
}

void Cortex::store_many(Word address, Word list) {
  for (; list != 0; list &= list - 1, address += 4) store(address, context.r[std::countr_zero(list)]);
}

Word Cortex::load_many(Word address, Word list) {
  for (; list != 0; list &= list - 1, address += 4) context.r[std::countr_zero(list)] = load<Word>(address);
  return address;
}

[[gnu::always_inline]] inline void Cortex::compute(Word code) {
  Word& a = context.r[bits(code, 0, 3)];
  const Word b = context.r[bits(code, 3, 3)];
  switch (bits(code, 6, 4)) {
    case 0x0: a = tested(context, a & b); break;
    case 0x1: a = tested(context, a ^ b); break;
    case 0x2: a = shifted_left(context, a, b & 0xFFU); break;
    case 0x3: a = shifted_right(context, a, b & 0xFFU); break;
    case 0x4: a = shifted_right(context, static_cast<std::int32_t>(a), b & 0xFFU); break;
    case 0x5: a = sum(context, a, b, context.carry); break;
    case 0x6: a = sum(context, a, ~b, context.carry); break;
    case 0x7:
      a = tested(context, std::rotr(a, static_cast<int>(b % 32)));
      if ((b & 0xFFU) != 0) context.carry = context.negative;
      break;
    case 0x8: tested(context, a & b); break;
    case 0x9: a = difference(context, 0, b); break;
    case 0xA: difference(context, a, b); break;
    case 0xB: sum(context, a, b); break;
    case 0xC: a = tested(context, a | b); break;
    case 0xD: a = tested(context, a * b); break;
    case 0xE: a = tested(context, a & ~b); break;
    default: a = tested(context, ~b); break;
  }
}

[[gnu::always_inline]] inline void Cortex::use_high_registers(Word code) {
  const auto operand = [this](Word number) { return number == kPc ? address_ + 4 : context.r[number]; };
  const Word target = bits(code, 0, 3) | bits(code, 7, 1) << 3U;
  Word value = operand(bits(code, 3, 4));
  switch (bits(code, 8, 2)) {
    case 0: value += operand(target); break;
    case 1: difference(context, operand(target), value); return;
    case 2: break;
    default:
      if (bits(code, 7, 1) != 0) context.r[kLr] = context.r[kPc] | 1U;
      branch_to(value);
      return;
  }
  if (target == kSp) value &= ~3U;
  context.r[target] = target == kPc ? value & ~1U : value;
}

[[gnu::always_inline]] inline void Cortex::execute_miscellaneous(Word code) {
  Word& sp = context.r[kSp];
  Word& result = context.r[bits(code, 0, 3)];
  const Word value = context.r[bits(code, 3, 3)];
  const Word list = bits(code, 0, 8);
  const Word form = bits(code, 6, 2);
  switch (bits(code, 8, 4)) {
    case 0x0: sp += bits(code, 0, 7) * (bits(code, 7, 1) == 0 ? 4U : 0U - 4U); return;
    case 0x2: {
      const unsigned width = form % 2 == 0 ? 16 : 8;
      result = form < 2 ? sign_extended(value, width) : bits(value, 0, width);
      return;
    }
    case 0x4:
    case 0x5: {
      const Word top = sp - 4 * static_cast<Word>(std::popcount(bits(code, 0, 9)));
      store_many(top, list | bits(code, 8, 1) << kLr);
      sp = top;
      return;
    }
    case 0x6:
      if ((code & 0xEFU) != 0x62) break;
      if (privileged()) masked_ = bits(code, 4, 1) != 0;
      yield();
      return;
    case 0xA: {
      if (form == 2) break;
      const Word reversed = __builtin_bswap32(value);
      result = form == 0 ? reversed : std::rotr(reversed, 16);
      if (form == 3) result = sign_extended(result, 16);
      return;
    }
    case 0xC: sp = load_many(sp, list); return;
    case 0xD: {
      const Word top = load_many(sp, list);
      const Word target = load<Word>(top);
      sp = top + 4;
      branch_to(target);
      return;
    }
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

void Cortex::execute_wide(Word first, Word second) {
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

[[gnu::always_inline]] inline void Cortex::execute(Word code) {
  // Operands are taken only by the instructions that have them.
  const auto low = [&](unsigned at) -> Word& { return context.r[bits(code, at, 3)]; };
  const auto five = [code] { return bits(code, 6, 5); };
  const auto eight = [code] { return bits(code, 0, 8); };
  const auto literal = [&] { return ((address_ + 4) & ~3U) + eight() * 4; };
  const auto on_stack = [&] { return context.r[kSp] + eight() * 4; };
  switch (code >> 11U) {
    case 0x00: low(0) = shifted_left(context, low(3), five()); break;
    case 0x01: low(0) = shifted_right(context, low(3), five() == 0 ? 32 : five()); break;
    case 0x02:
      low(0) = shifted_right(context, static_cast<std::int32_t>(low(3)), five() == 0 ? 32 : five());
      break;
    case 0x03: {
      const Word operand = bits(code, 10, 1) != 0 ? bits(code, 6, 3) : low(6);
      low(0) = bits(code, 9, 1) != 0 ? difference(context, low(3), operand) : sum(context, low(3), operand);
      break;
    }
    case 0x04: low(8) = tested(context, eight()); break;
    case 0x05: difference(context, low(8), eight()); break;
    case 0x06: low(8) = sum(context, low(8), eight()); break;
    case 0x07: low(8) = difference(context, low(8), eight()); break;
    case 0x08: bits(code, 10, 1) == 0 ? compute(code) : use_high_registers(code); break;
    case 0x09: transfer(load_word, literal(), low(8)); break;
    case 0x0A:
    case 0x0B: transfer(bits(code, 9, 3), low(3) + low(6), low(0)); break;
    case 0x0C: transfer(store_word, low(3) + five() * 4, low(0)); break;
    case 0x0D: transfer(load_word, low(3) + five() * 4, low(0)); break;
    case 0x0E: transfer(store_byte, low(3) + five(), low(0)); break;
    case 0x0F: transfer(load_byte, low(3) + five(), low(0)); break;
    case 0x10: transfer(store_half, low(3) + five() * 2, low(0)); break;
    case 0x11: transfer(load_half, low(3) + five() * 2, low(0)); break;
    case 0x12: transfer(store_word, on_stack(), low(8)); break;
    case 0x13: transfer(load_word, on_stack(), low(8)); break;
    case 0x14: low(8) = literal(); break;
    case 0x15: low(8) = on_stack(); break;
    case 0x16:
    case 0x17: execute_miscellaneous(code); break;
    case 0x18:
      store_many(low(8), eight());
      low(8) += 4 * static_cast<Word>(std::popcount(eight()));
      break;
    case 0x19: {
      const Word end = load_many(low(8), eight());
      if (bits(code, bits(code, 8, 3), 1) == 0) low(8) = end;
      break;
    }
    case 0x1A:
    case 0x1B:
      if (const Word condition = bits(code, 8, 4); condition < 0xE) {
        if (holds(context, condition)) branch(sign_extended(eight(), 8) * 2);
        break;
      }
      if (bits(code, 8, 1) == 0) throw Fault{kUndefined, code};
      call_supervisor();
      break;
    case 0x1C: branch(sign_extended(code, 11) * 2); break;
    case 0x1E: execute_wide(code, fetch(address_ + 2)); break;
    default: throw Fault{kUndefined, code};
  }
}

void Cortex::interpret() {
  for (; instructions_ < limit_; ++instructions_) {
    address_ = context.r[kPc];
    context.r[kPc] += 2;
    execute(fetch(address_));
  }
}

}  // namespace magpie::chip
