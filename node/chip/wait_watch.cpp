#include "chip/wait_watch.h"

#include <utility>

namespace magpie::chip {

WaitWatch::WaitWatch(Bus& bus, const Cortex& cortex)
    : bus_(&bus), cortex_(&cortex), look_(bus, [this] { look(); }) {}

void WaitWatch::set_running(bool running) {
  polls_ = {};
  running ? look_.start(kPatience) : look_.cancel();
}

void WaitWatch::note_read(std::uint32_t address, std::uint32_t value) {
  Poll& poll = polls_[cortex_->in_handler() ? 1 : 0];
  const std::uint32_t pc = cortex_->instruction_address();
  if (poll.pc == pc && poll.address == address && poll.value == value) {
    poll.repeated = true;
  } else {
    poll = {pc, address, value, bus_->now()};
  }
}

void WaitWatch::look() {
  // Not a whole number of milliseconds, so that it does not meet SysTick's handler every time.
  look_.start(std::chrono::microseconds{999'700});
  const std::uint32_t pc = cortex_->context.r[Cortex::kPc];
  const std::span<const std::uint8_t> code = cortex_->view(pc, 2);
  const Poll& poll = polls_[cortex_->in_handler() ? 1 : 0];
  notice::Waiting waiting{pc};
  if (const bool branches_to_itself = !code.empty() && code[0] == 0xFE && code[1] == 0xE7;
      branches_to_itself) {
    if (!cortex_->in_handler() && !cortex_->masked()) return;
  } else {
    // The loop is still running if the processor is in it, or in something that it called.
    constexpr std::uint32_t kReach = 64;
    const auto near = [&](std::uint32_t address) { return address - poll.pc + kReach <= 2 * kReach; };
    if (!poll.repeated || bus_->now() - poll.since < kPatience ||
        !(near(pc) || near(cortex_->context.r[Cortex::kLr])))
      return;
    waiting = {poll.pc, poll.address};
  }
  if (std::exchange(reported_, waiting.pc) != waiting.pc) bus_->notices.emplace_back(waiting);
}

}  // namespace magpie::chip
