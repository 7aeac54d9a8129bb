// Steers a run from outside: its pace, and the commands of `magpie ctl`, the live view and Python. None of it
// changes a result, except for the faults that it adds to the manifest or lifts.
#pragma once

#include "cluster/activity.h"
#include "cluster/answers.h"
#include "cluster/awaited_event.h"
#include "cluster/pacer.h"
#include "cluster/replay.h"
#include "cluster/resumption.h"
#include "cluster/server.h"
#include "cluster/snapshots.h"
#include "cluster/subscriptions.h"
#include "cluster/worker_pool.h"
#include "run/hooks.h"

namespace magpie::cluster {

class Conductor final : public run::Control, public run::Observer {
 public:
  /// `server` and `pool` are null in a run that has none.
  Conductor(Server* server, WorkerPool* pool, Resumption& resumption, const Activity& activity, double speed,
            bool paused);
  /// For a finished run that is played again. It can seek, and cannot be changed.
  Conductor(Server& server, const Snapshots& snapshots, const Activity& activity, const Replay::Plan& plan);

  /// While the run waits for workers to join.
  void answer_commands() { answer_commands(nullptr); }
  [[nodiscard]] bool stop_requested() const { return stop_requested_; }
  /// Why the run broke, if it did.
  [[nodiscard]] const std::string& error() const { return error_; }

  /// False if the emulation last broke as it started.
  [[nodiscard]] bool has_begun() const { return has_begun_; }
  /// The time that the emulation was ended for, if a seek needs it to start again.
  [[nodiscard]] std::optional<TrueTime> restart() const {
    return restarts_ ? std::optional{resume_at_} : std::nullopt;
  }

  void on_start(const run::Emulation& emulation) override;
  void on_record(const node::Record& record) override;
  void on_frame(const medium::FrameOutcome& frame) override;
  void on_fault(const faults::Event& event) override;
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override;
  void annotate(run::Result& result) const override;
  /// Tells those who wait. A run that is played again stays here until the next seek.
  void on_finish(const run::Result& result) override;

 private:
  /// `emulation` is null while the run has not begun, has lost a worker or has ended.
  void answer_commands(run::Emulation* emulation);
  v1::RunStatus obey(const v1::Command& command, run::Emulation* emulation);
  void steer(const v1::Command& command, run::Emulation* emulation);
  void change(const v1::Command& command, run::Emulation* emulation, v1::RunStatus& answer);
  /// These three throw text::InputError while the run cannot be looked at.
  [[nodiscard]] const run::Emulation& visible(const run::Emulation* emulation) const;
  [[nodiscard]] Inspection inspection(const run::Emulation* emulation) const;
  std::span<const node::DeviceSnapshot> meters(run::Emulation* emulation) const;
  [[nodiscard]] v1::RunStatus status(const run::Emulation* emulation) const;
  /// Goes to `time` at full speed, and pauses there.
  void seek(TrueTime time);
  void run_until(TrueTime pause_at, double speed);
  void pause_if_it_happened(const run::Emulation& emulation);
  void stay_at_the_end(const run::Result& result);
  void watch_lag(WallClock::time_point wall);
  void wait(Nanos most);

  Server* server_;
  WorkerPool* pool_ = nullptr;
  Resumption* resumption_ = nullptr;
  const Snapshots* snapshots_ = nullptr;  ///< In place of `resumption_`, in a run that is played again.
  const Activity& activity_;
  TrueTime end_;
  /// Until then a run that was resumed or seeks only repeats itself: unpaced, and with its faults settled.
  TrueTime resume_at_;
  Pacer pacer_;
  TrueTime now_;
  TrueTime pause_at_;
  Nanos lag_{};
  Nanos wall_{};
  std::optional<WallClock::time_point> going_since_;
  bool stop_requested_ = false;
  bool restarts_ = false;
  bool has_begun_ = false;
  bool opens_at_violation_ = false;
  WallClock::time_point close_at_ = WallClock::time_point::max();
  bool commands_wait_ = false;  ///< Until no device is ahead.
  unsigned windows_ = 0;
  WallClock::time_point next_check_, next_warning_;
  std::string error_;

  Subscriptions subscriptions_;
  Answers answers_{subscriptions_};
  std::optional<AwaitedEvent> awaited_;
  std::optional<v1::Cause> cause_;
  const run::Emulation* begun_ = nullptr;
  std::optional<std::vector<node::DeviceSnapshot>> last_meters_;  ///< Once the run has ended.
};

}  // namespace magpie::cluster
