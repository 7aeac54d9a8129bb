#include "cluster/access.h"
#include "cluster/pacer.h"
#include "processes.h"

namespace magpie::cluster {
namespace {

Endpoint endpoint(const std::string& text) { return Endpoint::parse(text::Value::of(text)); }

TEST(Endpoint, TakesOnlyHostAndPort) {
  for (const std::string good : {"127.0.0.1:0", "[::1]:7400", "node-1.example:65535"}) {
    EXPECT_EQ(endpoint(good).text(), good);
  }
  for (const std::string bad : {"", "7400", ":7400", "host", "host:", "host:65536", "host:-1", "host:1x",
                                "::1:7400", "unix:/tmp/socket", "http://host:1", "a b:1"}) {
    EXPECT_THROW(endpoint(bad), text::InputError) << bad;
  }
}

TEST(ServerAccess, BeyondLoopbackNeedsBothTlsAndAToken) {
  for (const std::string address : {"127.0.0.1:1", "127.8.9.1:1", "[::1]:1", "localhost:1"}) {
    EXPECT_NO_THROW(ServerAccess{endpoint(address)}.check()) << address;
  }
  for (const std::string address : {"0.0.0.0:1", "[::]:1", "192.0.2.1:1"}) {
    EXPECT_THROW((ServerAccess{endpoint(address), "", "", "token"}.check()), text::InputError);
    EXPECT_THROW((ServerAccess{endpoint(address), "cert", "key", ""}.check()), text::InputError);
    EXPECT_NO_THROW((ServerAccess{endpoint(address), "cert", "key", "token"}.check()));
    EXPECT_NO_THROW((ServerAccess{.endpoint = endpoint(address), .insecure = true}.check()));
  }
}

TEST(Pacer, KeepsToOneScheduleAndRemembersItsGreatestLag) {
  const WallClock::time_point start{100s};
  Pacer pacer;
  EXPECT_EQ(pacer.allowed(start), kEndOfTime);
  pacer.restart(10, TrueTime{5s}, start);
  EXPECT_EQ(pacer.allowed(start + 2s), TrueTime{25s});
  EXPECT_EQ(pacer.wait_for(TrueTime{35s}, start + 2s), 1s);
  EXPECT_EQ(pacer.observe(TrueTime{15s}, start + 2s), 1s);
  EXPECT_EQ(pacer.observe(TrueTime{45s}, start + 4s), 0s);
  EXPECT_EQ(pacer.pacing()->held, 10);
  EXPECT_EQ(pacer.pacing()->greatest_lag, 1s);
}

}  // namespace
}  // namespace magpie::cluster
