// A Cortex-M0 under Unicorn, with memory at the STM32WL33's addresses. The M0+ has the same instructions.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "chip/cortex.h"

struct uc_struct;

namespace magpie::replay {

class UnicornCortex {
 public:
  /// Only the budgets of memory_map.h are mapped, so an access beyond them is a Violation.
  explicit UnicornCortex(std::span<const std::uint8_t> image);
  ~UnicornCortex();
  UnicornCortex(const UnicornCortex&) = delete;
  UnicornCortex& operator=(const UnicornCortex&) = delete;

  /// Takes stack and entry point from the vector table.
  void reset();
  /// Runs to a WFI and returns true, or stops once about `limit` more instructions have run.
  bool run(std::uint64_t limit);

  [[nodiscard]] std::uint64_t instructions() const { return instructions_; }
  [[nodiscard]] std::uint32_t stack_pointer() const;
  /// Flash or RAM. Code must not be changed once it has run.
  std::span<std::uint8_t> memory(std::uint32_t address, std::size_t size);

  /// For finding how deep a stack has been: fills RAM with a pattern, and later finds what is left of it.
  void paint(std::uint32_t from, std::uint32_t to);
  [[nodiscard]] std::uint32_t end_of_paint(std::uint32_t from);

 private:
  struct Region {
    std::uint32_t start;
    std::vector<std::uint8_t> bytes;
  };

  void map_memory(std::uint32_t start, std::size_t size, std::uint32_t permissions);
  void enter_block(std::uint32_t address, std::uint32_t size);

  uc_struct* engine_ = nullptr;
  std::vector<Region> regions_;
  /// By halfword of flash: the instructions in the block that starts there, once it is known.
  std::vector<std::uint16_t> block_lengths_;
  std::uint64_t instructions_ = 0;
  std::uint64_t limit_ = 0;
  std::uint32_t resume_at_ = 0;
  bool stopped_early_ = false;
};

}  // namespace magpie::replay
