// The emulator's own Cortex-M0+ against Unicorn's, which was written by others.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unicorn/unicorn.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "chip/cortex.h"
#include "node/random.h"
#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

using stm32wl33::kFlashStart;
using stm32wl33::kRamStart;

constexpr std::uint32_t kTestedRam = 0x1000;
constexpr std::uint32_t kFirstWideCode = 0xE800;
constexpr std::uint32_t kFirstCode = kFlashStart + 0x1000;

/// Leaves out what the architecture calls unpredictable, and what needs an exception or a sleep.
bool has_a_defined_result(std::uint32_t code) {
  const bool high_register_form = code >> 10U == 0x11;
  if (high_register_form && code >> 8U == 0x47) return code % 8 == 0 && (code >> 3U & 15U) != 15;
  if (high_register_form) return (code & 0x87U) != 0x85 && (code >> 8U != 0x45 || (code & 0xC0U) != 0);
  if (code >> 12U == 0xC) return code % 256 != 0 && (code >= 0xC800 || (code >> (code >> 8U & 7U) & 1U) == 0);
  if ((code & 0xF600U) == 0xB400) return code % 512 != 0;
  // Unicorn's M0 runs CBZ and CBNZ, which Armv6-M lacks.
  if ((code & 0xF500U) == 0xB100) return false;
  return code >> 8U != 0xB6 && code >> 9U != 0x5F && code >> 8U != 0xDF;
}

class Interpreter : public testing::Test {
 protected:
  Interpreter() {
    uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &engine_);
    uc_ctl_set_cpu_model(engine_, UC_CPU_ARM_CORTEX_M0);
    uc_mem_map_ptr(engine_, kFlashStart, flash_.size(), UC_PROT_READ | UC_PROT_EXEC, flash_.data());
    uc_mem_map_ptr(engine_, kRamStart, ram_.size(), UC_PROT_READ | UC_PROT_WRITE, ram_.data());
    for (std::uint8_t& byte : ram_) byte = static_cast<std::uint8_t>(random_.next());
    std::ranges::copy(ram_, own_.memory(kRamStart, ram_.size()).begin());
  }
  ~Interpreter() override { uc_close(engine_); }

  void place(std::uint32_t address, std::uint32_t code) {
    std::memcpy(&flash_[address - kFlashStart], &code, 2);
    std::memcpy(own_.memory(address, 2).data(), &code, 2);
  }

  std::uint32_t operand(bool addresses) {
    constexpr std::array<std::uint32_t, 8> kEdges{0, 1, 31, 32, 33, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF};
    const auto any = static_cast<std::uint32_t>(random_.next());
    if (addresses) return any % 2 == 0 ? kRamStart + (any & 0x3FCU) : any & 0x3CU;
    return any % 2 == 0 ? kEdges[any / 2 % kEdges.size()] : static_cast<std::uint32_t>(random_.next());
  }

  /// Runs one instruction on both, and returns whether it ran without a fault.
  bool compare(std::uint32_t address, bool addresses) {
    const auto name = [](std::size_t index) {
      return index < 13 ? UC_ARM_REG_R0 + static_cast<int>(index)
                        : std::array<int, 3>{UC_ARM_REG_SP, UC_ARM_REG_LR, UC_ARM_REG_PC}[index - 13];
    };
    own_.reset();
    for (std::uint32_t& value : own_.context.r) value = operand(addresses);
    own_.context.r[Cortex::kSp] = kRamStart + 0x800;
    own_.context.r[Cortex::kPc] = address;
    std::uint32_t flags = static_cast<std::uint32_t>(random_.next()) & 0xF0000000U;
    own_.set_flags(flags);
    for (std::size_t index = 0; index < Cortex::kPc; ++index)
      uc_reg_write(engine_, name(index), &own_.context.r[index]);
    uc_reg_write(engine_, UC_ARM_REG_APSR_NZCV, &flags);

    const uc_err error = uc_emu_start(engine_, address | 1U, 0, 0, 1);
    if (own_.run(1) != Cortex::Stop::limit) {
      EXPECT_NE(error, UC_ERR_OK) << own_.fault();
      std::ranges::copy(std::span{ram_}.first(kTestedRam), own_.memory(kRamStart, kTestedRam).begin());
      return false;
    }
    // A jump to nowhere fails only at the next instruction, which Unicorn looks ahead to.
    if (own_.context.r[Cortex::kPc] - kFlashStart >= flash_.size()) return true;
    EXPECT_EQ(error, UC_ERR_OK);
    Cortex::Context theirs = own_.context;
    for (std::size_t index = 0; index <= Cortex::kPc; ++index)
      uc_reg_read(engine_, name(index), &theirs.r[index]);
    uc_reg_read(engine_, UC_ARM_REG_APSR, &flags);
    EXPECT_EQ(own_.context.r, theirs.r);
    EXPECT_EQ(own_.status_register() >> 28U, flags >> 28U);
    EXPECT_EQ(std::memcmp(own_.memory(kRamStart, kTestedRam).data(), ram_.data(), kTestedRam), 0);
    return true;
  }

  Random random_{1, 0, "operands"};
  std::vector<std::uint8_t> flash_ = std::vector<std::uint8_t>(stm32wl33::kChipFlashBytes, 0xFF);
  std::vector<std::uint8_t> ram_ = std::vector<std::uint8_t>(stm32wl33::kChipRamBytes);
  uc_engine* engine_ = nullptr;
  Cortex own_{flash_};
};

TEST_F(Interpreter, AgreesOnEachSixteenBitInstructionWithRandomOperands) {
  // A branch after each keeps Unicorn from translating all that follows.
  for (std::uint32_t code = 0; code < kFirstWideCode; ++code) {
    place(kFirstCode + 4 * code, code);
    place(kFirstCode + 4 * code + 2, 0xE7FE);
  }
  int ran = 0;
  for (std::uint32_t code = 0; code < kFirstWideCode && !HasFailure(); ++code) {
    if (!has_a_defined_result(code)) continue;
    SCOPED_TRACE(fmt::format("{:#06x}", code));
    const bool uses_memory = (code >= 0x5000 && code < 0x9000) || code >> 12U == 0xC;
    // Arithmetic on two registers has few forms and many edges.
    for (int turn = 0; turn < (code >> 10U == 0x10 ? 20 : 1); ++turn)
      ran += compare(kFirstCode + 4 * code, uses_memory) ? 1 : 0;
  }
  EXPECT_GT(ran, 60'000);
}

}  // namespace
}  // namespace magpie::chip
