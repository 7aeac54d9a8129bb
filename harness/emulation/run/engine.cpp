#include "run/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "medium/drift.h"
#include "node/archive.h"
#include "run/interrupt.h"
#include "shard/leg.h"

namespace magpie::run {
namespace {

/// An audit visits every device, so a larger network is audited less often and pays the same per slot.
Nanos audit_period(std::size_t devices) {
  return std::chrono::seconds{std::max<std::int64_t>(60, static_cast<std::int64_t>(devices))};
}

}  // namespace

Engine::Engine(manifest::Manifest manifest, std::span<node::Shard* const> shards, Hooks hooks)
    : manifest_(std::move(manifest)),
      hooks_(std::move(hooks)),
      shards_(shards),
      medium_(manifest_, *this),
      books_(std::make_unique<Books>(manifest_, hooks_.observers)),
      injector_(manifest_, *this),
      end_(manifest_.duration),
      next_audit_(audit_period(manifest_.devices.size())) {
  // Only the checker can tell when a network has formed, and the run must end at once.
  if (hooks_.bookkeeping != Bookkeeping::in_step && manifest_.stop_when != manifest::StopCondition::formed)
    clerk_ = std::make_unique<Clerk>(*books_, hooks_.bookkeeping == Bookkeeping::aside);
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
  if (clerk_) shards_.while_waiting([this] { return clerk_->use_spare_time(); });
  guarded([this] {
    start();
    while (!ending_ && now_ < end_) step();
    // A run that ends early catches up with the devices that were ahead of it.
    while (now_ < shards_.promised()) run_window(std::min(safe_horizon(), shards_.promised()), {});
  });
  // Shards that broke off in mid-window have no one time at which their meters could be read.
  guarded([this] { in_window_ ? check_books() : audit(); });

  Result final = result();
  for (Observer* observer : hooks_.observers) {
    guarded([&] { observer->on_finish(final); });
    final.ending = ending_.value_or(Ending::finished);
    final.error = error_;
  }
  shards_.while_waiting({});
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
  check_books();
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
  archive(shards_, medium_, *books_, injector_, stop_rule_, now_, end_, windows_, meters_, metered_,
          next_audit_, wall_so_far);
  wall_start_ = wall - wall_so_far;
}

void Engine::archive_observer(std::size_t index, node::Archive& archive) {
  archive(snapshots_due_[index], *hooks_.observers[index]);
}

TrueTime Engine::safe_horizon() const {
  return std::min({shards_.next_event() + medium_.lookahead(), medium_.next_effect(), injector_.next(),
                   next_snapshot_, end_});
}

TrueTime Engine::quiet_until() const {
  TrueTime until = std::min({now_ + medium_.shortest_wake_delay(), injector_.next(), next_snapshot_, end_});
  for (const Control* control : hooks_.controls) until = std::min(until, control->next_halt());
  return until;
}

void Engine::step() {
  if (injector_.next() <= now_) injector_.act(now_, checker().cycle());
  const std::uint64_t changes = fault_changes_;
  TrueTime horizon = safe_horizon();
  for (Control* control : hooks_.controls) {
    horizon = std::clamp(control->before_window(*this, horizon), now_, horizon);
    if (ending_ || fault_changes_ != changes) return;
  }
  if (horizon == now_) return;
  run_window(horizon, shards_.has_remote() ? quiet_until() : TrueTime{});
}

void Engine::run_window(TrueTime horizon, TrueTime quiet_until) {
  in_window_ = true;
  ++windows_;
  shards_.run_until(horizon, quiet_until, [&](const node::Record& record) {
    if (record.time < now_ || record.time >= horizon || record.device.value >= manifest_.devices.size()) {
      throw std::runtime_error(
          fmt::format("a shard reported on device {} outside its window", record.device.value));
    }
    take(record);
  });
  medium_.advance(horizon);
  clerk_ ? clerk_->pass_on() : books_->advance(horizon);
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
  enter(record);
  if (stop_rule_.met_by(record, !clerk_ && books_->checker().formed())) {
    // No shard can have run further than this, so the run ends at the same time on every layout.
    end_ = std::min(end_, record.time + std::max(medium_.lookahead(), medium_.shortest_wake_delay()));
  }
}

void Engine::give(const node::Input& input) {
  shards_.give(input);
  enter(input);
}

Books& Engine::books() const {
  if (clerk_ && !Clerk::is_calling()) clerk_->catch_up(now_);
  return *books_;
}

void Engine::check_books() {
  if (!clerk_) return;
  clerk_->catch_up(now_);
  clerk_->pass_on();
}

std::span<const node::DeviceSnapshot> Engine::snapshot() {
  if (metered_ != now_) {
    meters_ = shards_.snapshot(now_, manifest_.devices.size());
    metered_ = now_;
  }
  return meters_;
}

std::span<const node::DeviceSnapshot> Engine::snapshot_with_books() {
  const std::span<const node::DeviceSnapshot> meters = snapshot();
  check_books();
  return meters;
}

void Engine::audit() { books_->audit(now_, snapshot_with_books()); }

void Engine::take_due_snapshots() {
  if (now_ >= next_audit_) {
    if (now_ < end_) audit();
    next_audit_ += audit_period(manifest_.devices.size());
  }
  next_snapshot_ = next_audit_;
  for (std::size_t i = 0; i < snapshots_due_.size(); ++i) {
    if (snapshots_due_[i] <= now_) {
      hooks_.observers[i]->on_snapshot(now_, snapshot_with_books());
      snapshots_due_[i] = std::max(hooks_.observers[i]->next_snapshot(now_), now_ + Nanos{1});
    }
    next_snapshot_ = std::min(next_snapshot_, snapshots_due_[i]);
  }
  if (shards_.runs_ahead()) announce_snapshots();
}

void Engine::announce_snapshots() {
  constexpr int kMostForeseen = 32;
  // The next call comes at the next snapshot, by when devices may have run this far.
  const TrueTime until = std::min(end_, next_snapshot_ + node::kLongestLead);
  const auto announce = [&](TrueTime time, auto following) {
    for (int i = 0; i < kMostForeseen && time < until; ++i, time = following(time)) {
      shards_.expect_snapshot(time);
    }
  };
  announce(next_audit_, [this](TrueTime time) { return time + audit_period(manifest_.devices.size()); });
  for (std::size_t i = 0; i < snapshots_due_.size(); ++i) {
    announce(snapshots_due_[i], [&](TrueTime time) { return hooks_.observers[i]->next_snapshot(time); });
  }
  if (until == end_) shards_.expect_snapshot(end_);
}

bool Engine::inject(manifest::Fault fault) {
  fault.at = std::max(fault.at, std::max(now_, shards_.promised()).time_since_epoch());
  const bool too_late = fault.at > manifest_.duration || (fault.until && *fault.until <= fault.at);
  if (too_late || manifest_.faults.size() >= manifest::kMaxFaults) return false;
  books().recovery().add(fault);
  manifest_.faults.push_back(fault);
  injector_.add(std::move(fault));
  ++fault_changes_;
  return true;
}

std::optional<TrueTime> Engine::lift(std::size_t index) {
  // What was due now has already struck.
  const TrueTime time = std::max(now_, shards_.promised()) + std::chrono::microseconds{1};
  faults::RecoveryTracker& recovery = books().recovery();
  manifest::Fault& fault = manifest_.faults.at(index);
  if (time >= end_ || !faults::cut_short(fault, time)) return {};
  injector_.lift(index, fault, time);
  if (fault.repeat == manifest::Fault::Repeat::once) {
    medium_.lift(index, time);
    recovery.lift(index);
  }
  ++fault_changes_;
  return time;
}

void Engine::stop(Ending ending) {
  if (!ending_) ending_ = ending;
}

Result Engine::result() const {
  Result result = books().result(now_, meters_);
  result.ending = ending_.value_or(Ending::finished);
  result.error = error_;
  result.wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - wall_start_).count();
  result.windows = windows_;
  result.metered = metered_.value_or(TrueTime{});
  for (const Control* control : hooks_.controls) control->annotate(result);
  return result;
}

}  // namespace magpie::run
