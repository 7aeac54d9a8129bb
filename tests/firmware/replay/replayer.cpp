#include "firmware/replay/replayer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "stm32wl33/memory_map.h"

namespace magpie::replay {
namespace {

using stm32wl33::Mailbox;

/// A third of a second on the chip.
constexpr std::uint64_t kMostInstructions = 10'000'000;

std::string output_name(std::size_t index) {
  std::vector<std::string> names;
  stm32wl33::flatten_outputs({}, {},
                             [&](const char* name, std::uint32_t /*word*/) { names.emplace_back(name); });
  return index < names.size() ? names[index] : "stored bytes";
}

}  // namespace

void Cost::add(const Cost& other) {
  events += other.events;
  boots += other.boots;
  instructions += other.instructions;
  worst_event = std::max(worst_event, other.worst_event);
  worst_boot = std::max(worst_boot, other.worst_boot);
  stack_bytes = std::max(stack_bytes, other.stack_bytes);
}

Replayer::Replayer(const board::Image& image)
    : cortex_(image.flash()),
      mailbox_(image.elf().symbols.at("magpie_mailbox").address),
      stack_bottom_(image.elf().symbols.at("magpie_stack_bottom").address) {
  if (image.elf().symbols.at("magpie_mailbox").size != sizeof(Mailbox)) {
    throw std::logic_error("core::Config or the flat event is laid out differently on the chip");
  }
}

std::span<std::uint8_t> Replayer::mailbox(std::size_t offset, std::size_t size) {
  return cortex_.memory(mailbox_, sizeof(Mailbox)).subspan(offset, size);
}

std::uint64_t Replayer::run_to_next_stop() {
  const std::uint64_t before = cortex_.instructions();
  if (!cortex_.run(kMostInstructions)) throw chip::Violation("the event never ends");
  return cortex_.instructions() - before;
}

void Replayer::boot(const core::Config& config, const Step& step) {
  // Nothing may outlast a brownout.
  cortex_.paint(stm32wl33::kRamStart, stm32wl33::kRamStart + stm32wl33::kRamBudget);
  cortex_.reset();
  run_to_next_stop();
  std::memcpy(mailbox(offsetof(Mailbox, config), sizeof(config)).data(), &config, sizeof(config));
  std::ranges::copy(step.backup, mailbox(offsetof(Mailbox, backup), core::kBackupBytes).begin());
  std::ranges::copy(step.flash, cortex_.memory(stm32wl33::kRecordsStart, core::kFlashBytes).begin());
}

std::optional<std::string> Replayer::replay_step(const Step& step, Cost& cost) {
  std::memcpy(mailbox(offsetof(Mailbox, event), sizeof(step.event)).data(), &step.event, sizeof(step.event));
  run_to_next_stop();
  const std::uint32_t stack_start = cortex_.stack_pointer();
  cortex_.paint(stack_bottom_, stack_start);
  const std::uint64_t instructions = run_to_next_stop();
  Cost spent{.events = 1, .stack_bytes = stack_start - cortex_.end_of_paint(stack_bottom_)};
  if (step.event.kind == core::EventKind::boot) {
    spent.boots = 1;
    spent.worst_boot = instructions;
  } else {
    spent.instructions = spent.worst_event = instructions;
  }
  cost.add(spent);
  run_to_next_stop();

  std::uint32_t count = 0;
  std::memcpy(&count, mailbox(offsetof(Mailbox, output_words), sizeof(count)).data(), sizeof(count));
  decltype(Mailbox::output) outputs;
  std::memcpy(outputs.data(), mailbox(offsetof(Mailbox, output), sizeof(outputs)).data(), sizeof(outputs));
  for (std::size_t index = 0; index < std::min({std::size_t{count}, outputs.size(), step.outputs.size()});
       ++index) {
    if (outputs[index] == step.outputs[index]) continue;
    return fmt::format("{} is {:#x} on the chip and {:#x} in the emulator", output_name(index),
                       outputs[index], step.outputs[index]);
  }
  if (count == step.outputs.size()) return {};
  return fmt::format("the chip gave {} words, and the emulator {}", count, step.outputs.size());
}

Outcome Replayer::replay(const DeviceRecording& recording) {
  Outcome outcome;
  for (std::size_t index = 0; index < recording.steps.size() && !outcome.difference; ++index) {
    const Step& step = recording.steps[index];
    std::optional<std::string> difference;
    try {
      if (step.event.kind == core::EventKind::boot) boot(recording.config, step);
      difference = replay_step(step, outcome.cost);
    } catch (const chip::Violation& violation) {
      difference = violation.what();
    }
    if (difference) {
      outcome.difference =
          fmt::format("device {}, event {}, at {} us by its clock: {}", recording.config.id.value, index,
                      step.event.now.since_zero.us, *difference);
    }
  }
  return outcome;
}

}  // namespace magpie::replay
