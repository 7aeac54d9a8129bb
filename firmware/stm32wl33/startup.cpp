// The vector table and the reset code.
#include "stm32wl33/startup.h"

#include <array>
#include <cstdint>
#include <cstring>

#include "stm32wl33/memory_map.h"
#include "stm32wl33/mmio.h"

namespace magpie::stm32wl33 {

// Placed by image.ld.
extern "C" {
extern std::uint8_t magpie_stack_top;
extern std::uint8_t magpie_data_source;
extern std::uint8_t magpie_data_start;
extern std::uint8_t magpie_data_end;
extern std::uint8_t magpie_bss_start;
extern std::uint8_t magpie_bss_end;

[[noreturn]] void magpie_reset() {
  asm volatile("cpsid i" ::: "memory");
  // No instruction: it tells image.ld where no code may lie.
  asm(".global magpie_records_end\n.set magpie_records_end, %c0" ::"i"(kRecordsStart + core::kFlashBytes));
  asm(".global magpie_records_start\n.set magpie_records_start, %c0" ::"i"(kRecordsStart));
  start_image();
}
}

namespace {

struct VectorTable {
  const void* stack_top = &magpie_stack_top;
  void (*reset)() = magpie_reset;
  /// Fourteen exceptions and 32 interrupts. With interrupts masked, only a fault can arrive here.
  std::array<void (*)(), 46> others{};

  constexpr VectorTable() { others.fill(on_processor_fault); }
};

[[gnu::section(".vectors"), gnu::used]] constexpr VectorTable kVectors;

}  // namespace

void initialise_ram() {
  std::memcpy(at_address<void>(address_of(&magpie_data_start)),
              at_address<void>(address_of(&magpie_data_source)),
              address_of(&magpie_data_end) - address_of(&magpie_data_start));
  std::memset(at_address<void>(address_of(&magpie_bss_start)), 0,
              address_of(&magpie_bss_end) - address_of(&magpie_bss_start));
}

}  // namespace magpie::stm32wl33
