#include "run/interrupt.h"

#include <atomic>
#include <csignal>

namespace magpie::run {
namespace {

std::atomic<bool>& interrupt_flag() {
  static constinit std::atomic<bool> flag{false};
  return flag;
}

}  // namespace

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupt_flag() = true; };
  action.sa_flags = static_cast<int>(SA_RESTART | SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  action.sa_handler = SIG_IGN;
  action.sa_flags = 0;
  sigaction(SIGXFSZ, &action, nullptr);
}

bool interrupted() { return interrupt_flag().load(std::memory_order_relaxed); }

}  // namespace magpie::run
