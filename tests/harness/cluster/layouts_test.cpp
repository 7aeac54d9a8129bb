// Neither the layout of a run nor steering it from outside changes its results.
#include "processes.h"

namespace magpie::cluster {
namespace {

TEST_F(Cluster, EveryLayoutGivesTheSameResults) {
  expect_exit(0, "magpie run eventful.yaml --out embedded");
  const std::string received = contents("embedded/received.csv");
  EXPECT_GT(received.size(), 10'000);
  for (const std::string layout :
       {"--threads 2", "--speed 200", "--workers 1 --threads 2", "--workers 2", "--workers 3"}) {
    expect_exit(0, "magpie run eventful.yaml --force --out other " + layout);
    EXPECT_EQ(digest("other"), digest("embedded")) << layout;
    EXPECT_TRUE(contents("other/received.csv") == received) << layout;
  }
  expect_exit(0, "magpie run eventful.yaml --force --out other --set seed=2");
  EXPECT_NE(digest("other"), digest("embedded"));
  EXPECT_FALSE(contents("other/received.csv") == received);
}

TEST_F(Cluster, ASiteWithTwoSinksStopsOnItsConditionAtTheSameInstantOnEveryLayout) {
  const std::string run = "magpie run '" MAGPIE_SOURCE_DIR
                          "/tests/fuzz/corpus/manifest_text/site.yaml' --set stop_when=formed --out ";
  const auto end_of = [](const std::string& out) {
    return std::stod(between(contents(out + "/summary.json"), R"("simulated_s": )", ","));
  };
  expect_exit(0, run + "embedded");
  expect_exit(0, run + "other --workers 3");
  EXPECT_EQ(digest("other"), digest("embedded"));
  EXPECT_EQ(end_of("other"), end_of("embedded"));
  EXPECT_LT(end_of("embedded"), 300);
}

TEST_F(Cluster, WorkersMayOutnumberDevicesAndIgnoreProxies) {
  expect_exit(0, "magpie run short.yaml --out embedded");
  expect_exit(0, "env -u no_proxy -u NO_PROXY grpc_proxy=http://" + address + " http_proxy=http://" +
                     address + " magpie run short.yaml --out out --workers 5");
  EXPECT_EQ(digest("out"), digest("embedded"));
}

TEST_F(Cluster, ProcessesStartInAnyOrder) {
  Process early(worker());
  ASSERT_TRUE(early.says("waiting for the medium"));
  Process host(medium("short.yaml --workers 2"));
  ASSERT_TRUE(host.says("(1 of 2)"));
  EXPECT_THAT(expect_exit(0, ctl("status")), HasSubstr(R"("state": "joining")"));
  expect_exit(0, worker());
  EXPECT_EQ(early.wait(), 0);
  EXPECT_EQ(host.wait(), 0);
  expect_exit(0, "magpie run short.yaml --out embedded");
  EXPECT_EQ(digest("out"), digest("embedded"));
}

class Steering : public Cluster, public testing::WithParamInterface<std::string> {};

TEST_P(Steering, InjectedFaultsReplayFromTheResolvedManifest) {
  Process run("magpie run short.yaml --set duration=90s --out out --paused --listen " + address + GetParam());
  ASSERT_TRUE(run.says("listening"));
  ASSERT_TRUE(eventually([&] { return expect_exit(0, ctl("status")).find("paused") != std::string::npos; }));
  EXPECT_THAT(expect_exit(0, ctl("step 30s")), HasSubstr(R"("state": "paused", "time_s": 30,)"));
  EXPECT_THAT(expect_exit(0, ctl("inject '{kind: rtc_loss, nodes: [2]}'")),
              HasSubstr(R"("injected_at_s": 30)"));
  expect_exit(0, ctl("inject sink_outage at=50s for=2s"));
  EXPECT_THAT(expect_exit(2, ctl("inject rtc_loss 'nodes=[4]'")), HasSubstr("4"));
  EXPECT_THAT(expect_exit(2, ctl("inject sink_outage at=1s")), HasSubstr("already at 30s"));
  EXPECT_THAT(expect_exit(0, ctl("speed 0.5")), HasSubstr(R"("speed": 0.5)"));
  EXPECT_THAT(expect_exit(0, ctl("resume")), HasSubstr("running"));
  EXPECT_THAT(expect_exit(0, ctl("pause")), HasSubstr("paused"));
  expect_exit(0, ctl("speed max"));
  expect_exit(0, ctl("resume"));
  ASSERT_EQ(run.wait(), 0) << run.output();

  expect_exit(0, "magpie run out/manifest.yaml --out replay");
  EXPECT_EQ(digest("replay"), digest("out"));
  expect_exit(0, "magpie run short.yaml --set duration=90s --out untouched");
  EXPECT_NE(digest("untouched"), digest("out"));
}

TEST_P(Steering, StoppedRunIsTheStartOfAWholeOne) {
  Process run("magpie run endless.yaml --out out --speed 200 --listen " + address + GetParam());
  ASSERT_TRUE(delivers());
  expect_exit(0, ctl("stop"));
  EXPECT_EQ(run.wait(), 0);
  expect_partial_results();
  const std::string reached = between(contents("out/summary.json"), R"("simulated_s": )", ",");
  expect_exit(0, "magpie run endless.yaml --out whole --set duration=" + reached + "s");
  EXPECT_EQ(digest("whole"), digest("out"));
}

INSTANTIATE_TEST_SUITE_P(Layouts, Steering, testing::Values("", " --workers 2", " --threads 2"),
                         [](const auto& layout) {
                           return layout.param.empty() ? "embedded" : between(layout.param, "--", " ");
                         });

TEST_F(Cluster, PacedRunIsNeverAheadAndReportsLag) {
  expect_exit(0, "magpie run short.yaml --out out --speed 40");
  EXPECT_LE(std::stod(between(contents("out/summary.json"), R"("held_speed": )", ",")), 40);
  Process hopeless("magpie run endless.yaml --out lagging --speed 1e9");
  EXPECT_TRUE(hopeless.says("the run lags"));
}

}  // namespace
}  // namespace magpie::cluster
