// Shares out what one chip draws among the parts of its code. It changes nothing that the chip does.
#pragma once

#include <cstdint>
#include <vector>

#include "chip/board_model.h"
#include "flashed/draw.h"

namespace magpie::flashed {

/// What was spent while the processor was in one place.
struct Spending {
  Nanos running{}, waiting{};
  Energy chip;   ///< The processor, its flash and its peripherals.
  Energy radio;  ///< The main radio, which works on while the processor does something else.

  [[nodiscard]] Energy total() const { return chip + radio; }
  Spending& operator+=(const Spending& other);
};

/// Each instruction is charged until the next begins, so one that waits pays for its wait.
class CodeMeter final : private chip::Cortex::Watcher {
 public:
  struct Accounts {
    std::vector<Spending> regions;
    Spending deepstop, boot_rom;
  };

  /// `starts` ascends from zero, and each begins a region of addresses that lasts until the next.
  CodeMeter(std::vector<std::uint32_t> starts, TrueTime from, TrueTime to);
  CodeMeter(const CodeMeter&) = delete;
  CodeMeter& operator=(const CodeMeter&) = delete;

  /// From now on, the board is in its present state and draws this.
  void follow(const chip::BoardModel& board, const Draw& draw);
  /// In place of BoardModel::step.
  void step(chip::BoardModel& board, Nanos horizon);
  /// Once the run has reached `to`.
  const Accounts& close();

 private:
  void ran(std::uint32_t address, std::uint64_t times) override;
  [[nodiscard]] std::size_t region_of(std::uint32_t address) const;
  void share_among_those_that_ran(Nanos until);
  void charge(Spending& account, Nanos until);
  Spending& present_account();

  std::vector<std::uint32_t> starts_;
  Nanos from_, to_;
  Accounts accounts_;

  Nanos charged_until_{};
  Draw draw_;
  chip::BoardModel::State state_ = chip::BoardModel::State::off;
  int resets_ = 0;
  Spending* latest_ = &accounts_.boot_rom;  ///< Of what the processor ran last.

  // In the present step.
  std::vector<std::uint64_t> counts_;  ///< Of instructions, by region.
  std::vector<std::size_t> visited_;
  std::size_t region_ = 0;
};

}  // namespace magpie::flashed
