#include "study/network_trials.h"

#include <algorithm>

#include "study/paper.h"

namespace magpie::study {
namespace {

void subtract(run::EnergyTotals& totals, const run::EnergyTotals& earlier) {
  totals.harvested = totals.harvested - earlier.harvested;
  totals.leaked = totals.leaked - earlier.leaked;
  totals.spilled = totals.spilled - earlier.spilled;
  totals.stored_delta = totals.stored_delta - earlier.stored_delta;
  for (std::size_t use = 0; use < node::kEnergyUses; ++use)
    totals.by_use[use] = totals.by_use[use] - earlier.by_use[use];
}

class CollectionWatch final : public run::Observer, public run::Control {
 public:
  CollectionWatch(const manifest::Manifest& manifest, const CollectionPlan& plan)
      : plan_(plan), tick_(manifest.hardware.tick), slots_(manifest.reporters) {}

  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    const std::optional<checker::Formation>& formation = emulation.checker().formation();
    if (!formation) return horizon;
    if (plan_.rounds == 0 || finished_ == slots_.size()) {
      emulation.stop(run::Ending::stopped);
    } else if (!start_ && emulation.now() >= formation->time + plan_.warm_up) {
      emulation.snapshot();
      start_ = emulation.result();
      if (plan_.fault && !emulation.inject(*plan_.fault)) emulation.stop(run::Ending::stopped);
    }
    return horizon;
  }

  void on_slot(const checker::SlotOutcome& slot) override {
    if (!start_ || slot.time.time_since_epoch() < start_->simulated) return;
    std::vector<Slot>& own = slots_[slot.reporter.value - 1U];
    if (own.size() == plan_.rounds) return;
    own.push_back({slot.time, slot.lost});
    if (own.size() == plan_.rounds) ++finished_;
  }

  [[nodiscard]] Collection measure(const run::Result& end) const {
    Collection result{.cycle_s = to_seconds(end.cycle)};
    if (end.formation) result.formation_s = to_seconds(end.formation->time);
    if (!start_) return result;
    result.span_s = to_seconds(end.simulated - start_->simulated);
    for (const std::vector<Slot>& own : slots_) {
      for (const Slot& slot : own) ++(slot.lost ? result.slots.lost[*slot.lost] : result.slots.delivered);
      result.slots.opportunities += own.size();
    }
    result.collection_s = collection_time_s();
    result.readings = end.readings.delivered - start_->readings.delivered;
    result.realignments = end.events.realignments - start_->events.realignments;
    result.clock_losses = end.events.clock_losses - start_->events.clock_losses;
    run::EnergyTotals sink_before;
    run::EnergyTotals reporters_before;
    for (std::size_t id = 0; id < end.devices.size(); ++id) {
      (id == 0 ? result.sink : result.reporters).add(end.devices[id].meters);
      (id == 0 ? sink_before : reporters_before).add(start_->devices[id].meters);
    }
    subtract(result.sink, sink_before);
    subtract(result.reporters, reporters_before);
    return result;
  }

 private:
  struct Slot {
    TrueTime time;
    std::optional<checker::Cause> lost;
  };

  /// Reporter 1 is the root, and holds each round's first slot.
  [[nodiscard]] std::optional<double> collection_time_s() const {
    std::vector<double> times;
    for (const Slot& first : slots_.front()) {
      TrueTime complete = first.time;
      for (const std::vector<Slot>& own : slots_) {
        const auto next = std::find_if(own.begin(), own.end(), [&](const Slot& slot) {
          return !slot.lost && slot.time > first.time - tick_ / 2;
        });
        complete = std::max(complete, next == own.end() ? kEndOfTime : next->time);
      }
      if (complete < kEndOfTime) times.push_back(to_seconds(complete - first.time));
    }
    return mean_of(times).value;
  }

  CollectionPlan plan_;
  Nanos tick_;
  std::optional<run::Result> start_;
  std::vector<std::vector<Slot>> slots_;  ///< By reporter, from 1 on.
  std::size_t finished_ = 0;
};

}  // namespace

Setup network(int reporters, const std::string& scenario) {
  return Setup{"duration=12h", "sink.always_ready=true"}
      .with("reporters", reporters)
      .with("harvest.scenario", scenario);
}

std::optional<double> Collection::delivery_percent() const {
  if (slots.opportunities == 0) return {};
  return 100.0 * static_cast<double>(slots.delivered) / static_cast<double>(slots.opportunities);
}

Collection collect(Lab& lab, const manifest::Manifest& manifest, const CollectionPlan& plan) {
  CollectionWatch watch(manifest, plan);
  return watch.measure(lab.emulate(manifest, {{&watch}, {&watch}}));
}

Estimate CollectionTrials::delivery_percent() const {
  return mean_of(trials, [](const Collection& trial) { return trial.delivery_percent(); });
}

Estimate CollectionTrials::formation_s() const {
  return mean_of(trials, [&](const Collection& trial) { return trial.formation_s.value_or(horizon_s); });
}

Estimate CollectionTrials::formed_percent() const {
  return percent_of(trials, [](const Collection& trial) { return trial.formation_s.has_value(); });
}

Estimate CollectionTrials::cycle_s() const {
  return mean_of(trials, [](const Collection& trial) { return only_if(trial.cycle_s > 0, trial.cycle_s); });
}

CollectionTrials collection_trials(Lab& lab, const manifest::Manifest& manifest, CollectionPlan plan) {
  plan.rounds = lab.size(plan.rounds, plan.rounds / 5);
  plan.warm_up = lab.size(plan.warm_up, plan.warm_up / 5);
  return {lab.repeat(manifest, lab.seeds(), [&](const auto& seeded) { return collect(lab, seeded, plan); }),
          to_seconds(manifest.duration)};
}

}  // namespace magpie::study
