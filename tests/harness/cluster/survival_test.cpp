// A run outlives its workers, and can be resumed. kills.py tries both at random moments.
#include "processes.h"

namespace magpie::cluster {
namespace {

class Survival : public Cluster {
 protected:
  /// Steps a paused run, once its workers have joined.
  void step(const std::string& time) const {
    ASSERT_TRUE(eventually([&] {
      Process status(ctl("status"));
      return status.wait() == 0 && status.output().find("paused") != std::string::npos;
    }));
    expect_exit(0, ctl("step " + time));
  }
  static void expect_same_as(const std::string& manifest) {
    expect_exit(0, "magpie run " + manifest + " --out unbroken --force");
    EXPECT_EQ(digest("out"), digest("unbroken"));
    for (const std::string file : {"/received.csv", "/series.json", "/manifest.yaml"}) {
      EXPECT_TRUE(contents("out" + file) == contents("unbroken" + file)) << file;
    }
  }
  /// Leaves a checkpoint at 10 s.
  void interrupt_short_run() const {
    Process run("magpie run short.yaml --out out --paused --listen " + address);
    step("10s");
    run.signal(SIGINT);
    ASSERT_EQ(run.wait(), 130);
  }
};

TEST_F(Survival, AFrozenWorkerIsReplacedByASpareAndItsLateWordsDoNoHarm) {
  // Long enough that the medium needs two more reports.
  const std::string manifest = "eventful.yaml --set duration=5min";
  Process host(medium(manifest + " --workers 1 --paused --replace-within 2min"));
  Process old(worker("--name old"));
  step("62s");
  Process spare(worker("--name spare"));
  old.signal(SIGSTOP);
  expect_exit(0, ctl("speed 30"));
  expect_exit(0, ctl("resume"));
  ASSERT_TRUE(host.says("worker spare has taken its place"));
  old.signal(SIGCONT);
  EXPECT_EQ(old.wait(), 3);
  EXPECT_EQ(host.wait(), 0) << host.output();
  EXPECT_EQ(spare.wait(), 0);
  expect_same_as(manifest);
}

TEST_F(Survival, TheWaitForAReplacementIsBoundedAndCanBeInterrupted) {
  for (const bool interrupts : {false, true}) {
    Process host(medium("endless.yaml --workers 1 --speed 100 --force --replace-within ") +
                 (interrupts ? "1h" : "300ms"));
    Process only(worker("--name only"));
    ASSERT_TRUE(host.says("(1 of 1)") && delivers());
    only.signal(SIGKILL);
    ASSERT_TRUE(host.says("worker only was lost"));
    if (interrupts) {
      EXPECT_THAT(expect_exit(0, ctl("status")), HasSubstr("joining"));
      host.signal(SIGINT);
    }
    EXPECT_EQ(host.wait(), interrupts ? 130 : 3);
    EXPECT_EQ(host.says("no other took its place within 300ms"), !interrupts);
    expect_partial_results();
    std::filesystem::remove_all("out");
  }
}

TEST_F(Survival, AResumedRunKeepsWhatWasInjectedAndLifted) {
  {
    Process run("magpie run eventful.yaml --out out --paused --listen " + address);
    step("30s");
    EXPECT_THAT(expect_exit(0, ctl("inject node_outage nodes=3,7")), HasSubstr(R"("index": 7)"));
    step("5s");
    EXPECT_THAT(expect_exit(0, ctl("device 7")),
                HasSubstr(R"("id": 7, "powered": false, "in_outage": true)"));
    EXPECT_THAT(expect_exit(2, ctl("device 21")), HasSubstr("IDs are 0 to 20"));
    EXPECT_THAT(expect_exit(2, ctl("lift blackout")), HasSubstr("has not begun"));
    EXPECT_THAT(expect_exit(2, ctl("lift 8")), HasSubstr("no fault has"));
    EXPECT_THAT(expect_exit(0, ctl("lift 7")), HasSubstr(R"("lifted_at_s": 35.000001)"));
    expect_exit(0, ctl("inject sink_outage at=100s for=2s"));
    EXPECT_THAT(expect_exit(0, ctl("faults")),
                HasSubstr(R"({"index": 8, "fault": "{at: 100s, kind: sink_outage)"));
  }
  expect_exit(0, "magpie run eventful.yaml --out out --resume --workers 2");
  EXPECT_THAT(contents("out/manifest.yaml"), HasSubstr("5.000001s"));
  EXPECT_THAT(contents("out/manifest.yaml"), HasSubstr("at: 100s"));
  EXPECT_FALSE(std::filesystem::exists("out/resume.checkpoint"));
  expect_same_as("out/manifest.yaml");
  EXPECT_THAT(expect_exit(0, "magpie run eventful.yaml --out out --resume"), HasSubstr("already finished"));
  EXPECT_THAT(expect_exit(2, "magpie run short.yaml --out out --resume"), HasSubstr("another manifest"));
}

TEST_F(Survival, TheResultsReplayALiftAfterWhichNothingWasInjected) {
  // One that repeats just stops coming, so no event tells of its end.
  for (const std::string fault : {"node_outage nodes=3,7", "rtc_loss nodes=3 every=4s"}) {
    Process run("magpie run eventful.yaml --out out --force --paused --listen " + address);
    step("30s");
    expect_exit(0, ctl("inject " + fault));
    step("5s");
    expect_exit(0, ctl("lift 7"));
    expect_exit(0, ctl("resume"));
    ASSERT_EQ(run.wait(), 0) << run.output();
    EXPECT_THAT(contents("out/manifest.yaml"), HasSubstr("5.000001s")) << fault;
    expect_same_as("out/manifest.yaml");
  }
}

TEST_F(Survival, ACheckpointThatIsTornOrOfAnotherManifestIsRefusedAndNothingOverwritten) {
  interrupt_short_run();
  const std::string summary = contents("out/summary.json");
  const std::string whole = contents("out/resume.checkpoint");
  const std::string resume = "magpie run short.yaml --out out --resume";
  EXPECT_THAT(expect_exit(2, resume + " --set seed=2"),
              HasSubstr("'seed: 1' where the given one has 'seed: 2'"));
  EXPECT_THAT(expect_exit(2, resume + " --set 'faults=[{at: 15s, kind: jamming}]'"),
              HasSubstr("faults differ"));
  expect_exit(2, resume + " --force");
  EXPECT_EQ(contents("out/resume.checkpoint"), whole);
  for (const std::size_t size : {std::size_t{0}, std::size_t{30}, whole.size() - 1}) {
    std::ofstream("out/resume.checkpoint") << whole.substr(0, size);
    EXPECT_THAT(expect_exit(2, resume), HasSubstr("torn"));
  }
  EXPECT_EQ(contents("out/summary.json"), summary);
  std::ofstream("out/resume.checkpoint") << whole;
  EXPECT_THAT(expect_exit(0, resume), HasSubstr("resuming at 10s"));
  expect_same_as("short.yaml");
}

TEST_F(Survival, ARunGoesOnFromItsSavedStateUnlessTheFilesDoNotFitIt) {
  {
    Process run("magpie run eventful.yaml --out saved --paused --pcap --checkpoint-every 1ms --listen " +
                address);
    step("70s");
    run.signal(SIGINT);
    ASSERT_EQ(run.wait(), 130);
  }
  const auto resume = [](const std::string& options, const std::string& damaged) {
    std::filesystem::remove_all("out");
    std::filesystem::copy("saved", "out");
    if (!damaged.empty()) std::filesystem::resize_file(damaged, 10);
    return expect_exit(0, "magpie run eventful.yaml --out out --resume " + options);
  };
  EXPECT_THAT(resume("--pcap", "out/received.csv"), HasSubstr("received.csv has lost rows"));
  const std::string frames = contents("out/frames.pcapng");
  EXPECT_THAT(resume("--pcap --workers 2", ""), HasSubstr("resuming at 70s, from its saved state"));
  EXPECT_TRUE(contents("out/frames.pcapng") == frames);
  expect_same_as("eventful.yaml");
  EXPECT_THAT(resume("", ""), HasSubstr("from its saved state"));
  EXPECT_TRUE(contents("out/frames.pcapng") == frames);
}

TEST_F(Survival, AnotherBuildRunsFromTheStartAndSaysSo) {
  interrupt_short_run();
  std::filesystem::copy_file(MAGPIE_BINARY, "rebuilt");
  std::ofstream("rebuilt", std::ios::app) << '\0';
  EXPECT_THAT(expect_exit(0, "./rebuilt run short.yaml --out out --resume"), HasSubstr("another build"));
  expect_same_as("short.yaml");
}

TEST_F(Survival, AWorkerThatHasWaitedLongJoinsAtOnce) {
  Process early(worker());
  ASSERT_TRUE(early.says("waiting for the medium"));
  // gRPC's own next attempt would come at five seconds or later.
  std::this_thread::sleep_for(1s);
  expect_exit(0, medium("short.yaml --workers 1 --join-timeout 3s"));
}

}  // namespace
}  // namespace magpie::cluster
