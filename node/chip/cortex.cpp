#include "chip/cortex.h"

#include <fmt/core.h>
#include <unicorn/unicorn.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

constexpr std::uint32_t kPageBytes = 0x1000;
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

Cortex::Cortex(std::span<const std::uint8_t> image, Registers* registers)
    : registers_(registers), block_lengths_(stm32wl33::kFlashBudget / 2) {
  // UC_MODE_MCLASS would force a Cortex-M33, which runs instructions that the chip lacks.
  check(uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &engine_));
  check(uc_ctl_set_cpu_model(engine_, UC_CPU_ARM_CORTEX_M0));
  map_memory(stm32wl33::kFlashStart, stm32wl33::kFlashBudget, UC_PROT_READ | UC_PROT_EXEC);
  map_memory(stm32wl33::kRamStart, stm32wl33::kRamBudget, UC_PROT_READ | UC_PROT_WRITE);
  map_memory(stm32wl33::kAdcNegativeTrim / kPageBytes * kPageBytes, kPageBytes, UC_PROT_READ);
  std::ranges::copy(image, memory(stm32wl33::kFlashStart, image.size()).begin());
  if (registers != nullptr) {
    map_registers(0x40000000, 0x10000000);
    map_registers(0xE000E000, kPageBytes);
  }

  const uc_cb_hookcode_t on_block = [](uc_engine*, std::uint64_t address, std::uint32_t size, void* self) {
    static_cast<Cortex*>(self)->enter_block(static_cast<std::uint32_t>(address), size);
  };
  uc_hook hook = 0;
  check(uc_hook_add(engine_, &hook, UC_HOOK_BLOCK, reinterpret_cast<void*>(on_block), this,
                    std::uint64_t{stm32wl33::kFlashStart}, std::uint64_t{stm32wl33::kRecordsStart - 1}));
}

Cortex::~Cortex() { uc_close(engine_); }

void Cortex::map_memory(std::uint32_t start, std::size_t size, std::uint32_t permissions) {
  regions_.push_back({start, std::vector<std::uint8_t>(size, 0xFF)});
  check(uc_mem_map_ptr(engine_, start, size, permissions, regions_.back().bytes.data()));
}

void Cortex::map_registers(std::uint32_t start, std::size_t size) {
  const auto on_read = [](uc_engine*, std::uint64_t offset, unsigned width, void* data) -> std::uint64_t {
    const auto& window = *static_cast<RegisterWindow*>(data);
    return window.owner->access(window.start + static_cast<std::uint32_t>(offset), width, nullptr);
  };
  const auto on_write = [](uc_engine*, std::uint64_t offset, unsigned width, std::uint64_t value,
                           void* data) {
    const auto& window = *static_cast<RegisterWindow*>(data);
    const auto word = static_cast<std::uint32_t>(value);
    window.owner->access(window.start + static_cast<std::uint32_t>(offset), width, &word);
  };
  windows_.push_back({this, start});
  check(uc_mmio_map(engine_, start, size, on_read, &windows_.back(), on_write, &windows_.back()));
}

std::uint32_t Cortex::access(std::uint32_t address, unsigned size, const std::uint32_t* written) {
  if (failure_) return 0;
  try {
    if (size != 4) throw Violation(fmt::format("a {}-byte access to the register at {:#x}", size, address));
    if (written == nullptr) return registers_->read(address);
    registers_->write(address, *written);
  } catch (...) {
    failure_ = std::current_exception();
    yield();
  }
  return 0;
}

void Cortex::enter_block(std::uint32_t address, std::uint32_t size) {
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

void Cortex::reset() {
  std::array<std::uint32_t, 2> vectors{};
  std::memcpy(vectors.data(), memory(stm32wl33::kFlashStart, sizeof(vectors)).data(), sizeof(vectors));
  if (vectors[1] % 2 == 0) throw Violation("the reset vector is not a Thumb address");
  check(uc_reg_write(engine_, UC_ARM_REG_SP, vectors.data()));
  resume_at_ = vectors[1];
}

bool Cortex::run(std::uint64_t limit) {
  limit_ = instructions_ + limit;
  stopped_early_ = false;
  const uc_err error = uc_emu_start(engine_, resume_at_ | 1U, 0, 0, 0);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  if (!stopped_early_) resume_at_ = read_register(engine_, UC_ARM_REG_PC);
  if (error != UC_ERR_OK) throw Violation(fmt::format("{} near {:#x}", uc_strerror(error), resume_at_));
  return !stopped_early_;
}

std::uint32_t Cortex::stack_pointer() const { return read_register(engine_, UC_ARM_REG_SP); }

std::span<std::uint8_t> Cortex::memory(std::uint32_t address, std::size_t size) {
  for (Region& region : regions_) {
    if (address >= region.start && address - region.start + size <= region.bytes.size()) {
      return std::span{region.bytes}.subspan(address - region.start, size);
    }
  }
  throw Violation(fmt::format("no memory holds {} bytes at {:#x}", size, address));
}

void Cortex::paint(std::uint32_t from, std::uint32_t to) {
  std::ranges::fill(memory(from, to - from), kPaint);
}

std::uint32_t Cortex::end_of_paint(std::uint32_t from) {
  const std::span<std::uint8_t> ram = memory(from, stm32wl33::kRamStart + stm32wl33::kRamBudget - from);
  const auto used = std::ranges::find_if(ram, [](std::uint8_t byte) { return byte != kPaint; });
  return from + static_cast<std::uint32_t>(used - ram.begin());
}

}  // namespace magpie::chip
