// Who may join or control a run. A refusal never ends the run.
#include "processes.h"

namespace magpie::cluster {
namespace {

TEST_F(Cluster, OtherBuildsAndTracesAreRefusedByName) {
  std::filesystem::create_directories("same");
  std::filesystem::create_directories("other");
  std::ofstream("light.txt") << "2\n3\n";
  std::ofstream("same/light.txt") << "2\r\n3\r\n";
  std::ofstream("other/light.txt") << "2\n4\n";
  std::filesystem::copy_file(MAGPIE_BINARY, "rebuilt");
  std::ofstream("rebuilt", std::ios::app) << "x";

  Process host(
      medium("short.yaml --workers 1 --set 'harvest={trace: {file: light.txt, unit: mW, period: 1s}}'"));
  ASSERT_TRUE(host.says("listening")) << host.output();
  std::filesystem::remove("light.txt");
  EXPECT_THAT(expect_exit(2, "./rebuilt worker --name stale --medium " + address),
              HasSubstr("worker stale runs build"));
  EXPECT_THAT(expect_exit(2, worker()), HasSubstr("light.txt"));
  EXPECT_THAT(expect_exit(2, worker("--name wrong --trace-dir other")), HasSubstr("other/light.txt"));
  expect_exit(0, worker("--trace-dir same"));
  EXPECT_EQ(host.wait(), 0);
  EXPECT_THAT(host.output(), HasSubstr("worker stale is not admitted"));
  EXPECT_THAT(between(host.output(), "worker wrong is not admitted", "\n"), HasSubstr("other/light.txt"));
}

TEST_F(Cluster, OnlyTheRightTokenOverTlsJoinsOrControls) {
  for (const std::string name : {"medium", "stranger"}) {
    std::string command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1";
    command.append(" -subj /CN=medium -addext subjectAltName=DNS:medium");
    expect_exit(0, command.append(" -keyout ").append(name).append(".key -out ").append(name).append(".pem"));
  }
  std::ofstream("token") << "open sesame\n";
  std::ofstream("token-from-windows") << "\xEF\xBB\xBFopen sesame\r\n";
  std::ofstream("wrong") << "open sesamf\n";
  expect_exit(2, medium("short.yaml --workers 1 --tls-cert medium.pem --tls-key stranger.key"));

  Process host(
      medium("short.yaml --workers 1 --tls-cert medium.pem --tls-key medium.key --token-file token"));
  ASSERT_TRUE(host.says("listening")) << host.output();
  const std::string tls = "--tls-ca medium.pem --tls-name medium ";
  EXPECT_THAT(expect_exit(2, worker(tls + "--token-file wrong")), HasSubstr("token is wrong"));
  EXPECT_THAT(expect_exit(2, ctl(tls + "--token-file wrong stop")), HasSubstr("token is wrong"));
  EXPECT_THAT(expect_exit(2, ctl(tls + "stop")), HasSubstr("needs a join token"));
  EXPECT_THAT(expect_exit(2, worker("--tls-ca stranger.pem --tls-name medium --token-file token")),
              HasSubstr("TLS"));
  EXPECT_THAT(expect_exit(2, worker("--tls-ca medium.pem --tls-name other --token-file token")),
              HasSubstr("TLS"));
  expect_exit(3, ctl("--token-file token stop"));
  expect_exit(0, "env 'MAGPIE_TOKEN=open sesame' " + ctl(tls + "status"));
  expect_exit(0, worker(tls + "--token-file token-from-windows"));
  EXPECT_EQ(host.wait(), 0);
  EXPECT_THAT(contents("out/summary.json"), HasSubstr(R"("complete": true)"));
}

TEST_F(Cluster, SpareWorkersAndSecondMediumsAreTurnedAway) {
  Process host(medium("short.yaml --workers 1 --paused"));
  Process first(worker());
  ASSERT_TRUE(host.says("(1 of 1)"));
  EXPECT_THAT(expect_exit(2, worker()), HasSubstr("no more workers"));
  EXPECT_THAT(expect_exit(2, medium("short.yaml --workers 1 --force")), HasSubstr("cannot listen"));
  expect_exit(0, ctl("resume"));
  EXPECT_EQ(host.wait(), 0);
  EXPECT_EQ(first.wait(), 0);
}

}  // namespace
}  // namespace magpie::cluster
