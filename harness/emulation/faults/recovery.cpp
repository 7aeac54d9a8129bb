#include "faults/recovery.h"

#include <algorithm>
#include <utility>

namespace magpie::faults {
namespace {

Energy used_up(const node::DeviceSnapshot& meters) {
  return meters.harvested - meters.spilled - meters.stored_delta;
}

/// It harvested nothing, or its store paid for over a tenth of what it used.
bool coasted(const node::DeviceSnapshot& from, const node::DeviceSnapshot& until) {
  const Energy drawn = from.stored_delta - until.stored_delta;
  return until.harvested == from.harvested ||
         drawn.attojoules * 10 > (used_up(until) - used_up(from)).attojoules;
}

}  // namespace

void RecoveryTracker::add(const manifest::Fault& fault) {
  faults_.push_back({.outcome{.kind = fault.kind, .at = TrueTime{fault.at}}});
}

void RecoveryTracker::lift(std::size_t index) {
  Tracked& fault = faults_[index];
  if (!fault.permanent) return;
  std::erase_if(waits_, [&](const Wait& wait) { return wait.fault == index; });
  fault = {.outcome = fault.outcome, .active = 1, .open_since = fault.open_since};
  fault.outcome.recovery.reset();
}

void RecoveryTracker::on_fault(const Event& event) {
  Tracked& fault = faults_[event.index];
  if (event.phase == Event::Phase::ends) {
    --fault.active;
    fault.outcome.ended = event.time;
    return start_wait(event.index, event.time);
  }
  if (fault.outcome.strikes++ == 0) fault.outcome.at = event.time;
  if (!fault.open()) fault.open_since = event.time;
  if (event.permanent) {
    fault.permanent = true;
    if (event.kind == manifest::Fault::Kind::blackout || event.kind == manifest::Fault::Kind::dimming) {
      for (const NodeId device : event.devices) {
        std::erase_if(fault.dimmed, [&](const Dimmed& each) { return each.device == device; });
        fault.dimmed.push_back({device});
      }
    }
    start_wait(event.index, event.time);
  } else {
    ++fault.active;
  }
}

void RecoveryTracker::start_wait(std::size_t fault, TrueTime since) {
  if (faults_[fault].waits == kMostWaits) {
    const auto last =
        std::find_if(waits_.rbegin(), waits_.rend(), [&](const Wait& wait) { return wait.fault == fault; });
    waits_.erase(std::next(last).base());
  } else {
    ++faults_[fault].waits;
  }
  waits_.push_back({fault, since, live_});
}

void RecoveryTracker::on_supply(NodeId device, bool connected, TrueTime time) {
  if (device == kSinkId || device.value >= reporters_.size()) return;
  Reporter& reporter = reporters_[device.value];
  if (reporter.live == connected) return;
  end_silence(reporter, time);
  reporter.live = connected;
  const auto count = [connected](std::size_t& reporters) { connected ? ++reporters : --reporters; };
  count(live_);
  for (Wait& wait : waits_) {
    if (reporter.freshest < wait.since) count(wait.missing);
  }
  if (!reporter.heard) count(unheard_);
  note_if_all_deliver(time);
  end_waits(time);
}

void RecoveryTracker::on_slot(const checker::SlotOutcome& slot) {
  if (slot.lost) {
    for (Tracked& fault : faults_) {
      if (fault.open() && slot.time >= fault.open_since) ++fault.outcome.lost[*slot.lost];
    }
    return;
  }
  Reporter& reporter = reporters_[slot.reporter.value];
  end_silence(reporter, slot.time);
  if (!std::exchange(reporter.heard, true) && reporter.live) --unheard_;
  note_if_all_deliver(slot.handed_over);
}

void RecoveryTracker::note_if_all_deliver(TrueTime time) {
  if (!continuity_.all_delivering && unheard_ == 0 && live_ > 0) continuity_.all_delivering = time;
}

void RecoveryTracker::on_reading(NodeId source, TrueTime taken, TrueTime arrived) {
  if (source == kSinkId || source.value >= reporters_.size()) return;
  Reporter& reporter = reporters_[source.value];
  for (auto wait = waits_.rbegin(); wait != waits_.rend() && wait->since > reporter.freshest; ++wait) {
    if (reporter.live && wait->since <= taken) --wait->missing;
  }
  reporter.freshest = std::max(reporter.freshest, taken);
  if (!waits_.empty()) end_waits(arrived);
}

void RecoveryTracker::on_audit(std::span<const node::DeviceSnapshot> meters) {
  for (Tracked& fault : faults_) {
    for (Dimmed& dimmed : fault.dimmed) {
      const node::DeviceSnapshot& now = meters[dimmed.device.value];
      if (!dimmed.since) dimmed.since = now;
      // A sink that has run down coasts no longer, and others may have taken its place.
      const bool sink = dimmed.device == kSinkId || dimmed.device.value >= reporters_.size();
      dimmed.coasting =
          coasted(*dimmed.since, now) && (now.powered || !sink || meters.size() == reporters_.size());
    }
  }
}

void RecoveryTracker::end_waits(TrueTime time) {
  if (live_ == 0) return;
  // Whoever has delivered since a later strike has also done so since an earlier one.
  auto wait = waits_.begin();
  for (; wait != waits_.end() && wait->missing == 0; ++wait) {
    Tracked& fault = faults_[wait->fault];
    --fault.waits;
    fault.outcome.recovery = std::max(fault.outcome.recovery.value_or(Nanos{}), time - wait->since);
  }
  waits_.erase(waits_.begin(), wait);
}

void RecoveryTracker::end_silence(Reporter& reporter, TrueTime time) {
  if (reporter.live)
    continuity_.longest_silence = std::max(continuity_.longest_silence, time - reporter.silent_since);
  reporter.silent_since = time;
}

Continuity RecoveryTracker::continuity(TrueTime now) const {
  Continuity so_far = continuity_;
  for (const Reporter& reporter : reporters_) {
    if (reporter.live) so_far.longest_silence = std::max(so_far.longest_silence, now - reporter.silent_since);
  }
  return so_far;
}

std::vector<Outcome> RecoveryTracker::outcomes(bool someone_has_stopped, TrueTime now) const {
  std::vector<Outcome> all;
  for (const Tracked& fault : faults_) {
    all.push_back(fault.outcome);
    const bool coasting = std::any_of(fault.dimmed.begin(), fault.dimmed.end(),
                                      [](const Dimmed& each) { return each.coasting; });
    all.back().in_force = fault.active > 0;
    if (fault.permanent && (fault.waits > 0 || coasting || someone_has_stopped)) all.back().recovery.reset();
  }
  // The end of the run says nothing against a strike that has had less time than others took.
  for (const Wait& wait : waits_) {
    std::optional<Nanos>& longest = all[wait.fault].recovery;
    if (longest && now - wait.since > *longest) longest.reset();
  }
  return all;
}

}  // namespace magpie::faults
