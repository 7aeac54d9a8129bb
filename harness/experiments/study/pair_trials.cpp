#include "study/pair_trials.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>

#include "run/emulate.h"

namespace magpie::study {
namespace {

/// Lets both MagPie's cycle and Bonito's models settle.
constexpr double kPairWarmUpS = 300;
constexpr std::size_t kBlockTrials = 10;

bool is_encounter(const node::Record& record) {
  const auto* noted = std::get_if<node::record::Noted>(&record.what);
  return noted != nullptr && noted->notes.aligned;
}

class RendezvousWatch final : public run::Observer, public run::Control {
 public:
  void on_record(const node::Record& record) override {
    const auto* power = std::get_if<node::record::PowerChange>(&record.what);
    if (power != nullptr && record.device != kSinkId && booted_.insert(record.device).second &&
        booted_.size() == 2)
      times.both_booted = to_seconds(record.time);
    if (!times.met && is_encounter(record)) times.met = to_seconds(record.time);
  }
  void on_frame(const medium::FrameOutcome& frame) override {
    if (!times.first_heard && medium::arrived(frame.fate)) times.first_heard = to_seconds(frame.transmit.end);
  }
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    if (times.met) emulation.stop(run::Ending::stopped);
    return horizon;
  }

  Rendezvous times;

 private:
  std::set<NodeId> booted_;
};

class ExchangeWatch final : public run::Observer, public run::Control {
 public:
  ExchangeWatch(bool slotted, std::size_t count) : slotted_(slotted), count_(count) {}

  void on_record(const node::Record& record) override {
    const bool exchange =
        slotted_ ? std::holds_alternative<node::record::Delivered>(record.what) : is_encounter(record);
    if (!exchange || intervals.size() == count_) return;
    const double time = to_seconds(record.time);
    if (!first_) first_ = time;
    if (last_) intervals.push_back(time - *last_);
    if (time >= *first_ + kPairWarmUpS) last_ = time;
  }
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    if (intervals.size() == count_) emulation.stop(run::Ending::stopped);
    return horizon;
  }
  void on_finish(const run::Result& result) override {
    if (last_ && intervals.size() < count_) intervals.push_back(to_seconds(result.simulated) - *last_);
  }

  std::vector<double> intervals;

 private:
  bool slotted_;
  std::size_t count_;
  std::optional<double> first_, last_;
};

}  // namespace

Setup reporter_pair(const std::string& protocol, const std::string& scenario) {
  const Setup pair = Setup{"reporters=2", "duration=5000s"}
                         .with("protocol.name", protocol)
                         .with("harvest.scenario", scenario);
  return protocol.ends_with("coordinator") ? pair : pair.with("sink.harvest.power", "0W");
}

Setup reporter_and_sink(const std::string& protocol, const std::string& scenario) {
  return Setup{"duration=10000s"}
      .with("protocol.name", protocol)
      .with("harvest.scenario", scenario)
      .with("sink.harvest.scenario", scenario);
}

Setup millisecond_radio() {
  return {"protocol.whole_store=true",     "protocol.time_upkeep=false", "hardware.guard=500us",
          "hardware.packet_airtime=100us", "hardware.event_time=30us",   "hardware.wur_jitter=5us",
          "hardware.clock_resolution=8us"};
}

Rendezvous first_rendezvous(Lab& lab, const manifest::Manifest& manifest) {
  RendezvousWatch watch;
  lab.emulate(manifest, {{&watch}, {&watch}}, Clocks::aged);
  return watch.times;
}

Estimate RendezvousTrials::rmst() const {
  std::vector<double> blocks((trials.size() + kBlockTrials - 1) / kBlockTrials);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const std::size_t block = i / kBlockTrials;
    const std::size_t in_block = std::min(kBlockTrials, trials.size() - block * kBlockTrials);
    blocks[block] += trials[i].met.value_or(horizon_s) / static_cast<double>(in_block);
  }
  return mean_of(blocks);
}

Estimate RendezvousTrials::completed_percent() const {
  return percent_of(trials, [](const Rendezvous& trial) { return trial.met.has_value(); });
}

std::vector<double> RendezvousTrials::completed_times() const {
  std::vector<double> times;
  for (const Rendezvous& trial : trials) {
    if (trial.met) times.push_back(*trial.met);
  }
  return times;
}

RendezvousTrials rendezvous_trials(Lab& lab, const Setup& setup) {
  const manifest::Manifest base = setup.load();
  return {lab.repeat(base, lab.size<std::size_t>(100, 10),
                     [&](const auto& seeded) { return first_rendezvous(lab, seeded); }),
          to_seconds(base.duration)};
}

TunedCycle tune_cycle(Lab& lab, const Setup& setup, Figure* sweep, const std::string& series) {
  // A cycle is at least N ticks, so the first candidate stands for all that are shorter than those 60 ms.
  const std::vector<double> candidates = lab.size<std::vector<double>>(
      {2, 79, 101, 151, 199, 251, 331, 401, 503, 701, 1009, 1301, 1699, 2203, 3001, 4001, 5003},
      {2, 401, 1699});
  TunedCycle tuned;
  for (const double cycle_ms : candidates) {
    const RendezvousTrials trials = rendezvous_trials(lab, setup.with("protocol.cycle", cycle_ms, "ms"));
    if (sweep != nullptr) sweep->add(series, cycle_ms, trials.rmst());
    if (tuned.best.trials.empty() || trials.rmst().value < tuned.best.rmst().value)
      tuned = {cycle_ms, trials};
  }
  return tuned;
}

std::vector<double> exchange_intervals(Lab& lab, const manifest::Manifest& manifest, std::size_t count) {
  ExchangeWatch watch(manifest.protocol == "magpie", count);
  lab.emulate(manifest, {{&watch}, {&watch}});
  return watch.intervals;
}

Estimate ExchangeTrials::mean_ms() const {
  return mean_of(pairs, [](const std::vector<double>& intervals) {
    const double total_ms = 1e3 * std::accumulate(intervals.begin(), intervals.end(), 0.0);
    return only_if(!intervals.empty(),
                   total_ms / static_cast<double>(std::max<std::size_t>(1, intervals.size())));
  });
}

ExchangeTrials exchange_trials(Lab& lab, const Setup& setup, std::size_t pairs, std::size_t count) {
  return {lab.repeat(setup.load(), pairs,
                     [&](const auto& seeded) { return exchange_intervals(lab, seeded, count); })};
}

}  // namespace magpie::study
