#include "run/engine.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "medium/drift.h"
#include "node/archive.h"
#include "node/leg.h"
#include "run/interrupt.h"

namespace magpie::run {
namespace {

/// An audit visits every device, so a larger network is audited less often and pays the same per slot.
Nanos audit_period(std::size_t devices) {
  return std::chrono::seconds{std::max<std::int64_t>(60, static_cast<std::int64_t>(devices))};
}

}  // namespace

Engine::Engine(manifest::Manifest manifest, checker::Promises promises, std::span<node::Shard* const> shards,
               Hooks hooks)
    : manifest_(std::move(manifest)),
      hooks_(std::move(hooks)),
      shards_(shards),
      medium_(manifest_, *this),
      checker_(manifest_, promises, *this),
      injector_(manifest_, *this),
      recovery_(manifest_.devices.size(), manifest_.sink_count()),
      end_(manifest_.duration),
      next_audit_(audit_period(manifest_.devices.size())) {
  for (const manifest::Fault& fault : manifest_.faults) recovery_.add(fault);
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
    while (now_ < shards_.promised()) run_window(std::min(safe_horizon(), shards_.promised()), {});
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
  if (!shards_.can_save()) return {};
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
  archive(shards_, medium_, checker_, injector_, recovery_, stop_rule_, digest_, frames_, now_, end_,
          windows_, meters_, metered_, next_audit_, wall_so_far);
  wall_start_ = wall - wall_so_far;
}

void Engine::archive_observer(std::size_t index, node::Archive& archive) {
  archive(snapshots_due_[index], *hooks_.observers[index]);
}

TrueTime Engine::safe_horizon() const {
  return std::min({shards_.next_event() + medium_.lookahead(), medium_.next_effect(), injector_.next(),
                   next_snapshot_, end_});
}

void Engine::step() {
  injector_.act(now_, checker_.slots().cycle());
  const std::uint64_t changes = fault_changes_;
  TrueTime horizon = safe_horizon();
  for (Control* control : hooks_.controls) {
    horizon = std::clamp(control->before_window(*this, horizon), now_, horizon);
    if (ending_ || fault_changes_ != changes) return;
  }
  if (horizon == now_) return;
  run_window(horizon,
             std::min({now_ + medium_.shortest_wake_delay(), injector_.next(), next_snapshot_, end_}));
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
  checker_.advance(horizon);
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
  checker_.observe(record);
  if (stop_rule_.met_by(record, checker_.formation().has_value())) {
    // No shard can have run further than this, so the run ends at the same time on every layout.
    end_ = std::min(end_, record.time + std::max(medium_.lookahead(), medium_.shortest_wake_delay()));
  }
  digest_.add(record);
  for (Observer* observer : hooks_.observers) observer->on_record(record);
}

void Engine::give(const node::Input& input) {
  shards_.give(input);
  checker_.observe(input);
  if (const auto* supply = std::get_if<node::input::Supply>(&input.what)) {
    recovery_.on_supply(input.device, supply->connected, input.time);
  }
}

void Engine::on_frame(const medium::FrameOutcome& frame) {
  ++frames_(frame.transmit.radio, frame.fate);
  checker_.observe(frame);
  digest_.add(frame);
  for (Observer* observer : hooks_.observers) observer->on_frame(frame);
}

void Engine::on_fault(const faults::Event& event) {
  event.phase == faults::Event::Phase::begins ? checker_.fault_begins() : checker_.fault_ends();
  recovery_.on_fault(event);
  for (Observer* observer : hooks_.observers) observer->on_fault(event);
}

void Engine::on_slot(const checker::SlotOutcome& slot) {
  recovery_.on_slot(slot);
  for (Observer* observer : hooks_.observers) observer->on_slot(slot);
}

void Engine::on_unslotted(const checker::SlotOutcome& packet) {
  recovery_.on_slot(packet);
  for (Observer* observer : hooks_.observers) observer->on_unslotted(packet);
}

std::span<const node::DeviceSnapshot> Engine::snapshot() {
  if (metered_ != now_) {
    meters_ = shards_.snapshot(now_, manifest_.devices.size());
    metered_ = now_;
  }
  return meters_;
}

void Engine::audit() {
  checker_.audit(now_, snapshot());
  recovery_.on_audit(snapshot());
}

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
  manifest_.faults.push_back(fault);
  recovery_.add(fault);
  injector_.add(std::move(fault));
  ++fault_changes_;
  return true;
}

std::optional<TrueTime> Engine::lift(std::size_t index) {
  // What was due now has already struck.
  const TrueTime time = std::max(now_, shards_.promised()) + std::chrono::microseconds{1};
  manifest::Fault& fault = manifest_.faults.at(index);
  if (time >= end_ || !faults::cut_short(fault, time)) return {};
  injector_.lift(index, fault, time);
  if (fault.repeat == manifest::Fault::Repeat::once) {
    medium_.lift(index, time);
    recovery_.lift(index);
  }
  ++fault_changes_;
  return time;
}

void Engine::stop(Ending ending) {
  if (!ending_) ending_ = ending;
}

Result Engine::result() const {
  Result result{
      .ending = ending_.value_or(Ending::finished),
      .error = error_,
      .digest = digest_.text(),
      .simulated = now_.time_since_epoch(),
      .wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - wall_start_).count(),
      .windows = windows_,
      .formation = checker_.formation(),
      .forest = checker::forest_shape(checker_.truth()),
      .cycle = checker_.slots().cycle(),
      .slots = checker_.slots().totals(),
      .readings = checker_.readings(),
      .events = checker_.events(),
      .violations = checker_.violations(),
      .frames = frames_,
      .metered = metered_.value_or(TrueTime{}),
      .faults = recovery_.outcomes(checker_.liveness().someone_has_stopped(now_, checker_.slots().cycle())),
      .continuity = recovery_.continuity(now_),
      .promises = checker_.promises(),
      .service = checker_.service().service(now_),
      .airtime = checker_.airtime().airtime(manifest_.medium.duty_cycle),
      .clock_errors = checker_.clock_errors(),
      .warnings = checker_.warnings(),
      .heard_within = checker_.liveness().limit(checker_.slots().cycle()),
      .drops = checker_.losses().dropped(),
      .queued = checker_.losses().queued(),
  };
  for (const node::DeviceSnapshot& meters : meters_) {
    const NodeId id = meters.device;
    result.devices.push_back({checker_.truth()[id], checker_.slots().account(id), meters});
    if (!std::holds_alternative<node::AlwaysReady>(manifest_.devices[id.value].harvest))
      result.energy.add(meters);
  }
  for (const Control* control : hooks_.controls) control->annotate(result);
  return result;
}

}  // namespace magpie::run
