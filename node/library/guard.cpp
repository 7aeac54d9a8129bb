#include "library/guard.h"

#include <execinfo.h>
#include <pthread.h>
#include <ucontext.h>
#include <unistd.h>

#include <atomic>
#include <csetjmp>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <system_error>
#include <vector>

namespace magpie::library {
namespace {

constexpr std::chrono::milliseconds kTick{100};
constexpr int kPatience = kLongestCall / kTick;
constexpr std::array kCrashSignals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};

/// Plain data, which a signal handler may touch.
struct Guard {
  volatile bool active = false;
  volatile bool leaving = false;
  volatile int ticks = 0;
  bool prepared = false;
  CodeRange code;
  sigjmp_buf way_out{};
  Mishap mishap;
};
constinit thread_local Guard guard;
constinit std::atomic<bool> debugged{false};
std::array<struct sigaction, NSIG> earlier_handlers;

[[noreturn]] void leave() {
  // Walking a smashed stack may crash again, which then comes straight here.
  if (!guard.leaving) {
    guard.leaving = true;
    guard.mishap.depth =
        backtrace(guard.mishap.callers.data(), static_cast<int>(guard.mishap.callers.size()));
  }
  siglongjmp(guard.way_out, 1);
}

const char* crash_in_words(int signal, const siginfo_t& info) {
  constexpr std::uintptr_t kFirstPage = 4096;
  switch (signal) {
    case SIGFPE: return "it divided by zero (SIGFPE)";
    case SIGABRT: return "it aborted (SIGABRT)";
    case SIGILL:
    case SIGTRAP: return "it reached a trap or an illegal instruction";
    default: break;
  }
  if (info.si_code != SI_KERNEL && reinterpret_cast<std::uintptr_t>(info.si_addr) < kFirstPage) {
    return "it crashed on a null pointer (segmentation fault)";
  }
  return "it crashed on a bad pointer, or ran out of stack (segmentation fault)";
}

void on_crash(int signal, siginfo_t* info, void* /*context*/) {
  if (guard.active && guard.leaving) leave();
  if (guard.active) abandon(Mishap::Kind::crash, "%s", crash_in_words(signal, *info));
  sigaction(signal, &earlier_handlers[signal], nullptr);
  // A faulting instruction runs again by itself.
  if (info->si_code <= 0 || signal == SIGTRAP) raise(signal);
}

void on_tick(int /*signal*/, siginfo_t* /*info*/, void* context) {
  if (!guard.active || guard.leaving || debugged.load(std::memory_order_relaxed)) return;
  guard.ticks = guard.ticks + 1;
  const mcontext_t& registers = static_cast<const ucontext_t*>(context)->uc_mcontext;
#ifdef __aarch64__
  const std::uintptr_t place = registers.pc;
#else
  const auto place = static_cast<std::uintptr_t>(registers.gregs[REG_RIP]);
#endif
  if (guard.ticks <= (place - guard.code.begin < guard.code.size ? kPatience : 2 * kPatience)) return;
  abandon(Mishap::Kind::endless_loop, "an endless loop: it had not returned after %d s of processor time",
          static_cast<int>(kLongestCall.count()));
}

bool take_over_signals() {
  struct sigaction action {};
  // Handlers leave by a jump, which restores no mask.
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
  action.sa_sigaction = on_crash;
  for (const int signal : kCrashSignals) sigaction(signal, &action, &earlier_handlers[signal]);
  action.sa_sigaction = on_tick;
  sigaction(SIGVTALRM, &action, nullptr);
  // A child inherits no timer.
  pthread_atfork(nullptr, nullptr, [] { guard.prepared = false; });
  // The first walk loads the unwinder, which no handler may do.
  return backtrace(guard.mishap.callers.data(), 1) > 0;
}

/// A thread's timer, and the stack on which it can handle an overflow of its own.
class ThreadWatch {
 public:
  ThreadWatch() {
    stack_t present{};
    sigaltstack(nullptr, &present);
    if ((present.ss_flags & SS_DISABLE) == 0) return;
    stack_.resize(std::size_t{1} << 17U);
    const stack_t own{.ss_sp = stack_.data(), .ss_size = stack_.size()};
    sigaltstack(&own, nullptr);
  }
  ~ThreadWatch() {
    if (guard.prepared) timer_delete(timer_);
    const stack_t none{.ss_flags = SS_DISABLE};
    if (!stack_.empty()) sigaltstack(&none, nullptr);
  }
  ThreadWatch(const ThreadWatch&) = delete;
  ThreadWatch& operator=(const ThreadWatch&) = delete;

  void start_timer() {
    sigevent event{.sigev_signo = SIGVTALRM, .sigev_notify = SIGEV_THREAD_ID};
    event._sigev_un._tid = gettid();
    const timespec tick{0, std::chrono::nanoseconds{kTick}.count()};
    const itimerspec period{tick, tick};
    if (timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &timer_) != 0 ||
        timer_settime(timer_, 0, &period, nullptr) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot time the firmware");
    }
    guard.prepared = true;
  }

 private:
  std::vector<char> stack_;
  timer_t timer_{};
};

[[gnu::noinline]] void prepare_thread() {
  [[maybe_unused]] static const bool kTakenOver = take_over_signals();
  thread_local ThreadWatch watch;
  watch.start_timer();
}

/// Leaves a gap on the stack, so that an overrun of the firmware's buffers ends before our own frames.
[[gnu::noinline, gnu::no_sanitize_address]] void call_beyond_gap(void (*work)(void*), void* argument) {
  void* gap = __builtin_alloca(std::size_t{1} << 14U);
  asm volatile("" : : "r"(gap) : "memory");
  work(argument);
  asm volatile("" : : "r"(gap) : "memory");
}

}  // namespace

const Mishap* guarded(void (*work)(void*), void* argument, CodeRange code) {
  if (!guard.prepared) prepare_thread();
  guard.code = code;
  guard.ticks = 0;
  if (sigsetjmp(guard.way_out, 0) != 0) {
    guard.active = false;
    guard.leaving = false;
    return &guard.mishap;
  }
  guard.active = true;
  call_beyond_gap(work, argument);
  guard.active = false;
  return nullptr;
}

void abandon(Mishap::Kind kind, const char* format, ...) {
  guard.mishap = {.kind = kind};
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(guard.mishap.cause.data(), guard.mishap.cause.size(), format, arguments);
  va_end(arguments);
  leave();
}

bool is_guarded() { return guard.active; }

void expect_debugger() { debugged = true; }

void stop_for_debugger() {
  if (debugged) std::raise(SIGTRAP);
}

}  // namespace magpie::library
