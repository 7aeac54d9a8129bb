// Checks the study's statistics against values from outside the project, and its figures against the paper's.
#include "study/experiments.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "study/network_trials.h"
#include "study/pair_trials.h"
#include "study/sampling.h"
#include "study/slotted_aloha.h"
#include "support/chance.h"

namespace magpie::study {
namespace {

std::vector<Point> points_of(const Figures& figures, const std::string& id) {
  const auto found =
      std::find_if(figures.begin(), figures.end(), [&](const Figure& figure) { return figure.id == id; });
  return found == figures.end() ? std::vector<Point>{} : found->points;
}

TEST(Contention, SamplesAgreeWithTheExactMeans) {
  struct Case {
    Contention model;
    double mean, p95;
  };
  Lab lab({});
  for (const Case& each : {Case{{}, 317.4, 356},
                           {{.fixed_k = 32}, 613.8, 714},
                           {{.k_per_component = 0.5}, 440.8, 499},
                           {{.k_per_component = 2}, 387.0, 437}}) {
    const ContentionResult result = sample_contention(lab, each.model, 5000);
    EXPECT_NEAR(result.exact_mean, each.mean, 0.05);
    // About three standard errors.
    EXPECT_NEAR(result.mean.value.value_or(0), each.mean, each.mean * 0.004);
    EXPECT_NEAR(result.p95.value.value_or(0), each.p95, each.p95 * 0.012);
    EXPECT_LE(result.p95.low, result.p95.value);
    EXPECT_GE(result.p95.high, result.p95.value);
  }
}

TEST(Contention, FalseWakesNeedAListenerThatIsNotBusy) {
  // Of two, one must send (0.25) and the other listen (0.25), either way round.
  const Contention pair{.components = 2, .false_wakes = 0.5};
  Lab lab({});
  EXPECT_DOUBLE_EQ(exact_mean(pair), 8);
  // Geometric, so its variance is 8 x 7.
  EXPECT_TRUE(test::likely(sample_contention(lab, pair, 5000).mean.value.value_or(0), 8, 8.0 * 7 / 5000));
}

TEST(Find, SlottedLatencyMatchesAnIndependentSampling) {
  Lab lab({});
  for (const auto& point : {std::array{25.0, 1043.0}, {50, 3699}, {100, 13974}}) {
    const auto latencies =
        lab.repeat(10'000, [&](std::uint64_t seed) { return slotted_find_latency(point[0], seed); });
    // Three standard errors of the difference.
    EXPECT_NEAR(mean_of(latencies).value.value_or(0), point[1], point[1] * 0.06) << point[0];
  }
}

TEST(Rendezvous, CensoredTrialsCountAsTheHorizon) {
  RendezvousTrials result{std::vector<Rendezvous>(20, {.met = 10}), 5000};
  result.trials[15].met.reset();
  // The blocks' means are 10 and 509; with one degree of freedom, t is 12.7062.
  EXPECT_DOUBLE_EQ(result.rmst().value.value_or(0), 259.5);
  EXPECT_NEAR(result.rmst().high.value_or(0), 259.5 + 12.7062 * 249.5, 0.01);
  EXPECT_EQ(result.completed_percent().value, 95);
  Figure curve;
  curve.add_distribution("", result.completed_times(), result.trials.size());
  EXPECT_EQ(curve.points.back().ours.value, 95);
}

TEST(Rendezvous, MagPieCompletesEveryTrialInEveryScenario) {
  Lab lab({});
  for (const PaperScenario& paper : kScenarios) {
    EXPECT_EQ(rendezvous_trials(lab, reporter_pair("magpie", paper.name)).completed_times().size(), 100U)
        << paper.name;
  }
}

TEST(Rendezvous, TrialsAreIndependentEvenUnderConstantPower) {
  // With clocks that all start from zero, every trial would draw the same roles.
  Lab lab({});
  const std::vector<double> times =
      rendezvous_trials(lab, {"reporters=2", "harvest.power=5mW", "sink.harvest.power=0W"}).completed_times();
  ASSERT_EQ(times.size(), 100U);
  EXPECT_GT(*std::max_element(times.begin(), times.end()), 2 * *std::min_element(times.begin(), times.end()));
}

TEST(Scenarios, FitTheSustainedIntervalsWithinFifteenPercent) {
  Lab lab({});
  for (const PaperScenario& paper : kScenarios) {
    const Estimate mean = exchange_trials(lab, reporter_and_sink("magpie", paper.name), 30).mean_ms();
    EXPECT_NEAR(mean.value.value_or(0), paper.magpie_interval_ms, 0.15 * paper.magpie_interval_ms)
        << paper.name;
  }
}

TEST(Collection, CountsEachReportersRoundsAndTimesThem) {
  Lab lab({});
  const Collection result =
      collect(lab, network(6, "stairs").load(), {.rounds = 20, .warm_up = std::chrono::minutes{1}});
  EXPECT_EQ(result.slots.opportunities, 120U);
  EXPECT_EQ(result.delivery_percent(), 100);
  EXPECT_NEAR(result.collection_s.value_or(0), 5 * 0.03, 0.002);
  // Table IV: 40.8 uJ a packet.
  const Energy sending = result.reporters.by_use[static_cast<std::size_t>(node::EnergyUse::radio_tx)];
  EXPECT_NEAR(sending.joules() / static_cast<double>(result.readings), 40.8e-6, 3e-6);
}

TEST(Collection, NetworkThatNeverFormsIsCensored) {
  Lab lab({.quick = true});
  const CollectionTrials point =
      collection_trials(lab, network(2, "office").with({"duration=1min", "medium.loss=1"}).load());
  EXPECT_EQ(point.formed_percent().value, 0);
  EXPECT_EQ(point.formation_s().value, 60);
  EXPECT_FALSE(point.delivery_percent().value.has_value());
}

TEST(Sensitivity, ClosedFormsAgreeToTheDigitsGiven) {
  Lab lab({.quick = true});
  const Figures figures = sensitivity_study(lab);
  const auto expect = [&](const std::string& id, const std::string& series, const std::vector<double>& values,
                          double tolerance) {
    std::vector<Point> points = points_of(figures, id);
    std::erase_if(points, [&](const Point& point) { return !point.series.starts_with(series); });
    ASSERT_EQ(points.size(), values.size()) << id;
    for (std::size_t i = 0; i < values.size(); ++i)
      EXPECT_NEAR(points[i].ours.value.value_or(0), values[i], tolerance) << id;
  };
  expect("sensitivity_hold", "", {75.76, 26.88, 7.51, 3.95, 0.82}, 0.005);
  expect("sensitivity_retry_bound", "", {20, 4, 0.8, 0.16, 0.032}, 1e-9);
  expect("sensitivity_drift", "Eq. (3)", {125, 250, 500, 25, 50, 100}, 1e-9);
  // A centred window tolerates half the guard each way.
  expect("sensitivity_drift", "emulated", {62.5, 125, 250, 12.5, 25, 50}, 5);
}

TEST(Lab, ResultsDoNotDependOnJobs) {
  const auto csv = [](unsigned jobs) {
    Lab lab({.quick = true, .jobs = jobs});
    return to_csv(hidden_study(lab).front());
  };
  EXPECT_EQ(csv(1), csv(3));
}

TEST(Figure, CsvQuotesLabelsAndLeavesGapsEmpty) {
  Figure figure;
  figure.add("a, b", 0.5, {2, 1, 3}, 4);
  figure.add("c", "cars", {});
  EXPECT_EQ(to_csv(figure), "series,x,value,low,high,reference\n\"a, b\",0.5,2,1,3,4\nc,cars,,,,\n");
}

}  // namespace
}  // namespace magpie::study
