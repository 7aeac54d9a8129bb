// The Cortex-M0+, an instruction at a time, with memory at the STM32WL33CC's addresses.
//
// Unicorn stops only between blocks, leaves exceptions to its user and translates each device's code anew, so
// it serves here as the judge of this interpreter, in tests/firmware/replay.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "chip/nvic.h"
#include "chip/violation.h"
#include "stm32wl33/memory_map.h"

namespace magpie::chip {

/// An M0+ takes one cycle for most instructions and two for a load, a store or a taken branch, and flash adds
/// a wait state at 64 MHz; two for each is an assumption, not a measurement.
inline constexpr std::uint64_t kCyclesPerInstruction = 2;
inline constexpr std::uint64_t kFastClockMhz = 64;

class Registers {
 public:
  /// `lanes` has ones in the bytes that are read or written.
  virtual std::uint32_t read(std::uint32_t address, std::uint32_t lanes) = 0;
  virtual void write(std::uint32_t address, std::uint32_t value, std::uint32_t lanes) = 0;

 protected:
  ~Registers() = default;
};

class Cortex {
 public:
  static constexpr std::size_t kSp = 13, kLr = 14, kPc = 15;

  /// Why `run` returned.
  enum class Stop : std::uint8_t {
    limit,
    waits,      ///< After a WFI, or a WFE with no event.
    hint,       ///< After a YIELD, with which the port calls an observer's attention.
    asks_host,  ///< After the breakpoint that asks for semihosting.
    faulted,    ///< In the hard fault's handler.
    locked,     ///< A fault that no handler can take.
  };

  struct Context {
    std::array<std::uint32_t, 16> r{};
    bool negative = false, zero = false, carry = false, overflow = false;
    friend bool operator==(const Context&, const Context&) = default;
  };

  class Watcher {
   public:
    /// The latest call is about the latest instruction.
    virtual void ran(std::uint32_t address, std::uint64_t times) = 0;

   protected:
    ~Watcher() = default;
  };

  explicit Cortex(std::span<const std::uint8_t> image, Registers* registers = nullptr);

  /// Takes stack and entry point from the vector table.
  void reset();
  /// Takes any exception that is due, then runs at most `limit` instructions. A loop that comes round with
  /// nothing changed is counted, not run.
  Stop run(std::uint64_t limit);
  /// For a debugger: does the first part of the next `run`, so that the program counter shows the handler.
  void enter_due_exception();
  /// From a register access: ends `run` after this instruction.
  void yield() { limit_ = 0; }
  /// From a register access: the same access might give another result.
  void note_change() { changed_ = true; }

  /// Whether a WFI or WFE that has begun is over.
  bool wakes();
  /// Takes the interrupt lines' levels.
  void sense(std::uint32_t lines) {
    const std::uint64_t known = known_pending_ & nvic.pending;
    nvic.sense(lines);
    if (events_on_pending && (nvic.pending & ~known) != 0) event_ = true;
    known_pending_ = nvic.pending;
  }
  [[nodiscard]] bool in_handler() const { return exception_ != 0; }
  [[nodiscard]] unsigned exception() const { return exception_; }
  [[nodiscard]] bool masked() const { return masked_; }

  /// Those that have ended.
  [[nodiscard]] std::uint64_t instructions() const { return instructions_; }
  [[nodiscard]] std::uint32_t stack_pointer() const { return context.r[kSp]; }
  /// Of the instruction that is running, or that ran last.
  [[nodiscard]] std::uint32_t instruction_address() const { return address_; }
  [[nodiscard]] std::uint32_t status_register() const;
  void set_flags(std::uint32_t status);
  /// The cause and place of the latest fault.
  [[nodiscard]] const std::string& fault() const { return fault_; }

  /// Flash, RAM or the factory's values. Empty if no memory holds them all.
  [[nodiscard]] std::span<const std::uint8_t> view(std::uint32_t address, std::size_t size) const;
  /// The same, to be changed.
  std::span<std::uint8_t> find_memory(std::uint32_t address, std::size_t size);
  /// The same, but throws a Violation.
  std::span<std::uint8_t> memory(std::uint32_t address, std::size_t size);
  /// For finding how deep a stack has been: fills RAM with a pattern, and later finds what is left of it.
  void paint(std::uint32_t from, std::uint32_t to);
  [[nodiscard]] std::uint32_t end_of_paint(std::uint32_t from);

  void archive(auto& archive) {
    archive(context, nvic, sleeps_on_exit, ram_, factory_, instructions_, limit_, address_, other_stack_,
            exception_, on_process_stack_, masked_, thumb_, event_, stop_, fault_, loop_, loop_start_,
            changed_, pages_changed_, events_on_pending, known_pending_, awaits_event_, unprivileged_,
            idles_);
    for (std::uint32_t page = 0; page < pages_changed_.size(); ++page) {
      if (!pages_changed_[page]) continue;
      archive.pass_bytes(
          std::as_writable_bytes(memory(stm32wl33::kFlashStart + page * kPageBytes, kPageBytes)));
    }
  }

  Context context;  ///< Its program counter is that of the next instruction.
  Nvic nvic;
  bool sleeps_on_exit = false, events_on_pending = false;
  Watcher* watcher = nullptr;  ///< Optional. It is told of every instruction that `run` runs or counts.

 private:
  static constexpr std::uint32_t kPageBytes = 2048;

  /// Thrown by whatever raises a hard fault.
  struct Fault {
    const char* cause;
    std::uint32_t address;
  };

  // thumb.cpp
  void interpret();
  /// Returns whether it may have moved the program counter.
  bool execute(std::uint32_t code);
  void store_many(std::uint32_t address, std::uint32_t list);
  std::uint32_t load_many(std::uint32_t address, std::uint32_t list);
  void execute_miscellaneous(std::uint32_t code);
  void execute_wide(std::uint32_t first, std::uint32_t second);
  void branch(std::uint32_t offset);
  void branch_to(std::uint32_t target);
  std::uint32_t fetch(std::uint32_t address);
  template <typename Unit>
  Unit load(std::uint32_t address);
  template <typename Unit>
  void store(std::uint32_t address, Unit value);

  // cortex.cpp
  void interpret_watched();
  std::uint32_t load_slowly(std::uint32_t address, std::uint32_t size);
  void store_slowly(std::uint32_t address, std::uint32_t size, std::uint32_t value);
  void enter_exception(unsigned exception);
  void leave_exception(std::uint32_t code);
  void take_fault(const Fault& fault);
  void call_supervisor();
  void use_process_stack(bool process);
  [[nodiscard]] std::uint32_t read_special(std::uint32_t number) const;
  void write_special(std::uint32_t number, std::uint32_t value);
  void stop(Stop reason);
  [[nodiscard]] bool privileged() const { return !unprivileged_ || exception_ != 0; }

  Registers* registers_;
  /// Shared with copies of the processor, until one of them changes it.
  std::shared_ptr<std::array<std::uint8_t, stm32wl33::kChipFlashBytes>> flash_;
  /// Those that may differ from the image.
  std::bitset<stm32wl33::kChipFlashBytes / kPageBytes> pages_changed_;
  std::vector<std::uint8_t> ram_, factory_;
  std::uint64_t instructions_ = 0, limit_ = 0;
  std::uint32_t address_ = 0;
  std::uint32_t other_stack_ = 0;
  unsigned exception_ = 0;  ///< The one being handled.
  bool on_process_stack_ = false, masked_ = false, thumb_ = true, event_ = false;
  bool awaits_event_ = false, unprivileged_ = false;
  std::uint64_t known_pending_ = 0;
  Stop stop_ = Stop::limit;
  std::string fault_;

  // As things stood at the latest backward branch, and whether anything but the context has changed since.
  Context loop_;
  std::uint64_t loop_start_ = 0;
  bool changed_ = true;
  bool idles_ = false;  ///< A loop has come round with nothing changed, since this was last cleared.
};

}  // namespace magpie::chip
