// A Cortex-M0 under Unicorn, with memory at the STM32WL33's addresses. The M0+ has the same instructions.
#pragma once

#include <cstdint>
#include <exception>
#include <list>
#include <span>
#include <stdexcept>
#include <vector>

struct uc_struct;

namespace magpie::chip {

/// The image did something that the hardware would not stand.
class Violation : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Unicorn counts no cycles. An M0+ takes one for most instructions and two for a load, a store or a taken
/// branch, and flash adds a wait state at 64 MHz; two for each is an assumption, not a measurement.
inline constexpr std::uint64_t kCyclesPerInstruction = 2;
inline constexpr std::uint64_t kFastClockMhz = 64;

class Registers {
 public:
  virtual std::uint32_t read(std::uint32_t address) = 0;
  virtual void write(std::uint32_t address, std::uint32_t value) = 0;

 protected:
  ~Registers() = default;
};

class Cortex {
 public:
  /// Only the budgets of memory_map.h are mapped, so an access beyond them is a Violation.
  explicit Cortex(std::span<const std::uint8_t> image, Registers* registers = nullptr);
  ~Cortex();
  Cortex(const Cortex&) = delete;
  Cortex& operator=(const Cortex&) = delete;

  /// Takes stack and entry point from the vector table.
  void reset();
  /// Runs to a WFI and returns true, or stops once about `limit` more instructions have run.
  bool run(std::uint64_t limit);
  /// From a register access: ends `run` at the next branch.
  void yield() { limit_ = 0; }

  [[nodiscard]] std::uint64_t instructions() const { return instructions_; }
  [[nodiscard]] std::uint32_t stack_pointer() const;
  /// Flash, RAM or the factory's trimming values. Code must not be changed once it has run.
  std::span<std::uint8_t> memory(std::uint32_t address, std::size_t size);

  /// For finding how deep a stack has been: fills RAM with a pattern, and later finds what is left of it.
  void paint(std::uint32_t from, std::uint32_t to);
  [[nodiscard]] std::uint32_t end_of_paint(std::uint32_t from);

 private:
  struct Region {
    std::uint32_t start;
    std::vector<std::uint8_t> bytes;
  };
  struct RegisterWindow {
    Cortex* owner;
    std::uint32_t start;
  };

  void map_memory(std::uint32_t start, std::size_t size, std::uint32_t permissions);
  void map_registers(std::uint32_t start, std::size_t size);
  void enter_block(std::uint32_t address, std::uint32_t size);
  std::uint32_t access(std::uint32_t address, unsigned size, const std::uint32_t* written);

  uc_struct* engine_ = nullptr;
  Registers* registers_;
  std::vector<Region> regions_;
  std::list<RegisterWindow> windows_;
  /// By halfword of flash: the instructions in the block that starts there, once it is known.
  std::vector<std::uint16_t> block_lengths_;
  std::uint64_t instructions_ = 0;
  std::uint64_t limit_ = 0;
  std::uint32_t resume_at_ = 0;
  bool stopped_early_ = false;
  /// An exception cannot pass through Unicorn, so it waits here.
  std::exception_ptr failure_;
};

}  // namespace magpie::chip
