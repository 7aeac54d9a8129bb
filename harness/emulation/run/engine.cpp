#include "run/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "medium/drift.h"
#include "node/archive.h"
#include "run/interrupt.h"

namespace magpie::run {
namespace {

/// Bounds the records that wait for their window, and how late a stop or a command takes effect.
constexpr Nanos kLongestLead = std::chrono::seconds{1};

/// An audit visits every device, so a larger network is audited less often and pays the same per slot.
Nanos audit_period(std::size_t devices) {
  return std::chrono::seconds{std::max<std::int64_t>(60, static_cast<std::int64_t>(devices))};
}

}  // namespace

Engine::Engine(manifest::Manifest manifest, std::span<node::Shard* const> shards, Hooks hooks)
    : manifest_(std::move(manifest)),
      hooks_(std::move(hooks)),
      shards_(shards, manifest_.devices.size()),
      medium_(manifest_, *this),
      books_(manifest_, hooks_.observers),
      injector_(manifest_, *this),
      end_(manifest_.duration),
      next_audit_(audit_period(manifest_.devices.size())) {
  for (const manifest::Device& device : manifest_.devices) meters_.push_back({.device = device.config.id});
}

template <typename Work>
void Engine::guarded(Work work) {
  try {
    work();
  } catch (const Halt& halt) {
    stop(halt.ending);
  } catch (const std::exception& error) {
    if (ending_ != Ending::broken) error_ = error.what();
    ending_ = Ending::broken;
  }
}

Result Engine::run() {
  guarded([this] {
    start();
    while (!ending_ && now_ < end_) step();
    // A run that ends early catches up with the devices that were ahead of it.
    while (now_ < shards_.promised()) run_window(safe_horizon());
  });
  // Shards that broke off in mid-window have no one time at which their meters could be read.
  if (!in_window_) guarded([this] { audit(); });

  Result final = result();
  for (Observer* observer : hooks_.observers) {
    guarded([&] { observer->on_finish(final); });
    final.ending = ending_.value_or(Ending::finished);
    final.error = error_;
  }
  return final;
}

void Engine::start() {
  const SavedRun* const from = hooks_.from;
  if (from != nullptr) {
    node::Archive saved(from->engine);
    archive(saved);
    shards_.restore(now_, from->devices);
  } else {
    for (const manifest::Device& device : manifest_.devices) {
      const NodeId id = device.config.id;
      give({now_, id, node::input::SetDrift{medium::initial_drift(manifest_, id)}});
    }
  }
  for (Observer* observer : hooks_.observers) {
    observer->on_start(*this);
    snapshots_due_.push_back(observer->next_snapshot(now_));
    if (from == nullptr || !from->observers.contains(SavedRun::key_of(*observer))) continue;
    node::Archive saved(from->observers.at(SavedRun::key_of(*observer)));
    archive_observer(snapshots_due_.size() - 1, saved);
  }
  take_due_snapshots();
}

std::optional<SavedRun> Engine::save() {
  if (!shards_.can_save() || !caught_up()) return {};
  in_window_ = true;
  SavedRun saved{.devices = shards_.save(now_)};
  in_window_ = false;
  node::Archive own;
  archive(own);
  saved.engine = own.packed();
  for (std::size_t i = 0; i < hooks_.observers.size(); ++i) {
    node::Archive its;
    archive_observer(i, its);
    saved.observers[SavedRun::key_of(*hooks_.observers[i])] = its.packed();
  }
  return saved;
}

void Engine::archive(node::Archive& archive) {
  const auto wall = std::chrono::steady_clock::now();
  auto wall_so_far = wall - wall_start_;
  archive(medium_, books_, injector_, stop_rule_, now_, end_, windows_, meters_, metered_, next_audit_,
          wall_so_far);
  wall_start_ = wall - wall_so_far;
}

void Engine::archive_observer(std::size_t index, node::Archive& archive) {
  archive(snapshots_due_[index], *hooks_.observers[index]);
}

TrueTime Engine::safe_horizon() const {
  // A window ends where the lead does, so that there is a moment at which the run has caught up.
  const TrueTime promised = shards_.promised() > now_ ? shards_.promised() : kEndOfTime;
  return std::min({shards_.next_event() + medium_.lookahead(), medium_.next_effect(), injector_.next(),
                   next_snapshot_, end_, promised});
}

TrueTime Engine::lead(TrueTime horizon) const {
  TrueTime until = std::min({horizon + kLongestLead, injector_.next(), next_snapshot_, end_});
  if (stop_rule_.pending()) until = std::min(until, shards_.next_event() + stopping_time());
  for (const Control* control : hooks_.controls) until = std::min(until, control->next_halt());
  return std::max({ending_ ? horizon : until, horizon, shards_.promised()});
}

Nanos Engine::stopping_time() const { return std::max(medium_.lookahead(), medium_.shortest_wake_delay()); }

void Engine::step() {
  if (injector_.next() <= now_) injector_.act(now_, checker().cycle());
  const std::uint64_t changes = fault_changes_;
  TrueTime horizon = safe_horizon();
  for (Control* control : hooks_.controls) {
    horizon = std::clamp(control->before_window(*this, horizon), now_, horizon);
    if (ending_ || fault_changes_ != changes) return;
  }
  if (horizon == now_) return;
  run_window(horizon);
}

void Engine::run_window(TrueTime horizon) {
  in_window_ = true;
  ++windows_;
  if (shards_.is_due(horizon))
    shards_.run({horizon, medium_.wake_quiet(shards_.next_event()), lead(horizon)});
  shards_.take_records(horizon, [&](const node::Record& record) {
    if (record.time < now_ || record.device.value >= manifest_.devices.size()) {
      throw std::runtime_error(
          fmt::format("a shard reported on device {} outside its window", record.device.value));
    }
    take(record);
  });
  medium_.advance(horizon);
  books_.advance(horizon);
  if (shards_.next_event() < horizon) {
    throw std::logic_error(
        fmt::format("an input or event at {:.9f} s fell inside a window that had already run",
                    to_seconds(shards_.next_event())));
  }
  now_ = horizon;
  in_window_ = false;
  if (now_ >= next_snapshot_) take_due_snapshots();
}

void Engine::take(const node::Record& record) {
  medium_.advance(record.time);
  medium_.apply(record);
  books_.enter(record);
  if (stop_rule_.met_by(record, books_.checker().formed())) {
    // No device can have run further than this, so the run ends at the same time on every layout.
    end_ = std::min(end_, record.time + stopping_time());
  }
}

void Engine::give(const node::Input& input) {
  shards_.give(input);
  books_.enter(input);
}

std::span<const node::DeviceSnapshot> Engine::snapshot() {
  if (metered_ != now_) {
    meters_ = shards_.snapshot(now_);
    metered_ = now_;
  }
  return meters_;
}

void Engine::audit() { books_.audit(now_, snapshot()); }

void Engine::take_due_snapshots() {
  if (now_ >= next_audit_) {
    if (now_ < end_) audit();
    next_audit_ += audit_period(manifest_.devices.size());
  }
  next_snapshot_ = next_audit_;
  for (std::size_t i = 0; i < snapshots_due_.size(); ++i) {
    if (snapshots_due_[i] <= now_) {
      hooks_.observers[i]->on_snapshot(now_, snapshot());
      snapshots_due_[i] = std::max(hooks_.observers[i]->next_snapshot(now_), now_ + Nanos{1});
    }
    next_snapshot_ = std::min(next_snapshot_, snapshots_due_[i]);
  }
}

bool Engine::inject(manifest::Fault fault) {
  fault.at = std::max(fault.at, std::max(now_, shards_.promised()).time_since_epoch());
  const bool too_late = fault.at > manifest_.duration || (fault.until && *fault.until <= fault.at);
  if (too_late || manifest_.faults.size() >= manifest::kMaxFaults) return false;
  books_.recovery().add(fault);
  manifest_.faults.push_back(fault);
  injector_.add(std::move(fault));
  on_fault_changed(manifest_.faults.back());
  return true;
}

std::optional<TrueTime> Engine::lift(std::size_t index) {
  // What was due now has already struck.
  const TrueTime time = std::max(now_, shards_.promised()) + std::chrono::microseconds{1};
  faults::RecoveryTracker& recovery = books_.recovery();
  manifest::Fault& fault = manifest_.faults.at(index);
  if (time >= end_ || !faults::cut_short(fault, time)) return {};
  injector_.lift(index, fault, time);
  if (fault.repeat == manifest::Fault::Repeat::once) {
    medium_.lift(index, time);
    recovery.lift(index);
  }
  on_fault_changed(fault);
  return time;
}

void Engine::on_fault_changed(const manifest::Fault& fault) {
  ++fault_changes_;
  if (fault.kind != manifest::Fault::Kind::move) return;
  medium_.follow_moves(manifest_.faults);
  books_.follow_moves();
}

void Engine::stop(Ending ending) {
  if (!ending_) ending_ = ending;
}

Result Engine::result() const {
  Result result = books_.result(now_, meters_);
  result.ending = ending_.value_or(Ending::finished);
  result.error = error_;
  result.wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - wall_start_).count();
  result.windows = windows_;
  result.metered = metered_.value_or(TrueTime{});
  for (const Control* control : hooks_.controls) control->annotate(result);
  return result;
}

}  // namespace magpie::run
