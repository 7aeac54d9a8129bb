// States of a run that are kept in memory, so that it can go back in time.
#pragma once

#include <ctime>
#include <map>

#include "run/hooks.h"

namespace magpie::cluster {

/// They are spaced by the processor time that it takes to get from one to the next, which bounds a seek.
class Snapshots final : public run::Control {
 public:
  /// The time of the latest at or before `time`, or else zero.
  [[nodiscard]] TrueTime start_for(TrueTime time) const;
  /// That state, which lasts until the run goes on; null for time zero.
  [[nodiscard]] const run::SavedRun* state_for(TrueTime time) const;

  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override { return is_due_ ? TrueTime{} : kEndOfTime; }

 private:
  void keep(run::Emulation& emulation);

  std::map<TrueTime, run::SavedRun> states_;
  std::size_t bytes_ = 0;
  std::clock_t spacing_ = CLOCKS_PER_SEC * 2 / 5;
  std::clock_t last_ = std::clock();
  TrueTime newest_;
  unsigned windows_ = 0;
  bool is_due_ = false;
};

}  // namespace magpie::cluster
