// Access to registers, and to memory at fixed addresses.
#pragma once

#include <cstdint>

#include "stm32wl33/registers.h"

namespace magpie::stm32wl33 {

template <typename T>
[[gnu::always_inline]] inline T* at_address(std::uint32_t address) {
  return reinterpret_cast<T*>(std::uintptr_t{address});
}
[[gnu::always_inline]] inline std::uint32_t address_of(const void* object) {
  return static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(object));
}

[[gnu::always_inline]] inline std::uint32_t read(Register reg) {
  return *at_address<volatile std::uint32_t>(reg.address);
}
[[gnu::always_inline]] inline void write(Register reg, std::uint32_t value) {
  *at_address<volatile std::uint32_t>(reg.address) = value;
}

[[gnu::always_inline]] inline std::uint32_t read(Field field) {
  return field.of(read(Register{field.address}));
}
[[gnu::always_inline]] inline bool is_set(Field field) { return read(field) != 0; }
/// Changes one field and keeps the others.
[[gnu::always_inline]] inline void set(Field field, std::uint32_t value) {
  const Register reg{field.address};
  write(reg, (read(reg) & ~field.mask()) | field(value));
}
/// Writes ones to this field and zeros to the others, as flags that a one clears need.
[[gnu::always_inline]] inline void strobe(Field field) { write(Register{field.address}, field.mask()); }

/// Reading the bit back gives the clock time to reach its block.
[[gnu::always_inline]] inline void enable_clock(Field enable) {
  set(enable, 1);
  read(enable);
}

/// Keeps the compiler from moving memory accesses past a point where hardware reads or writes RAM.
[[gnu::always_inline]] inline void memory_barrier() { asm volatile("dsb" ::: "memory"); }
[[gnu::always_inline]] inline void wait_for_interrupt() { asm volatile("dsb\n\twfi" ::: "memory"); }

}  // namespace magpie::stm32wl33
