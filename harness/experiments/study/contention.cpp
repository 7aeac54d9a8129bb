#include "study/experiments.h"
#include "study/network_trials.h"
#include "study/paper.h"
#include "study/slotted_aloha.h"

namespace magpie::study {
namespace {

void add_contention(Figure& figure, const std::string& prefix, double x, const ContentionResult& result,
                    std::optional<double> paper_mean, std::optional<double> paper_p95) {
  figure.add(prefix + "mean", x, result.mean, paper_mean);
  figure.add(prefix + "exact mean", x, {result.exact_mean});
  figure.add(prefix + "P95", x, result.p95, paper_p95);
}

Figure formation_figure(Lab& lab) {
  Figure figure{"contention_formation",
                "Formation in the idealised model and in the full emulation",
                "Reporters",
                "Mean formation time (s)",
                Plot::log_lines,
                "The idealised model is the paper's lower bound, with one opportunity in each 30 ms tick. "
                "The emulations start from empty stores and end when the sink has the schedule, so they "
                "include handshakes and slot distribution."};
  const double tick_s = to_seconds(node::Hardware{}.tick);
  for (const int reporters : lab.size<std::vector<int>>({5, 10, 20, 40, 80, 120}, {5, 20})) {
    const Contention model{static_cast<std::uint16_t>(reporters)};
    figure.add("idealised", reporters, {exact_mean(model) * tick_s}, only_if(reporters == 120, 9.54));
    const auto add = [&](const std::string& series, const Setup& setup) {
      figure.add(series, reporters, collection_trials(lab, setup.load(), {.rounds = 0}).formation_s());
    };
    const Setup powered = network(reporters, "office").with("harvest", "{always_ready: true}");
    add("office", network(reporters, "office"));
    add("office, K = 32", network(reporters, "office").with("protocol.k", 32));
    add("unlimited energy", powered);
    add("unlimited energy, T_resp 5 ms", powered.with("hardware.wur_response", "5ms"));
  }
  return figure;
}

}  // namespace

Figures contention_study(Lab& lab) {
  const std::string method = "The paper's slotted model with the core's role hash, over 500 trials.";
  Figure size{"contention_size", "Fig. 10a: adaptive and fixed K",
              "Components",      "Opportunities",
              Plot::lines,       method};
  for (const int components : {5, 10, 20, 40, 60, 80, 100, 120}) {
    const auto count = static_cast<std::uint16_t>(components);
    const bool largest = components == 120;
    add_contention(size, "K = m, ", components, sample_contention(lab, {count}, kContentionTrials),
                   only_if(largest, 318.0), only_if(largest, 359));
    add_contention(size, "K = 32, ", components, sample_contention(lab, {count, 32}, kContentionTrials), {},
                   only_if(largest, 725));
  }

  Figure density{"contention_density",
                 "Fig. 10b: role density at N = 120",
                 "K / m",
                 "Opportunities",
                 Plot::lines,
                 method};
  for (const auto& [ratio, paper_mean] :
       {std::array{0.5, 441.3}, {0.75, 0}, {1, 318.8}, {1.5, 0}, {2, 385.0}}) {
    add_contention(density, "", ratio, sample_contention(lab, {.k_per_component = ratio}, kContentionTrials),
                   only_if(paper_mean > 0, paper_mean), {});
  }

  Figure busy{"contention_false_wakes",
              "Fig. 10c: false wakes at N = 120",
              "Chance of sitting an opportunity out",
              "Opportunities",
              Plot::lines,
              method};
  for (const auto& [chance, paper_p95] : {std::array{0.0, 355.0}, {0.1, 0}, {0.2, 0}, {0.3, 0}, {0.4, 412}}) {
    add_contention(busy, "", chance, sample_contention(lab, {.false_wakes = chance}, kContentionTrials), {},
                   only_if(paper_p95 > 0, paper_p95));
  }
  return {size, density, busy, formation_figure(lab)};
}

}  // namespace magpie::study
