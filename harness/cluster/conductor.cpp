#include "cluster/conductor.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "cluster/control_client.h"
#include "cluster/interventions.h"
#include "run/interrupt.h"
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
constexpr Nanos kLongestStay = std::chrono::seconds{5};

[[noreturn]] void refuse_while_joining() {
  throw text::InputError({}, "the run has not begun, or has lost a worker", "wait for its workers to join");
}

}  // namespace

Conductor::Conductor(Server* server, WorkerPool* pool, Resumption& resumption, const Activity& activity,
                     double speed, bool paused)
    : server_(server),
      pool_(pool),
      resumption_(&resumption),
      activity_(activity),
      end_(resumption.manifest().duration),
      resume_at_(resumption.reached()) {
  run_until(paused ? resume_at_ : kEndOfTime, speed);
}

Conductor::Conductor(Server& server, const Snapshots& snapshots, const Activity& activity,
                     const Replay::Plan& plan)
    : server_(&server),
      snapshots_(&snapshots),
      activity_(activity),
      end_(plan.end),
      opens_at_violation_(!plan.open_at),
      close_at_(plan.close_at) {
  seek(plan.open_at.value_or(end_));
}

void Conductor::seek(TrueTime time) {
  resume_at_ = std::clamp(time, TrueTime{}, end_);
  restarts_ = resume_at_ < now_ || snapshots_->start_for(resume_at_) > now_;
  awaited_.reset();
  cause_.reset();
  run_until(resume_at_, pacer_.speed());
}

void Conductor::run_until(TrueTime pause_at, double speed) {
  pause_at_ = pause_at;
  pacer_.restart(speed, now_, WallClock::now());
  lag_ = {};
}

void Conductor::on_start(const run::Emulation& emulation) {
  begun_ = &emulation;
  last_meters_.reset();
  restarts_ = false;
  error_.clear();
  now_ = emulation.now();
  if (std::exchange(opens_at_violation_, false)) {
    v1::Until until;
    until.add_events(v1::Until::VIOLATION);
    awaited_.emplace(until, emulation);
  }
  run_until(pause_at_, pacer_.speed());
}

void Conductor::on_record(const node::Record& record) {
  if (awaited_) awaited_->observe(record);
  if (!subscriptions_.empty()) subscriptions_.offer(record);
}

void Conductor::on_frame(const medium::FrameOutcome& frame) {
  if (awaited_) awaited_->observe(frame);
  subscriptions_.offer(frame);
}

void Conductor::on_fault(const faults::Event& event) {
  if (awaited_) awaited_->observe(event);
}

void Conductor::pause_if_it_happened(const run::Emulation& emulation) {
  awaited_->observe(emulation);
  cause_ = awaited_->cause();
  if (cause_) {
    // No window can have gone further, so the run pauses at the same time on every layout.
    const TrueTime soon = TrueTime{Nanos{cause_->time()}} + emulation.lookahead();
    pause_at_ = std::min(pause_at_, std::max(now_, soon));
    if (snapshots_ != nullptr) resume_at_ = std::min(resume_at_, pause_at_);
  }
  if (cause_ || now_ >= pause_at_) awaited_.reset();
}

TrueTime Conductor::before_window(run::Emulation& emulation, TrueTime horizon) {
  const bool was_replaying = now_ < resume_at_;
  now_ = emulation.now();
  if (was_replaying && now_ >= resume_at_) run_until(pause_at_, pacer_.speed());
  if (awaited_) pause_if_it_happened(emulation);
  if (snapshots_ != nullptr) {
    if (now_ >= end_) emulation.stop(run::Ending::stopped);
    horizon = std::min(horizon, end_);
  }
  const bool has_commands = server_ != nullptr && server_->has_commands();
  const bool unpaced = (pacer_.speed() == 0 || now_ < resume_at_) && now_ < pause_at_;
  commands_wait_ = has_commands && !emulation.caught_up();
  if (commands_wait_) return std::min(horizon, pause_at_);
  const bool flat_out = going_since_ && unpaced && horizon <= pause_at_ && !has_commands;
  if (flat_out && ++windows_ % kWindowsPerReading != 0) return horizon;
  const auto wall = WallClock::now();
  if (going_since_) wall_ += wall - *going_since_;
  if (has_commands) {
    answer_commands(&emulation);
  } else if (!answers_.empty()) {
    answers_.release(status(&emulation));
  }
  going_since_ = now_ < pause_at_ ? std::optional(wall) : std::nullopt;
  if (wall >= close_at_) stop_requested_ = true;
  if (stop_requested_ || restarts_) {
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
  if (commands_wait_ || awaited_) return {};
  const TrueTime halt = std::min(pause_at_, end_);
  if (pacer_.speed() == 0) return halt;
  // A command waits for the devices that are ahead, so they stay close to the pace.
  return std::min(halt, std::max(resume_at_, pacer_.allowed(WallClock::now() + kLongestWait)));
}

void Conductor::annotate(run::Result& result) const {
  Pacer at_end = pacer_;
  if (now_ < pause_at_) at_end.observe(TrueTime{result.simulated}, WallClock::now());
  result.pacing = at_end.pacing();
  result.pace_now = {pacer_.speed(), lag_};
  if (pool_ != nullptr) result.barrier_waits = pool_->waits();
}

void Conductor::on_finish(const run::Result& result) {
  error_ = result.error;
  has_begun_ = begun_ != nullptr;
  if (has_begun_ && server_ != nullptr && !restarts_) stay_at_the_end(result);
  begun_ = nullptr;
}

void Conductor::stay_at_the_end(const run::Result& result) {
  now_ = TrueTime{result.simulated};
  if (awaited_) pause_if_it_happened(*begun_);
  last_meters_.emplace();
  for (const run::DeviceResult& device : result.devices) last_meters_->push_back(device.meters);
  const auto stays = [this] {
    return snapshots_ != nullptr ? !restarts_ && !stop_requested_ && !run::interrupted()
                                 : answers_.expects_a_caller();
  };
  const auto deadline = snapshots_ != nullptr ? close_at_ : WallClock::now() + kLongestStay;
  for (answer_commands(); stays() && WallClock::now() < deadline; answer_commands()) wait(kLongestWait);
}

void Conductor::watch_lag(WallClock::time_point wall) {
  lag_ = pacer_.observe(now_, wall);
  if (lag_ < kNoticeableLag || snapshots_ != nullptr || wall < next_warning_) return;
  next_warning_ = wall + kWarningPeriod;
  fmt::print(stderr, "warning: the run lags {:.2f} s behind {:g} times real time\n", to_seconds(lag_),
             pacer_.speed());
}

void Conductor::wait(Nanos most) {
  if (server_ != nullptr) {
    if (!server_->has_commands()) server_->idle(most);
  } else {
    std::this_thread::sleep_for(most);
  }
}

void Conductor::answer_commands(run::Emulation* emulation) {
  if (server_ == nullptr) return;
  for (const std::shared_ptr<ControlCall>& call : server_->take_commands()) {
    try {
      for (const std::uint32_t number : call->command.take()) subscriptions_.require(number);
      answers_.add(call, obey(call->command, emulation));
    } catch (const text::InputError& error) {
      refuse(call, error);
    } catch (const std::exception&) {
      answer_too_late(call);
      throw;
    }
  }
  if (!answers_.empty()) answers_.release(status(emulation));
}

v1::RunStatus Conductor::obey(const v1::Command& command, run::Emulation* emulation) {
  using Command = v1::Command;
  v1::RunStatus answer;
  switch (command.verb_case()) {
    case Command::kStatus: break;
    case Command::kPause:
    case Command::kResume:
    case Command::kStep:
    case Command::kUntil: steer(command, emulation); break;
    case Command::kSeek:
      if (snapshots_ == nullptr)
        throw text::InputError({}, "a live run cannot seek", "open its results with magpie view");
      seek(TrueTime{Nanos{command.seek()}});
      break;
    case Command::kSpeed:
      if (!is_speed(command.speed())) throw text::InputError({}, "the speed is out of range");
      run_until(pause_at_, command.speed());
      break;
    case Command::kStop: stop_requested_ = true; break;
    case Command::kInject:
    case Command::kLift:
    case Command::kMove: change(command, emulation, answer); break;
    case Command::kFaults: list_faults(visible(emulation), answer); break;
    case Command::kDevice:
      inspection(emulation).show_device(command.device(), meters(emulation), answer);
      break;
    case Command::kDevices: inspection(emulation).show_devices(meters(emulation), answer); break;
    case Command::kLinks: inspection(emulation).show_links(answer); break;
    case Command::kCounters: inspection(emulation).show_counters(answer); break;
    case Command::kSubscribe:
      answer.set_subscription(subscriptions_.add(command.subscribe(), visible(emulation).manifest()));
      break;
    case Command::kUnsubscribe: subscriptions_.remove(command.unsubscribe()); break;
    case Command::VERB_NOT_SET: throw text::InputError({}, "the command has no verb that is known here");
  }
  return answer;
}

void Conductor::steer(const v1::Command& command, run::Emulation* emulation) {
  if (restarts_) throw text::InputError({}, "the run is going back in time", "try again in a moment");
  if (command.has_step() && command.step() <= 0)
    throw text::InputError({}, "a step must be longer than zero");
  awaited_ =
      command.has_until() ? std::optional(AwaitedEvent(command.until(), visible(emulation))) : std::nullopt;
  cause_.reset();
  if (snapshots_ != nullptr) resume_at_ = now_;
  const std::int64_t most = command.has_step() ? command.step() : command.until().within();
  run_until(command.has_pause() ? now_ : most > 0 ? saturating_add(now_, most) : kEndOfTime, pacer_.speed());
  if (awaited_) pause_if_it_happened(visible(emulation));
}

void Conductor::change(const v1::Command& command, run::Emulation* emulation, v1::RunStatus& answer) {
  if (resumption_ == nullptr || last_meters_)
    throw text::InputError({}, "the run is over, and cannot be changed");
  if (emulation == nullptr) refuse_while_joining();
  if (now_ < resume_at_) {
    throw text::InputError({}, "the run is still replaying what it had done before",
                           "wait until it is at " + text::format_time(resume_at_.time_since_epoch()));
  }
  if (command.has_inject()) inject_fault(command.inject(), *emulation, answer);
  if (command.has_lift()) lift_faults(command.lift(), *emulation, answer);
  if (command.has_move()) move_device(command.move(), *emulation, answer);
  resumption_->save(*emulation);
}

const run::Emulation& Conductor::visible(const run::Emulation* emulation) const {
  if (last_meters_) return *begun_;
  if (emulation == nullptr) refuse_while_joining();
  return *emulation;
}

Inspection Conductor::inspection(const run::Emulation* emulation) const {
  return {visible(emulation), activity_};
}

std::span<const node::DeviceSnapshot> Conductor::meters(run::Emulation* emulation) const {
  if (last_meters_) return *last_meters_;
  if (emulation == nullptr) refuse_while_joining();
  return emulation->snapshot();
}

v1::RunStatus Conductor::status(const run::Emulation* emulation) const {
  v1::RunStatus status;
  status.set_state(now_ >= pause_at_ ? v1::RunStatus::PAUSED : v1::RunStatus::RUNNING);
  if (emulation == nullptr && !last_meters_) {
    status.set_state(v1::RunStatus::JOINING);
  } else {
    const run::Emulation& seen = visible(emulation);
    if (const std::optional<TrueTime> formed = seen.formed_at())
      status.set_formed_at(formed->time_since_epoch().count());
    status.set_opportunities(seen.checker().slots().totals().opportunities);
    status.set_delivered(seen.checker().slots().totals().delivered);
    status.set_violations(seen.checker().violations().count);
  }
  if (stop_requested_) status.set_state(v1::RunStatus::STOPPING);
  if (last_meters_) status.set_state(v1::RunStatus::ENDED);
  if (restarts_) status.set_state(v1::RunStatus::RUNNING);
  if (cause_ && status.state() != v1::RunStatus::RUNNING) *status.mutable_cause() = *cause_;
  if (restarts_ || (now_ < resume_at_ && !last_meters_))
    status.set_seeking(resume_at_.time_since_epoch().count());
  status.set_error(as_string_field(error_));
  status.set_time(now_.time_since_epoch().count());
  status.set_duration(end_.time_since_epoch().count());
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
