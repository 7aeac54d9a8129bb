// Steers a run from outside: its pace, and the commands of `magpie ctl`. None of it changes a result,
// except for the faults that it adds to the manifest or lifts.
#pragma once

#include "cluster/pacer.h"
#include "cluster/resumption.h"
#include "cluster/server.h"
#include "cluster/worker_pool.h"
#include "run/hooks.h"

namespace magpie::cluster {

class Conductor final : public run::Control, public run::Observer {
 public:
  /// `server` and `pool` are null in a run that has none.
  Conductor(Server* server, WorkerPool* pool, Resumption& resumption, double speed, bool paused);

  /// While the run waits for workers to join.
  void answer_commands() { answer_commands(nullptr); }
  [[nodiscard]] bool stop_requested() const { return stop_requested_; }
  /// Why the run broke, if it did.
  [[nodiscard]] const std::string& error() const { return error_; }

  void on_start(const run::Emulation& emulation) override;
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override;
  void annotate(run::Result& result) const override;
  void on_finish(const run::Result& result) override { error_ = result.error; }

 private:
  void answer_commands(run::Emulation* emulation);
  v1::RunStatus obey(const v1::Command& command, run::Emulation* emulation);
  /// Throws text::InputError while the run cannot be looked at or, if `changes` holds, be changed.
  run::Emulation& under_way(run::Emulation* emulation, bool changes) const;
  [[nodiscard]] v1::RunStatus status(const run::Emulation* emulation) const;
  void run_until(TrueTime pause_at, double speed);
  void watch_lag(WallClock::time_point wall);
  void wait(Nanos most);

  Server* server_;
  WorkerPool* pool_;
  Resumption& resumption_;
  /// Until then a resumed run only repeats itself: unpaced, and with its faults settled.
  TrueTime resume_at_;
  Pacer pacer_;
  TrueTime now_;
  TrueTime pause_at_;
  Nanos lag_{};
  Nanos wall_{};
  std::optional<WallClock::time_point> going_since_;
  bool stop_requested_ = false;
  bool commands_wait_ = false;  ///< Until no device is ahead.
  unsigned windows_ = 0;
  WallClock::time_point next_check_, next_warning_;
  std::string error_;
};

}  // namespace magpie::cluster
