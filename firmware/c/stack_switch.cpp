// The second stack of magpie_blocking.h. The switch calls nothing and has no frame of its own, so a stack
// that is left holds only the firmware's addresses, and can be saved with its variables.
#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "c/program.h"

namespace {

/// What the switch leaves on a stack: so many words, one of which is where to go on.
struct SavedFrame {
  std::size_t words, return_address;
};

#if defined(__x86_64__)
// The last word is the new function's own return address: zero, which ends a backtrace.
constexpr SavedFrame kSavedFrame{8, 6};
#define MAGPIE_SWITCH_CODE                                             \
  "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n" \
  "mov %rsp, (%rdi); mov %rsi, %rsp\n"                                 \
  "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; ret\n"
#elif defined(__aarch64__)
constexpr SavedFrame kSavedFrame{20, 1};
#define MAGPIE_SWITCH_CODE                                                      \
  "stp x29, x30, [sp, -160]!; stp x19, x20, [sp, 16]; stp x21, x22, [sp, 32]\n" \
  "stp x23, x24, [sp, 48]; stp x25, x26, [sp, 64]; stp x27, x28, [sp, 80]\n"    \
  "stp d8, d9, [sp, 96]; stp d10, d11, [sp, 112]; stp d12, d13, [sp, 128]\n"    \
  "stp d14, d15, [sp, 144]; mov x2, sp; str x2, [x0]; mov sp, x1\n"             \
  "ldp d14, d15, [sp, 144]; ldp d12, d13, [sp, 128]; ldp d10, d11, [sp, 112]\n" \
  "ldp d8, d9, [sp, 96]; ldp x27, x28, [sp, 80]; ldp x25, x26, [sp, 64]\n"      \
  "ldp x23, x24, [sp, 48]; ldp x21, x22, [sp, 32]; ldp x19, x20, [sp, 16]\n"    \
  "ldp x29, x30, [sp], 160; ret\n"
#elif defined(__thumb__)
constexpr SavedFrame kSavedFrame{9, 8};
#define MAGPIE_SWITCH_CODE                                                             \
  "push {r4-r7, lr}; mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; push {r4-r7}\n" \
  "mov r2, sp; str r2, [r0]; mov sp, r1\n"                                             \
  "pop {r4-r7}; mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7; pop {r4-r7, pc}\n"
#endif

constexpr std::uintptr_t kStackAlignment = 16;

}  // namespace

asm(".pushsection .text.magpie_switch_stack_, \"ax\", %progbits\n"
    ".global magpie_switch_stack_\n"
    ".type magpie_switch_stack_, %function\n"
    ".balign 4\n"
    "magpie_switch_stack_:\n" MAGPIE_SWITCH_CODE
    ".size magpie_switch_stack_, . - magpie_switch_stack_\n"
    ".popsection\n");

extern "C" void* magpie_prepare_stack_(void* memory, std::size_t bytes, void (*start)()) {
  const std::uintptr_t top = (reinterpret_cast<std::uintptr_t>(memory) + bytes) & ~(kStackAlignment - 1);
  std::uintptr_t* const frame = reinterpret_cast<std::uintptr_t*>(top) - kSavedFrame.words;
  std::fill_n(frame, kSavedFrame.words, 0);
  frame[kSavedFrame.return_address] = reinterpret_cast<std::uintptr_t>(start);
  return frame;
}
