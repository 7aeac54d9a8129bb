// The chip's side of magpie.h, and what makes an image of firmware in C. MAGPIE_ROLE is `reporter` or `sink`.
#include <optional>

#include "c/adapter.h"
#include "core/hash.h"
#include "stm32wl33/power.h"
#include "stm32wl33/rng.h"
#include "stm32wl33/role.h"

// Placed by the linker, unless the firmware declares nothing.
extern "C" [[gnu::weak]] const magpie_declaration __start_magpie_declarations[], __stop_magpie_declarations[];

namespace magpie {
namespace {

struct BoardFirmware final : c::Adapter {
  using Adapter::Adapter;
};

constinit std::optional<c::Program> program;
constinit std::optional<BoardFirmware> firmware;
constinit std::uint32_t rand_state = 1;

}  // namespace

namespace stm32wl33 {

extern "C"
    [[gnu::section(".provisioning")]] const Provisioning magpie_provisioning{.role = Role::MAGPIE_ROLE};

core::Firmware& construct_firmware(const core::Config& config) {
  program = {magpie_handle, &magpie_device, {__start_magpie_declarations, __stop_magpie_declarations}};
  return firmware.emplace(*program, config);
}

}  // namespace stm32wl33

c::Adapter& c::running() { return *firmware; }

extern "C" {

std::uint32_t magpie_random() { return stm32wl33::random_word(); }
void magpie_fail(const char* /*why*/) { stm32wl33::power::fail(stm32wl33::Fault::assertion); }

// A line on the UART would cost time and energy that the emulation did not charge.
void magpie_log(const char* /*format*/, ...) {}
void magpie_count(const char* /*name*/, std::uint32_t /*amount*/) {}
void magpie_state(const char* /*name*/) {}

// The parts of the C library that the emulator stands in for too.
[[gnu::weak]] int printf(const char* /*format*/, ...) { return 0; }
[[gnu::weak]] int puts(const char* /*text*/) { return 0; }
[[gnu::weak]] int putchar(int letter) { return letter; }
[[gnu::weak]] void srand(unsigned seed) { rand_state = seed; }
[[gnu::weak]] int rand() { return static_cast<int>(core::scramble(rand_state += 0x9E3779B9U) >> 1U); }
[[gnu::weak]] void abort() { magpie_fail(""); }
[[gnu::weak]] void __assert_func(const char* /*file*/, int /*line*/, const char* /*function*/,
                                 const char* why) {
  magpie_fail(why);
}

}  // extern "C"

}  // namespace magpie
