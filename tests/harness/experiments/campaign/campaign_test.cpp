// Campaigns, in this process where they need a planted bug and through the program otherwise.
#include "campaign/campaign.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <numeric>
#include <set>

#include "campaign/shrink.h"
#include "campaign/tables.h"
#include "core/reporter.h"
#include "manifest/load.h"
#include "protocols/registry.h"
#include "results/csv_cell.h"
#include "results/session.h"
#include "run/emulate.h"
#include "sink/sink.h"
#include "support/workspace.h"
#include "text/version.h"

namespace magpie::campaign {
namespace {

enum class Bug : std::uint8_t { forgets, sulks, crashes, hangs };

/// MagPie, except for what reporter 2 does when it finds that its clock has failed since it joined.
template <Bug kBug>
class Planted final : public core::Firmware {
 public:
  explicit Planted(const core::Config& config) : affected_(config.id == NodeId{2}), reporter_(config) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    core::Event seen = event;
    if (affected_ && event.clock_failed && !core::FlashRecord().open(event.flash).empty()) {
      if (kBug == Bug::forgets) seen.flash = {};
      if (kBug == Bug::crashes) static_cast<void>(std::raise(SIGKILL));
      if (kBug == Bug::hangs) ::pause();
      sulking_ = kBug == Bug::sulks;
    }
    if (!sulking_) reporter_.handle(seen, commands);
    if (event.kind == core::EventKind::boot && sulking_) {
      core::Commands ignored;
      reporter_.handle(seen, ignored);
    }
  }
  [[nodiscard]] core::Status status() const override { return reporter_.status(); }

 private:
  bool affected_;
  bool sulking_ = false;
  core::Reporter reporter_;
};

template <Bug kBug>
protocols::Protocol planted() {
  return {protocols::factory<Planted<kBug>>(), protocols::factory<sink::Sink>(), {}};
}
const protocols::Registration kForgets{"forgets", planted<Bug::forgets>()};
const protocols::Registration kSulks{"sulks", planted<Bug::sulks>()};
const protocols::Registration kCrashes{"crashes", planted<Bug::crashes>()};
const protocols::Registration kHangs{"hangs", planted<Bug::hangs>()};

class Campaign : public testing::Test {
 protected:
  void SetUp() override {
    here.write("base.yaml", "{duration: 4min, reporters: 4, harvest: {power: 2mW}}");
    here.write("sweep.yaml",
               "{name: '=1+1', manifest: base.yaml, seeds: 6, sweep: {reporters: 2-3, medium.loss: [0, 1]}}");
    here.write("bug.yaml", R"(
manifest:
  duration: 8min
  reporters: 4
  harvest: {power: 2mW}
  faults:
    - {at: 60s, kind: jamming, for: 2s}
    - {at: 70s, kind: rtc_loss, nodes: [2-4]}
    - {at: 80s, kind: sink_outage, for: 5s}
random_faults: {most: 6, from: 1min, until: 2min, longest: 5s, kinds: [dimming, burst_loss, false_wakes, link_cut]}
settle: 1min
)");
  }

  Outcome conduct(const std::vector<std::string>& overrides) {
    return run_campaign(load_plan(here.path() / "bug.yaml", overrides),
                        {.out = here.path() / "out", .force = true, .jobs = 2});
  }
  /// The reproducer, which must hold just the one fault that sets off a planted bug.
  manifest::Manifest minimal_reproducer(const std::string& name = "out/failures/run-0.yaml") {
    manifest::Manifest small = manifest::load_file(here.path() / name);
    const manifest::Fault culprit{
        .kind = manifest::Fault::Kind::rtc_loss, .at = std::chrono::seconds{70}, .nodes{{2}}};
    EXPECT_EQ(small.faults, std::vector{culprit}) << here.read(name);
    EXPECT_LT(here.lines(name), 20);
    return small;
  }

  Workspace here;
};

TEST_F(Campaign, PassesWithoutThePlantedBugAndStopsOnceSettled) {
  const Outcome outcome = conduct({"expect.recovers=true"});
  EXPECT_EQ(outcome.exit_status(), 0);
  EXPECT_LT(here.json("out/runs.json")["runs"][0]["simulated_s"], 400);
  EXPECT_FALSE(std::filesystem::exists(here.path() / "out/failures"));
}

TEST_F(Campaign, ShrinksAViolationToAManifestThatReplaysIt) {
  EXPECT_EQ(conduct({"manifest.protocol.name=forgets"}).exit_status(), 1);
  const run::Result replayed = run::emulate(minimal_reproducer());
  EXPECT_EQ(run::exit_status(replayed), 1);
  EXPECT_EQ(replayed.violations.first.at(0).rule, checker::Rule::epoch_order);
  EXPECT_EQ(replayed.simulated, std::chrono::seconds{71});

  // The saved command runs as it stands, here with the bug taken out.
  const std::string command = here.json("out/summary.json")["failures"][0]["replay"];
  EXPECT_EQ(here.shell(command + " --set protocol.name=magpie"), 0) << here.output;
}

TEST_F(Campaign, ShrinksAFailureToRecoverAndReportsItAsCensored) {
  EXPECT_EQ(conduct({"manifest.protocol.name=sulks"}).exit_status(), 0) << "nobody said that it must recover";
  EXPECT_FALSE(run::emulate(minimal_reproducer()).faults.at(0).recovery);
  const nlohmann::json recovery = here.json("out/summary.json")["points"][0]["recovery_s"];
  EXPECT_EQ(recovery["censored"], 1);
  EXPECT_EQ(recovery["mean"], 8 * 60 - 70);
  // The bug is only in this process, so the program passes on the saved file until reporter 2 is taken away.
  const std::string replay =
      "magpie run out/failures/run-0.yaml --out again --force --set protocol.name=magpie";
  EXPECT_EQ(here.shell(replay), 0) << here.output;
  EXPECT_EQ(here.shell(replay + " --set 'faults.1={at: 2min, kind: link_cut, links: [[0, 2]]}'"), 1);
  EXPECT_TRUE(here.said("Failed")) << here.output;
  EXPECT_EQ(conduct({"manifest.protocol.name=sulks", "expect.longest_recovery=5min"}).exit_status(), 1);
}

TEST_F(Campaign, ARunThatCrashesOrHangsEndsNoOther) {
  const Outcome outcome = conduct({"sweep={protocol.name: [crashes, magpie]}"});
  EXPECT_EQ(outcome.exit_status(), 3);
  EXPECT_EQ(status_of(outcome.rows.at(0)), "broken");
  EXPECT_EQ(status_of(outcome.rows.at(1)), "ok");
  minimal_reproducer();
  EXPECT_EQ(conduct({"manifest.protocol.name=hangs", "timeout=1s"}).rows.at(0).verdict.failure.value().kind,
            Failure::Kind::timeout);
}

TEST_F(Campaign, EachExpectationCanFail) {
  for (const std::string expectation :
       {"least_delivery=99.9%", "least_readings=99.9%", "longest_formation=1s", "latest_all_delivering=1s",
        "longest_recovery=1ms", "longest_silence=5s", "longest_latency=1ms", "least_readings_per_hour=1e6"}) {
    const Outcome outcome = conduct({"expect." + expectation});
    EXPECT_EQ(outcome.exit_status(), 1);
    EXPECT_TRUE(expectation.starts_with(outcome.rows.at(0).verdict.failure.value().tag));
    EXPECT_EQ(here.shell("magpie run out/failures/run-0.yaml --out again --force"), 1) << expectation;
    EXPECT_TRUE(here.said(outcome.rows.at(0).verdict.failure.value().what)) << here.output;
  }
  // The sink is away for all of the first window.
  const std::string half = "expect={least_window_delivery: 50%, most_repeats: 0}";
  EXPECT_EQ(conduct({half, "window={from: 80s, until: 85s}"}).exit_status(), 1);
  EXPECT_EQ(conduct({half, "window={from: 7min}"}).exit_status(), 0);
  EXPECT_EQ(here.shell("magpie campaign sweep.yaml --out b --set 'expect=[{where: {medium.loss: 0}, forms: "
                       "true}]' --set seeds=1"),
            0);
  EXPECT_EQ(here.shell("magpie campaign sweep.yaml --out a --set expect.forms=true --set seeds=1"), 1);
}

TEST_F(Campaign, TabulatesEveryRunAndCensorsThoseThatNeverForm) {
  ASSERT_EQ(here.shell("magpie campaign sweep.yaml --out a"), 0) << here.output;
  EXPECT_EQ(here.lines("a/runs.csv"), 25);
  EXPECT_EQ(here.lines("a/points.csv"), 5);
  for (const std::string file : {"runs.csv", "points.csv", "runs.json", "summary.json"})
    EXPECT_NE(here.read("a/" + file).find(text::program_version()), std::string::npos) << file;
  EXPECT_TRUE(here.read("a/runs.csv").starts_with("run,point,seed,reporters,medium.loss,status,"));
  const nlohmann::json runs = here.json("a/runs.json")["runs"];
  const nlohmann::json points = here.json("a/summary.json")["points"];
  double sum = 0;
  for (int run = 12; run < 18; ++run) sum += runs[run]["formation_s"].get<double>();
  EXPECT_EQ(points[2]["values"], (nlohmann::json{{"reporters", "3"}, {"medium.loss", "0"}}));
  EXPECT_NEAR(points[2]["formation_s"]["mean"], sum / 6, 1e-9);
  double squares = 0;
  for (int run = 12; run < 18; ++run)
    squares += std::pow(runs[run]["formation_s"].get<double>() - sum / 6, 2);
  EXPECT_NEAR(points[2]["formation_s"]["ci95_low"], sum / 6 - 2.570582 * std::sqrt(squares / 30), 1e-4);
  EXPECT_EQ(points[3]["formation_s"]["censored"], 6);
  EXPECT_EQ(points[3]["formation_s"]["mean"], 240);
  EXPECT_EQ(runs[23]["status"], "censored");

  ASSERT_EQ(here.shell("magpie run base.yaml --out b --set reporters=3 --set seed=2"), 0);
  EXPECT_EQ(here.json("b/summary.json")["digest"], runs[13]["digest"]);
}

TEST_F(Campaign, ResumesAfterAKillWithNoRunLostOrCountedTwice) {
  ASSERT_EQ(here.shell("magpie campaign sweep.yaml --out whole"), 0);
  // The last line stands for a kill in the middle of a write.
  const std::string kill_it = R"sh(
      magpie campaign sweep.yaml --out a --jobs 1 &
      for i in $(seq 6000); do [ "$(cat a/journal/* 2>/dev/null | wc -l)" -ge 3 ] && break; sleep 0.01; done
      kill -KILL $! || true; wait
      printf '{"run":23,"dig' >>a/journal/0-of-1.jsonl)sh";
  ASSERT_EQ(here.shell(kill_it), 0);
  EXPECT_GE(here.lines("a/journal/0-of-1.jsonl"), 3);
  ASSERT_EQ(here.shell("magpie campaign sweep.yaml --out a"), 0) << here.output;
  EXPECT_EQ(here.lines("a/journal/0-of-1.jsonl"), 25);
  EXPECT_EQ(here.read("a/runs.csv"), here.read("whole/runs.csv"));

  EXPECT_EQ(here.shell("magpie campaign sweep.yaml --out a --set manifest.duration=1min"), 2);
  EXPECT_TRUE(here.said("another campaign"));
  EXPECT_EQ(here.shell("sed -i '3s/run/nur/' a/journal/*; magpie campaign sweep.yaml --out a"), 2);
  EXPECT_TRUE(here.said("0-of-1.jsonl:3"));
}

TEST_F(Campaign, KeepsTheRunsOfAnotherBuildAndSaysWhoseEachIs) {
  const std::string words = " campaign sweep.yaml --set seeds=1 --out a";
  ASSERT_EQ(
      here.shell("cp \"$(command -v magpie)\" other && echo >>other && ./other" + words + " --shard 0/2"), 0);
  EXPECT_EQ(here.shell("magpie" + words + " --set manifest.duration=1min"), 2);
  ASSERT_EQ(here.shell("magpie" + words), 0);
  EXPECT_TRUE(here.said("keeping 2 runs by another build")) << here.output;
  const nlohmann::json runs = here.json("a/runs.json")["runs"];
  EXPECT_EQ(runs[0]["build"], runs[2]["build"]);
  EXPECT_NE(runs[0]["build"], runs[1]["build"]);
  EXPECT_EQ(here.json("a/summary.json")["builds"].size(), 2U);
}

TEST_F(Campaign, ShrinksARandomSiteToWhatTheBugNeeds) {
  const std::string site =
      "random_site={layout: 1, fading: {share: 1, most: 0.1dB}, weak: 1, sinks: 1, nights: 1}";
  EXPECT_EQ(conduct({"manifest.protocol.name=forgets", site}).exit_status(), 1);
  const manifest::Manifest small = minimal_reproducer();
  EXPECT_TRUE(small.medium.positions.empty());
  EXPECT_EQ(small.sink_count(), 1U);
}

TEST_F(Campaign, ShardsMergeIntoWhatOneProcessGives) {
  const std::string command = "magpie campaign sweep.yaml --set seeds=2 ";
  ASSERT_EQ(here.shell(command + "--out whole"), 0);
  ASSERT_EQ(here.shell(command + "--out a --shard 0/3 & " + command + "--out a --shard 2/3 && wait $!"), 0);
  EXPECT_EQ(here.shell(command + "--out a --merge"), 3);
  EXPECT_EQ(here.json("a/summary.json")["complete"], false);
  ASSERT_EQ(here.shell(command + "--out a --shard 1/3 && " + command + "--out a --merge"), 0);
  for (const std::string file : {"/runs.csv", "/points.csv", "/summary.json"}) {
    EXPECT_EQ(here.read("a" + file), here.read("whole" + file));
  }
  EXPECT_EQ(here.shell(command + "--out a --shard 3/3"), 2);
}

TEST_F(Campaign, RefusesABadFileBeforeAnythingRuns) {
  for (const auto& [line, words] :
       {std::pair{"seed: 3", "seeds"},
        {"seeds: [1-5, 3]", "repeated"},
        {"sweep: {reporter: [1]}", "reporters"},
        {"sweep: {harvest.power: [2mW, 3]}", "unit"},
        {"sweep: {reporters: 5}", "list"},
        {"sweep: {reporters: 1-999, clock.drift: 1-999}", "100000"},
        {"draw: {a: 1-99999, b: 1-99999, c: 1-99999, d: 1-99999}", "200000 values"},
        {"sweep: {reporters: 1-8192}", "limit is 10000000"},
        {"expect: {where: {reporters: 4}}", "not swept"},
        {"random_faults: {until: 3min}", "past the run's end"},
        {"expect: {least_delivery: 99}", "least_delivery"},
        {"expect: {least_yield: 90%}", "reporting"},
        {"search: {key: harvest.power, from: 1uW, to: 1mW}", "nothing is expected"},
        {"search: {key: harvest.power, from: 1mW, to: 1uW}", "not above"},
        {"search: {key: harvest.power, from: 1uW, to: 1F}", "wrong unit"},
        {"search: {key: harvest.power, from: 0W, to: 1W}", "step"},
        {"search: {key: harvest.power, from: 0W, to: 1W, step: 1nW}", "10000"},
        {"random_site: {night: 50%}", "nights"},
        {"random_site: {weak: {most: 2}}", "share"},
        {"random_site: {fading: 50%}", "layout"}}) {
    here.write("bad.yaml", std::string("manifest: base.yaml\n") + line);
    EXPECT_EQ(here.shell("magpie campaign bad.yaml --out a"), 2);
    EXPECT_TRUE(here.said("bad.yaml:2") && here.said(words)) << here.output;
  }
  EXPECT_EQ(here.shell("magpie campaign sweep.yaml --out a --merge"), 2);
  EXPECT_FALSE(std::filesystem::exists(here.path() / "a"));
  EXPECT_EQ(
      here.shell(
          "magpie run base.yaml --out a && mkdir -p a/journal/mine && magpie campaign sweep.yaml --out a"),
      2);
}

TEST_F(Campaign, EveryShippedOneLoadsAndAShareOfChaosPasses) {
  const std::string shipped = MAGPIE_SOURCE_DIR "/deploy/campaigns";
  for (const auto& file : std::filesystem::directory_iterator(shipped)) {
    EXPECT_GT(load_plan(file).runs(), 0U) << file.path();
  }
  EXPECT_EQ(
      here.shell("magpie campaign '" + shipped + "/chaos-sites.yaml' --out b --set seeds=30 --no-shrink"), 0)
      << here.output;
  EXPECT_EQ(here.shell("magpie campaign '" + shipped + "/chaos.yaml' --out a --set seeds=40 --no-shrink"), 0)
      << here.output;
}

TEST(RandomFaults, AreOfEveryKindValidAndOver) {
  const Plan plan =
      load_plan(MAGPIE_SOURCE_DIR "/deploy/campaigns/chaos.yaml", {"seeds=60", "draw.reporters=[1, 2, 9]"});
  std::set<manifest::Fault::Kind> kinds;
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    const manifest::Manifest manifest = plan.manifest_of(run);
    EXPECT_EQ(manifest::to_yaml(manifest::load_text(brief_yaml(manifest))), manifest::to_yaml(manifest));
    for (const manifest::Fault& fault : manifest.faults) {
      kinds.insert(fault.kind);
      EXPECT_EQ(fault.length.has_value(), fault.lasts());
    }
  }
  EXPECT_EQ(kinds.size(), manifest::kFaultKindNames.size() - 1);  // All but `move`.
}

TEST(Shrinking, KeepsFaultsThatFailOnlyTogether) {
  manifest::Manifest many;
  for (int i = 0; i < 20; ++i) many.faults.push_back({.at = Nanos{i}, .nodes{{1}}});
  const auto has = [](const manifest::Manifest& manifest, int at) {
    return std::any_of(manifest.faults.begin(), manifest.faults.end(),
                       [at](const auto& fault) { return fault.at == Nanos{at}; });
  };
  const manifest::Manifest few =
      shrink(many, [&](const auto& manifest) { return has(manifest, 3) && has(manifest, 17); });
  EXPECT_EQ(few.faults, (std::vector{many.faults[3], many.faults[17]}));
}

TEST(Statistics, MatchPublishedValues) {
  const Statistics five = summarise({5, 1, 4, 2, 3});
  EXPECT_EQ(five.mean, 3);
  EXPECT_EQ(five.p95, 5);
  EXPECT_NEAR(five.margin.value_or(0), 1.9632, 1e-4);
  EXPECT_FALSE(summarise({7}).margin);
  std::vector<double> hundred(100);
  std::iota(hundred.begin(), hundred.end(), 1);
  EXPECT_EQ(summarise(hundred).p95, 95);
  for (const auto& [degrees, t] : {std::pair{11, 2.2010}, {20, 2.0860}, {30, 2.0423}, {120, 1.9799}}) {
    EXPECT_NEAR(student_t_975(degrees), t, 1e-4);
  }
}

TEST(CampaignText, StaysTextInASpreadsheetAndInAShell) {
  EXPECT_EQ(run::csv_cell("=1+1"), "'=1+1");
  EXPECT_EQ(run::csv_cell("-2+cmd|x"), "'-2+cmd|x");
  EXPECT_EQ(run::csv_cell("-50ppm"), "-50ppm");
  EXPECT_EQ(run::csv_cell("[3, \"7\"]"), "\"[3, \"\"7\"\"]\"");
  EXPECT_EQ(replay_command("it's $x", {.run = 4}),
            R"(magpie run 'it'\''s $x/failures/run-4.yaml' --out 'it'\''s $x/failures/run-4')");
}

}  // namespace
}  // namespace magpie::campaign
