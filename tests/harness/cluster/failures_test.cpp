// Whatever is lost, the rest end within 15 s, say who was at fault, and leave what results there are.
#include "processes.h"

namespace magpie::cluster {
namespace {

constexpr auto kPromisedEnd = 15s;

class Loss : public Cluster, public testing::WithParamInterface<int> {
 protected:
  void SetUp() override {
    Cluster::SetUp();
    host.emplace(medium("endless.yaml --workers 2 --speed 100"));
    north.emplace(worker("--name north"));
    south.emplace(worker("--name south"));
    ASSERT_TRUE(delivers());
  }

  std::optional<Process> host, north, south;
};

TEST_P(Loss, OfAWorkerEndsTheOthers) {
  north->signal(GetParam());
  EXPECT_EQ(host->wait(kPromisedEnd), 3);
  EXPECT_EQ(south->wait(1s), 3);
  EXPECT_THAT(host->output(), HasSubstr("worker north was lost"));
  EXPECT_THAT(south->output(), HasSubstr("worker north was lost"));
  expect_partial_results();
}

TEST_P(Loss, OfTheMediumEndsTheWorkers) {
  host->signal(GetParam());
  EXPECT_EQ(north->wait(kPromisedEnd), 3);
  EXPECT_EQ(south->wait(3s), 3);
  EXPECT_THAT(north->output(), HasSubstr("the medium at " + address + " was lost"));
  EXPECT_THAT(contents("out/summary.json"), HasSubstr(R"("complete": false)"));
}

INSTANTIATE_TEST_SUITE_P(Signals, Loss, testing::Values(SIGKILL, SIGSTOP),
                         [](const auto& signal) { return signal.param == SIGKILL ? "killed" : "frozen"; });

class LocalRun : public Cluster {
 protected:
  void SetUp() override {
    Cluster::SetUp();
    run.emplace("magpie run endless.yaml --out out --workers 2 --speed 100 --listen " + address);
    ASSERT_TRUE(delivers());
    std::istringstream names(between(expect_exit(0, ctl("status")), R"("workers": [)", "]"));
    for (std::string name; names >> name;) children.push_back(std::stoi(between(name, "/", "\"")));
    ASSERT_EQ(children.size(), 2);
  }
  void expect_no_children() const {
    for (const pid_t child : children)
      EXPECT_FALSE(std::filesystem::exists("/proc/" + std::to_string(child)));
  }

  std::optional<Process> run;
  std::vector<pid_t> children;
};

TEST_F(LocalRun, CtrlCLeavesResultsAndNoProcess) {
  run->signal(SIGINT);
  EXPECT_EQ(run->wait(kPromisedEnd), 130);
  expect_partial_results();
  expect_no_children();
}

TEST_F(LocalRun, FrozenChildIsNotLeftBehindEvenWhilePaused) {
  expect_exit(0, ctl("pause"));
  kill(children[0], SIGSTOP);
  EXPECT_EQ(run->wait(kPromisedEnd), 3);
  EXPECT_THAT(run->output(), HasSubstr("/" + std::to_string(children[0]) + " was lost"));
  expect_partial_results();
  expect_no_children();
}

TEST_F(Cluster, FullDiskEndsTheWorkersToo) {
  Process host("prlimit --fsize=100000 " + medium("endless.yaml --workers 1"));
  EXPECT_THAT(expect_exit(3, worker()), HasSubstr("received.csv"));
  EXPECT_EQ(host.wait(kPromisedEnd), 3);
  expect_partial_results();
}

TEST_F(Cluster, NobodyWaitsForEver) {
  EXPECT_THAT(expect_exit(3, worker("--join-timeout 200ms")), HasSubstr("no medium answered"));
  EXPECT_THAT(expect_exit(3, ctl("status")), HasSubstr("no answer"));
  EXPECT_THAT(expect_exit(3, medium("short.yaml --workers 2 --join-timeout 200ms")),
              HasSubstr("only 0 of 2"));
}

/// Two hosts, as network namespaces with one cable between them.
class TwoHosts : public Cluster {
 protected:
  void SetUp() override {
    Cluster::SetUp();
    if (Process("ip netns add " + names_[0]).wait() != 0)
      GTEST_SKIP() << "no right to make network namespaces";
    expect_exit(0, "ip netns add " + names_[1]);
    expect_exit(0, on(0) + "ip link add cable type veth peer name cable netns " + names_[1]);
    for (const int host : {0, 1}) {
      expect_exit(0, on(host) + "ip address add 192.0.2." + std::to_string(host + 1) + "/24 dev cable");
      expect_exit(0, on(host) + "ip link set cable up");
      expect_exit(0, on(host) + "ip link set lo up");
    }
    address = "192.0.2.1:7400";
  }
  void TearDown() override {
    for (const std::string& name : names_) Process("ip netns delete " + name).wait();
    Cluster::TearDown();
  }
  [[nodiscard]] std::string on(int host) const { return "ip netns exec " + names_.at(host) + " "; }

 private:
  std::array<std::string, 2> names_{"magpie-a" + std::to_string(getpid()),
                                    "magpie-b" + std::to_string(getpid())};
};

TEST_F(TwoHosts, GiveTheSameResultsAsOne) {
  Process far(on(1) + worker());
  Process near(on(0) + worker());
  EXPECT_THAT(expect_exit(2, on(0) + medium("short.yaml --workers 2")), HasSubstr("--insecure"));
  expect_exit(0, on(0) + medium("short.yaml --workers 2 --insecure"));
  EXPECT_EQ(far.wait(), 0);
  EXPECT_EQ(near.wait(), 0);
  expect_exit(0, "magpie run short.yaml --out embedded");
  EXPECT_EQ(digest("out"), digest("embedded"));
  EXPECT_THAT(expect_exit(2, on(1) + "env MAGPIE_TOKEN=secret " + worker()), HasSubstr("plain text"));
}

TEST_F(TwoHosts, CutCableEndsBoth) {
  Process host(on(0) + medium("endless.yaml --workers 1 --speed 100 --insecure"));
  Process far(on(1) + worker("--name far"));
  ASSERT_TRUE(delivers());
  expect_exit(0, on(1) + "ip link set cable down");
  EXPECT_EQ(host.wait(kPromisedEnd), 3);
  EXPECT_EQ(far.wait(4s), 3);
  EXPECT_THAT(host.output(), HasSubstr("worker far was lost"));
  EXPECT_THAT(far.output(), HasSubstr("the medium at 192.0.2.1:7400 was lost"));
  expect_partial_results();
}

TEST_F(TwoHosts, AWorkerThatIsCutOffIsReplaced) {
  Process host(on(0) + medium("eventful.yaml --workers 1 --speed 30 --insecure --replace-within 2min "
                              "--checkpoint-every 100ms"));
  Process far(on(1) + worker("--name far"));
  ASSERT_TRUE(delivers());
  Process spare(on(0) + worker("--name spare"));
  expect_exit(0, on(1) + "ip link set cable down");
  ASSERT_TRUE(host.says("worker spare has taken its place"));
  expect_exit(0, on(1) + "ip link set cable up");
  EXPECT_EQ(host.wait(), 0) << host.output();
  EXPECT_EQ(far.wait(), 3);
  expect_exit(0, "magpie run eventful.yaml --out unbroken");
  EXPECT_EQ(digest("out"), digest("unbroken"));
}

}  // namespace
}  // namespace magpie::cluster
