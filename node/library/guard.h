// Runs code that may crash or never return, and comes back to say so.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>

namespace magpie::library {

/// Of processor time, so that neither a busy computer nor a debugger's pause counts.
inline constexpr std::chrono::seconds kLongestCall{2};

struct Mishap {
  enum class Kind : std::uint8_t { crash, endless_loop, sanitizer };
  Kind kind = Kind::crash;
  std::array<char, 400> cause{};
  std::array<void*, 24> callers{};  ///< Innermost first.
  int depth = 0;
};

/// Where the guarded code lies. An endless loop is left from there if at all possible: elsewhere it may hold
/// one of the C library's locks.
struct CodeRange {
  std::uintptr_t begin = 0, size = 0;
};

/// Null if `work` returned. Otherwise its frames are abandoned, so they must own nothing, and the answer
/// lasts until this thread's next call. It costs no system call. Takes over the signals of crashes, and
/// SIGVTALRM; a crash outside of any such call still goes to the handler that was there before.
const Mishap* guarded(void (*work)(void*), void* argument, CodeRange code);

/// From inside `work`.
[[noreturn, gnu::format(printf, 2, 3)]] void abandon(Mishap::Kind kind, const char* format, ...);
[[nodiscard]] bool is_guarded();

/// For this whole process. From then on no loop counts as endless, and `stop_for_debugger` acts.
void expect_debugger();
/// From inside `work`, whose frames can then still be seen.
void stop_for_debugger();

}  // namespace magpie::library
