// Firmware of a few lines of C, written against bare addresses so that it shares nothing with the port.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "support/shell.h"

namespace magpie::chip {

/// `source` defines `start`, and any of the handlers. The result is NAME.elf in the folder.
inline std::filesystem::path build_small_image(test::ScratchFolder& folder, const std::string& source,
                                               const std::string& name = "small") {
  folder.write(name + ".c", R"(
    #define REG(address) (*(volatile unsigned*)(address))
    #define WEAK(name) void name(void) __attribute__((weak));
    #define RCC 0x48400000
    #define PWRC 0x48500000
    #define RADIO 0x49000000
    #define WAKE 0x49001000
    void start(void);
    void stop(void) { for (;;) asm("wfi"); }
    WEAK(on_fault) WEAK(on_svc) WEAK(on_pendsv) WEAK(on_systick) WEAK(on_port_a) WEAK(on_radio)
    WEAK(on_interrupt)
    __attribute__((section(".vectors"))) void (*const vectors[48])(void) = {
        (void*)0x20002000, start, stop, on_fault, [11] = on_svc, [14] = on_pendsv, on_systick,
        [16 ... 47] = on_interrupt, [16 + 15] = on_port_a, [16 + 21] = on_radio};
    static void enable(unsigned reg, unsigned bits) { REG(reg) |= bits; REG(reg); }
    static void await(unsigned reg, unsigned bits) { while ((REG(reg) & bits) != bits) {} }
    static void slow_clock(void) { REG(RCC + 8) |= 1 << 15; REG(RCC) |= 1 << 4; await(RCC, 1 << 5); }
    static void crystal(void) { REG(RCC + 8) |= 1 << 12; REG(RCC) |= 1 << 16 | 1 << 13; await(RCC, 1 << 14); }
    static void uart(void) {
      enable(RCC + 0x58, 1 << 10); REG(PWRC + 4) &= ~(1 << 8);
      REG(0x48000000) |= 2 << 2; REG(0x48000020) = 1 << 4; REG(0x4100400C) = 139; REG(0x41004000) = 9;
      await(0x4100401C, 1 << 21);
    }
    static void print(const char* text) {
      for (; *text; ++text) { await(0x4100401C, 1 << 7); REG(0x41004028) = *text; }
      await(0x4100401C, 1 << 6);
    }
    static void radio(unsigned buffer, unsigned length) {
      crystal(); enable(RCC + 0x60, 1);
      REG(RADIO + 0x510) |= 1u << 31; REG(RADIO + 0x414) = buffer; REG(RADIO + 0x41C) = REG(RADIO + 0x500) = length;
    }
    static void deepstop(void) {
      REG(0x20000014) = 0x10040000; REG(PWRC + 4) |= 1 << 8; REG(0xE000ED10) = 4; asm("wfi");
    }
)" + source);
  folder.write("small.ld", R"(SECTIONS {
    . = 0x10040000; .text : { *(.vectors) *(.text* .rodata*) }
    . = 0x20000100; .bss (NOLOAD) : { *(.bss* COMMON) } })");
  const test::ShellResult built = test::shell(
      "arm-none-eabi-gcc -mcpu=cortex-m0plus -mthumb -O1 -g -w -ffreestanding -nostdlib -T small.ld -e "
      "start " +
          name + ".c -o " + name + ".elf",
      folder.path());
  EXPECT_EQ(built.status, 0) << built.err;
  return folder.path() / (name + ".elf");
}

}  // namespace magpie::chip
