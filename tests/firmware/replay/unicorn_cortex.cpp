#include "firmware/replay/unicorn_cortex.h"

#include <fmt/core.h>
#include <unicorn/unicorn.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "stm32wl33/memory_map.h"

namespace magpie::replay {
namespace {

constexpr std::uint8_t kPaint = 0xC5;

void check(uc_err error) {
  if (error != UC_ERR_OK) throw std::runtime_error(fmt::format("Unicorn: {}", uc_strerror(error)));
}

std::uint32_t read_register(uc_engine* engine, int name) {
  std::uint32_t value = 0;
  check(uc_reg_read(engine, name, &value));
  return value;
}

std::uint16_t count_instructions(std::span<const std::uint8_t> code) {
  std::uint16_t count = 0;
  // A Thumb instruction has a second halfword when the first starts with 11101, 11110 or 11111.
  for (std::size_t at = 0; at < code.size(); at += code[at + 1] >= 0xE8 ? 4 : 2) ++count;
  return count;
}

}  // namespace

UnicornCortex::UnicornCortex(std::span<const std::uint8_t> image)
    : block_lengths_(stm32wl33::kFlashBudget / 2) {
  // UC_MODE_MCLASS would force a Cortex-M33, which runs instructions that the chip lacks.
  check(uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &engine_));
  check(uc_ctl_set_cpu_model(engine_, UC_CPU_ARM_CORTEX_M0));
  map_memory(stm32wl33::kFlashStart, stm32wl33::kFlashBudget, UC_PROT_READ | UC_PROT_EXEC);
  map_memory(stm32wl33::kRamStart, stm32wl33::kRamBudget, UC_PROT_READ | UC_PROT_WRITE);
  std::ranges::copy(image, memory(stm32wl33::kFlashStart, image.size()).begin());

  const uc_cb_hookcode_t on_block = [](uc_engine*, std::uint64_t address, std::uint32_t size, void* self) {
    static_cast<UnicornCortex*>(self)->enter_block(static_cast<std::uint32_t>(address), size);
  };
  uc_hook hook = 0;
  check(uc_hook_add(engine_, &hook, UC_HOOK_BLOCK, reinterpret_cast<void*>(on_block), this,
                    std::uint64_t{stm32wl33::kFlashStart},
                    std::uint64_t{stm32wl33::kFlashStart + stm32wl33::kFlashBudget - 1}));
}

UnicornCortex::~UnicornCortex() { uc_close(engine_); }

void UnicornCortex::map_memory(std::uint32_t start, std::size_t size, std::uint32_t permissions) {
  regions_.push_back({start, std::vector<std::uint8_t>(size, 0xFF)});
  check(uc_mem_map_ptr(engine_, start, size, permissions, regions_.back().bytes.data()));
}

void UnicornCortex::enter_block(std::uint32_t address, std::uint32_t size) {
  // Only here is it certain where to resume: Unicorn stops before the block's first instruction.
  if (instructions_ >= limit_) {
    resume_at_ = address;
    stopped_early_ = true;
    uc_emu_stop(engine_);
    return;
  }
  std::uint16_t& length = block_lengths_[(address - stm32wl33::kFlashStart) / 2];
  if (length == 0) length = count_instructions(memory(address, size));
  instructions_ += length;
}

void UnicornCortex::reset() {
  std::array<std::uint32_t, 2> vectors{};
  std::memcpy(vectors.data(), memory(stm32wl33::kFlashStart, sizeof(vectors)).data(), sizeof(vectors));
  if (vectors[1] % 2 == 0) throw chip::Violation("the reset vector is not a Thumb address");
  check(uc_reg_write(engine_, UC_ARM_REG_SP, vectors.data()));
  resume_at_ = vectors[1];
}

bool UnicornCortex::run(std::uint64_t limit) {
  limit_ = instructions_ + limit;
  stopped_early_ = false;
  const uc_err error = uc_emu_start(engine_, resume_at_ | 1U, 0, 0, 0);
  if (!stopped_early_) resume_at_ = read_register(engine_, UC_ARM_REG_PC);
  if (error != UC_ERR_OK) throw chip::Violation(fmt::format("{} near {:#x}", uc_strerror(error), resume_at_));
  return !stopped_early_;
}

std::uint32_t UnicornCortex::stack_pointer() const { return read_register(engine_, UC_ARM_REG_SP); }

std::span<std::uint8_t> UnicornCortex::memory(std::uint32_t address, std::size_t size) {
  for (Region& region : regions_) {
    if (address >= region.start && address - region.start + size <= region.bytes.size()) {
      return std::span{region.bytes}.subspan(address - region.start, size);
    }
  }
  throw chip::Violation(fmt::format("no memory holds {} bytes at {:#x}", size, address));
}

void UnicornCortex::paint(std::uint32_t from, std::uint32_t to) {
  std::ranges::fill(memory(from, to - from), kPaint);
}

std::uint32_t UnicornCortex::end_of_paint(std::uint32_t from) {
  const std::span<std::uint8_t> ram = memory(from, stm32wl33::kRamStart + stm32wl33::kRamBudget - from);
  const auto used = std::ranges::find_if(ram, [](std::uint8_t byte) { return byte != kPaint; });
  return from + static_cast<std::uint32_t>(used - ram.begin());
}

}  // namespace magpie::replay
