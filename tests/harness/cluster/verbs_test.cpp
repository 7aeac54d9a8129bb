// The verbs that look into a run, wait for it and move its devices.
#include "processes.h"

namespace magpie::cluster {
namespace {

using testing::Not;

/// Device 2 stands behind a wall that lets nothing through.
constexpr const char* kWalledManifest = R"(
duration: 2min
reporters: 2
harvest: {power: 2mW}
sink: {always_ready: true}
protocol: {name: aloha}
medium:
  positions: [[0m, 0m], [3m, 0m], [20m, 0m, 1m]]
  walls: [{from: [10m, -50m], to: [10m, 50m], loss: 100dB}]
faults:
  - {at: 100s, kind: blackout, nodes: [1]}
)";

class Verbs : public Cluster {
 protected:
  void start(const std::string& arguments) {
    std::ofstream("walled.yaml") << kWalledManifest;
    run.emplace("magpie run --force --out out --paused --listen " + address + " " + arguments);
    ASSERT_TRUE(run->says("listening"));
    ASSERT_THAT(ask("wait"), HasSubstr(R"("state": "paused", "time_s": 0,)"));
  }
  std::string ask(const std::string& verb) { return expect_exit(0, ctl(verb)); }
  static double number(const std::string& json, const std::string& key) {
    return std::stod(between(json, '"' + key + "\": ", "}"));
  }

  std::optional<Process> run;
};

TEST_F(Verbs, RunsUntilAnEventAndPausesAtTheSameTimeOnEveryLayout) {
  std::vector<double> pauses;
  for (const std::string workers : {"0", "2"}) {
    start("eventful.yaml --workers " + workers);
    EXPECT_THAT(ask("until fault --within 500ms"),
                AllOf(HasSubstr(R"("time_s": 0.5,)"), Not(HasSubstr("cause"))));
    EXPECT_THAT(ask("until violation fault --devices 7,12"), HasSubstr("fault 1 struck: false_wakes"));
    const std::string answer = ask("until brownout --devices 8");
    EXPECT_THAT(answer, HasSubstr(R"("device": 8, "what": "device 8 browned out")"));
    const double late = number(answer, "time_s") - number(answer.substr(answer.find("cause")), "time_s");
    EXPECT_THAT(late, testing::AllOf(testing::Gt(0), testing::Lt(0.002)));
    pauses.push_back(number(answer, "time_s"));
    EXPECT_THAT(ask("device 8"), HasSubstr(R"("id": 8, "powered": false)"));
    EXPECT_THAT(expect_exit(2, ctl("until boot --devices 21")), HasSubstr("IDs are 0 to 20"));
    EXPECT_THAT(ask("until violation"), HasSubstr(R"("state": "ended", "time_s": 120,)"));
    EXPECT_THAT(contents("out/summary.json"), HasSubstr(R"("complete": true)"));
    EXPECT_EQ(run->wait(), 0);
  }
  EXPECT_EQ(pauses[0], pauses[1]);
  expect_exit(0, "magpie run eventful.yaml --out plain");
  EXPECT_EQ(digest("out"), digest("plain"));
}

TEST_F(Verbs, AMovedDeviceIsHeardAndTheManifestReplaysIt) {
  start("walled.yaml");
  EXPECT_THAT(ask("step 30s"), HasSubstr(R"("formed_at_s": null)"));
  EXPECT_THAT(ask("links"), AllOf(HasSubstr(R"("from": 1, "to": 0)"), Not(HasSubstr(R"("from": 2)"))));
  EXPECT_THAT(ask("move 2 4m,3m"), HasSubstr("{at: 30s, kind: move, nodes: [2], to: [4m, 3m, 1m]}"));
  const std::string formed = ask("until formed");
  EXPECT_GT(number(formed, "formed_at_s"), 30);
  EXPECT_THAT(ask("devices"), HasSubstr(R"("position_m": [4, 3, 1], "next_hop": 0)"));
  ask("lift move");
  ask("step 1s");
  const std::string back = ask("device 2");
  EXPECT_THAT(back, HasSubstr(R"("position_m": [20, 0, 1])"));
  ask("step 30s");
  EXPECT_EQ(number(ask("device 2"), "received"), number(back, "received"));
  EXPECT_THAT(expect_exit(2, ctl("move 3 1m,1m")), HasSubstr("IDs are 0 to 2"));
  EXPECT_THAT(expect_exit(2, ctl("inject move nodes=1 'to=[1m, 1m]' every=1s for=1s")),
              HasSubstr("happens once"));
  EXPECT_THAT(expect_exit(2, ctl("seek 1s")), HasSubstr("magpie view"));
  ask("resume");
  EXPECT_EQ(run->wait(), 0);

  expect_exit(0, "magpie run out/manifest.yaml --out again");
  expect_exit(0, "magpie run walled.yaml --out plain");
  EXPECT_EQ(digest("out"), digest("again"));
  EXPECT_NE(digest("out"), digest("plain"));
  EXPECT_EQ(contents("out/readings.csv"), contents("again/readings.csv"));
}

TEST_F(Verbs, AMoveNeedsPositions) {
  start("short.yaml");
  EXPECT_THAT(expect_exit(2, ctl("move 1 1m,1m")), HasSubstr("no positions"));
  EXPECT_THAT(
      expect_exit(2,
                  "magpie check short.yaml --set 'faults=[{at: 1s, kind: move, nodes: [1], to: [1m, 1m]}]'"),
      HasSubstr("no positions"));
}

}  // namespace
}  // namespace magpie::cluster
