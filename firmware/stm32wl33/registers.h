// The register table as constants: RCC::CR::kRegister is a register, RCC::CR::HSEON one of its fields.
#pragma once

#include <cstdint>

namespace magpie::stm32wl33 {

struct Register {
  std::uint32_t address;
};

struct Field {
  std::uint32_t address;
  std::uint8_t shift;
  std::uint8_t width;

  [[nodiscard, gnu::always_inline]] constexpr std::uint32_t mask() const {
    return UINT32_MAX >> (32U - width) << shift;
  }
  /// The value, moved to the field's place in its register.
  [[gnu::always_inline]] constexpr std::uint32_t operator()(std::uint32_t value) const {
    return (value << shift) & mask();
  }
  /// The field's value within a register's.
  [[nodiscard, gnu::always_inline]] constexpr std::uint32_t of(std::uint32_t word) const {
    return (word & mask()) >> shift;
  }
};

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names.
#define MAGPIE_REGISTER(block, name, address, reset) \
  namespace block::name {                            \
  inline constexpr Register kRegister{address};      \
  }
#define MAGPIE_FIELD(block, name, field, shift, width)           \
  namespace block::name {                                        \
  inline constexpr Field field{kRegister.address, shift, width}; \
  }
// NOLINTEND(bugprone-macro-parentheses)
#include "stm32wl33/registers.def"

/// Interrupt lines, as bits of the NVIC's registers.
inline constexpr std::uint32_t kPortAInterrupt = 1U << 15U;
inline constexpr std::uint32_t kWakeReceiverInterrupt = 1U << 18U;
inline constexpr std::uint32_t kMainRadioInterrupt = 1U << 21U;

}  // namespace magpie::stm32wl33
