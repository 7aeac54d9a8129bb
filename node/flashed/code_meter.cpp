#include "flashed/code_meter.h"

#include <algorithm>
#include <utility>

namespace magpie::flashed {

Spending& Spending::operator+=(const Spending& other) {
  running += other.running;
  waiting += other.waiting;
  chip += other.chip;
  radio += other.radio;
  return *this;
}

CodeMeter::CodeMeter(std::vector<std::uint32_t> starts, TrueTime from, TrueTime to)
    : starts_(std::move(starts)),
      from_(from.time_since_epoch()),
      to_(to.time_since_epoch()),
      accounts_{.regions = std::vector<Spending>(starts_.size())},
      counts_(starts_.size()) {}

void CodeMeter::follow(const chip::BoardModel& board, const Draw& draw) {
  using State = chip::BoardModel::State;
  charge(present_account(), board.bus.now());
  const bool was_reset = std::exchange(resets_, board.resets) != board.resets;
  if (was_reset || state_ == State::off || state_ == State::deepstop) latest_ = &accounts_.boot_rom;
  state_ = board.state();
  draw_ = draw;
}

void CodeMeter::step(chip::BoardModel& board, Nanos horizon) {
  if (!board.executes_next()) return board.step(horizon);
  const Nanos start = board.next_activity();
  charge(present_account(), start);
  // Counting is slow, so no step crosses an end of the span, and only those within it are counted.
  const bool counted = start >= from_ && start < to_;
  if (start < to_) horizon = std::min(horizon, counted ? to_ : from_);
  board.cortex.watcher = counted ? this : nullptr;
  board.step(horizon);
  board.cortex.watcher = nullptr;
  share_among_those_that_ran(board.bus.now());
  latest_ = &accounts_.regions[region_of(board.cortex.instruction_address())];
}

const CodeMeter::Accounts& CodeMeter::close() {
  charge(present_account(), to_);
  return accounts_;
}

std::size_t CodeMeter::region_of(std::uint32_t address) const {
  const bool same =
      address >= starts_[region_] && region_ + 1 < starts_.size() && address < starts_[region_ + 1];
  return same ? region_
              : static_cast<std::size_t>(std::ranges::upper_bound(starts_, address) - starts_.begin() - 1);
}

void CodeMeter::ran(std::uint32_t address, std::uint64_t times) {
  region_ = region_of(address);
  if (counts_[region_] == 0) visited_.push_back(region_);
  counts_[region_] += times;
}

void CodeMeter::share_among_those_that_ran(Nanos until) {
  if (visited_.empty()) return;
  // The last instruction has only begun. All the others lasted equally long, at the same power.
  --counts_[region_];
  std::uint64_t all = 0, shared = 0;
  for (const std::size_t region : visited_) all += counts_[region];
  const Nanos start = charged_until_;
  for (const std::size_t region : visited_) {
    shared += std::exchange(counts_[region], 0);
    if (shared == 0) continue;
    const auto part =
        static_cast<std::int64_t>(static_cast<__int128>((until - start).count()) * shared / all);
    charge(accounts_.regions[region], start + Nanos{part});
  }
  visited_.clear();
}

Spending& CodeMeter::present_account() {
  return state_ == chip::BoardModel::State::deepstop ? accounts_.deepstop : *latest_;
}

void CodeMeter::charge(Spending& account, Nanos until) {
  using State = chip::BoardModel::State;
  const Nanos span = std::min(until, to_) - std::max(charged_until_, from_);
  charged_until_ = std::max(charged_until_, until);
  if (span <= Nanos{} || state_ == State::off) return;
  (state_ == State::running ? account.running : account.waiting) += span;
  account.chip += (kDeepstopPower + draw_.processor.power) * span;
  account.radio += draw_.radio.power * span;
}

}  // namespace magpie::flashed
