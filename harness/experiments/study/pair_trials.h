// The two measurements that are made of a pair: its first rendezvous, and its exchanges after that.
#pragma once

#include <optional>
#include <vector>

#include "study/figure.h"
#include "study/lab.h"
#include "study/paper.h"

namespace magpie::study {

/// Two reporters on a scenario, with no sink unless the protocol has a coordinator. It ends at 5000 s.
Setup reporter_pair(const std::string& protocol, const std::string& scenario);
/// A reporter and the sink, both on a scenario. It ends at 10,000 s.
Setup reporter_and_sink(const std::string& protocol, const std::string& scenario);
/// The baselines as the paper models them: one millisecond of radio costs a whole charge.
Setup millisecond_radio();

/// Seconds from the start, when every store is empty and every clock has a reading of its own.
struct Rendezvous {
  std::optional<double> both_booted, first_heard, met;
};
Rendezvous first_rendezvous(Lab& lab, const manifest::Manifest& manifest);

struct RendezvousTrials {
  std::vector<Rendezvous> trials;
  double horizon_s = 0;

  /// The restricted mean, with Student's interval over the means of blocks of ten trials.
  [[nodiscard]] Estimate rmst() const;
  [[nodiscard]] Estimate completed_percent() const;
  [[nodiscard]] std::vector<double> completed_times() const;
};
/// The paper's 100 trials.
RendezvousTrials rendezvous_trials(Lab& lab, const Setup& setup);

struct TunedCycle {
  double cycle_ms = 0;
  RendezvousTrials best;
};
/// Section IV-A2: of 17 cycles from 2 to 5003 ms, the one with the lowest RMST on the same trials.
TunedCycle tune_cycle(Lab& lab, const Setup& setup, Figure* sweep = nullptr, const std::string& series = "");

/// Up to `count` intervals between exchanges, in seconds, from five minutes after the first exchange.
/// If the run ends sooner, the unfinished interval is the last. Empty if the pair never got that far.
std::vector<double> exchange_intervals(Lab& lab, const manifest::Manifest& manifest, std::size_t count);

struct ExchangeTrials {
  std::vector<std::vector<double>> pairs;

  /// Over the pairs' own means.
  [[nodiscard]] Estimate mean_ms() const;
};
ExchangeTrials exchange_trials(Lab& lab, const Setup& setup, std::size_t pairs, std::size_t count = 100);

}  // namespace magpie::study
