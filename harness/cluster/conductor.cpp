#include "cluster/conductor.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "cluster/control_client.h"
#include "cluster/interventions.h"
#include "text/quantity.h"

namespace magpie::cluster {
namespace {

/// Each wait is followed by several windows, rather than each window by a wait.
constexpr Nanos kShortestWait = std::chrono::milliseconds{5};
/// Bounds the time to notice Ctrl-C or a lost worker.
constexpr Nanos kLongestWait = std::chrono::milliseconds{100};
/// Of the wall clock, in a run that is not paced.
constexpr unsigned kWindowsPerReading = 64;
constexpr Nanos kNoticeableLag = std::chrono::milliseconds{250};
constexpr Nanos kWarningPeriod = std::chrono::seconds{10};

}  // namespace

Conductor::Conductor(Server* server, WorkerPool* pool, Resumption& resumption, double speed, bool paused)
    : server_(server), pool_(pool), resumption_(resumption), resume_at_(resumption.reached()) {
  run_until(paused ? resume_at_ : kEndOfTime, speed);
}

void Conductor::run_until(TrueTime pause_at, double speed) {
  pause_at_ = pause_at;
  pacer_.restart(speed, now_, WallClock::now());
  lag_ = {};
}

void Conductor::on_start(const run::Emulation& emulation) {
  now_ = emulation.now();
  run_until(pause_at_, pacer_.speed());
}

TrueTime Conductor::before_window(run::Emulation& emulation, TrueTime horizon) {
  const bool was_replaying = now_ < resume_at_;
  now_ = emulation.now();
  if (was_replaying && now_ >= resume_at_) run_until(pause_at_, pacer_.speed());
  const bool has_commands = server_ != nullptr && server_->has_commands();
  const bool unpaced = pacer_.speed() == 0 && now_ < pause_at_;
  commands_wait_ = has_commands && !emulation.caught_up();
  if (commands_wait_) return std::min(horizon, pause_at_);
  const bool flat_out = going_since_ && unpaced && horizon <= pause_at_ && !has_commands;
  if (flat_out && ++windows_ % kWindowsPerReading != 0) return horizon;
  const auto wall = WallClock::now();
  if (going_since_) wall_ += wall - *going_since_;
  if (has_commands) answer_commands(&emulation);
  going_since_ = now_ < pause_at_ ? std::optional(wall) : std::nullopt;
  if (stop_requested_) {
    emulation.stop(run::Ending::stopped);
    return now_;
  }
  if (pool_ != nullptr && wall >= next_check_) {
    next_check_ = wall + kLongestWait;
    pool_->check();
  }
  if (now_ >= pause_at_) {
    wait(kLongestWait);
    return now_;
  }
  horizon = std::min(horizon, pause_at_);
  if (now_ < resume_at_) return horizon;
  watch_lag(wall);
  if (horizon <= pacer_.allowed(wall)) return horizon;
  wait(std::clamp(pacer_.wait_for(horizon, wall), kShortestWait, kLongestWait));
  return std::min(horizon, pacer_.allowed(WallClock::now()));
}

TrueTime Conductor::next_halt() const {
  if (commands_wait_) return {};
  if (pacer_.speed() == 0) return pause_at_;
  // A command waits for the devices that are ahead, so they stay close to the pace.
  return std::min(pause_at_, std::max(resume_at_, pacer_.allowed(WallClock::now() + kLongestWait)));
}

void Conductor::annotate(run::Result& result) const {
  Pacer at_end = pacer_;
  if (now_ < pause_at_) at_end.observe(TrueTime{result.simulated}, WallClock::now());
  result.pacing = at_end.pacing();
  result.pace_now = {pacer_.speed(), lag_};
  if (pool_ != nullptr) result.barrier_waits = pool_->waits();
}

void Conductor::watch_lag(WallClock::time_point wall) {
  lag_ = pacer_.observe(now_, wall);
  if (lag_ < kNoticeableLag || wall < next_warning_) return;
  next_warning_ = wall + kWarningPeriod;
  fmt::print(stderr, "warning: the run lags {:.2f} s behind {:g} times real time\n", to_seconds(lag_),
             pacer_.speed());
}

void Conductor::wait(Nanos most) {
  if (server_ != nullptr) {
    server_->idle(most);
  } else {
    std::this_thread::sleep_for(most);
  }
}

void Conductor::answer_commands(run::Emulation* emulation) {
  if (server_ == nullptr) return;
  server_->answer_commands(
      [this, emulation](const v1::Command& command) { return obey(command, emulation); });
}

v1::RunStatus Conductor::obey(const v1::Command& command, run::Emulation* emulation) {
  v1::RunStatus answer;
  switch (command.verb_case()) {
    case v1::Command::kStatus: break;
    case v1::Command::kPause: run_until(now_, pacer_.speed()); break;
    case v1::Command::kResume: run_until(kEndOfTime, pacer_.speed()); break;
    case v1::Command::kStep:
      if (command.step() <= 0) throw text::InputError({}, "a step must be longer than zero");
      run_until(saturating_add(now_, command.step()), pacer_.speed());
      break;
    case v1::Command::kSpeed:
      if (!is_speed(command.speed())) throw text::InputError({}, "the speed is out of range");
      run_until(pause_at_, command.speed());
      break;
    case v1::Command::kInject:
      inject_fault(command.inject(), under_way(emulation, true), answer);
      resumption_.save(*emulation);
      break;
    case v1::Command::kLift:
      lift_faults(command.lift(), under_way(emulation, true), answer);
      resumption_.save(*emulation);
      break;
    case v1::Command::kFaults: list_faults(under_way(emulation, false), answer); break;
    case v1::Command::kDevice: show_device(command.device(), under_way(emulation, false), answer); break;
    case v1::Command::kStop: stop_requested_ = true; break;
    default: throw text::InputError({}, "the command has no verb that is known here");
  }
  answer.MergeFrom(status(emulation));
  return answer;
}

run::Emulation& Conductor::under_way(run::Emulation* emulation, bool changes) const {
  if (emulation == nullptr) {
    throw text::InputError({}, "the run has not begun, or has lost a worker", "wait for its workers to join");
  }
  if (changes && now_ < resume_at_) {
    throw text::InputError({}, "the run is still replaying what it had done before",
                           "wait until it is at " + text::format_time(resume_at_.time_since_epoch()));
  }
  return *emulation;
}

v1::RunStatus Conductor::status(const run::Emulation* emulation) const {
  v1::RunStatus status;
  status.set_state(now_ >= pause_at_ ? v1::RunStatus::PAUSED : v1::RunStatus::RUNNING);
  if (emulation == nullptr) {
    status.set_state(v1::RunStatus::JOINING);
  } else {
    const checker::Checker& checker = emulation->checker();
    if (checker.formation()) status.set_formed_at(checker.formation()->time.time_since_epoch().count());
    status.set_opportunities(checker.slots().totals().opportunities);
    status.set_delivered(checker.slots().totals().delivered);
  }
  if (stop_requested_) status.set_state(v1::RunStatus::STOPPING);
  status.set_time(now_.time_since_epoch().count());
  status.set_duration(resumption_.manifest().duration.count());
  status.set_speed(pacer_.speed());
  status.set_wall(wall_.count());
  status.set_lag(lag_.count());
  if (pool_ != nullptr) {
    status.set_workers_expected(static_cast<std::uint32_t>(pool_->size()));
    for (const std::string& name : pool_->names()) status.add_workers(name);
  }
  return status;
}

}  // namespace magpie::cluster
