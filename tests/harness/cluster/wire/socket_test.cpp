// A medium and its workers as threads of one process, so that the sanitizers see both ends of the real
// service.
#include <gtest/gtest.h>

#include <thread>

#include "cluster/server.h"
#include "cluster/worker_client.h"
#include "cluster/worker_pool.h"
#include "harness/emulation/run/findings.h"
#include "wired.h"

namespace magpie::cluster {
namespace {

/// Over two workers on loopback.
run::Result emulate_served(const manifest::Manifest& manifest, const run::Hooks& hooks) {
  constexpr std::size_t kWorkers = 2;
  constexpr std::chrono::seconds kPatience{120};
  Server server({.token = "secret"}, true);
  WorkerPool pool(server, manifest, kWorkers);
  std::vector<std::jthread> workers;
  for (std::size_t i = 0; i < kWorkers; ++i) {
    workers.emplace_back([&] {
      EXPECT_NO_THROW(work({.access = {.endpoint = server.local_endpoint(), .token = "secret"},
                            .threads = 2,
                            .join_timeout = kPatience,
                            .quiet = true}));
    });
  }
  const auto deadline = WallClock::now() + kPatience;
  while (!pool.admit()) {
    if (WallClock::now() > deadline) throw std::runtime_error("the workers did not join");
    server.idle(std::chrono::milliseconds{10});
  }
  ClusterShards shards(manifest, kWorkers, [&](std::size_t index) { return pool.connection(index); });
  run::Result result = run::emulate(manifest, shards.all(), hooks);
  pool.dismiss({});
  return result;
}

TEST(Socket, WorkersGiveTheFindingsOfOneProcessAndTheirStatesCanBeResumed) {
  const manifest::Manifest manifest = manifest::load_text(
      "{duration: 20s, reporters: 5, harvest: {power: 2mW}, faults: [{at: 12s, kind: rtc_loss, nodes: "
      "[2]}]}");
  const run::Result embedded = run::emulate(manifest);
  ASSERT_GT(embedded.frames.total(node::Radio::main), 0U);

  run::Breaker breaker(TrueTime{std::chrono::seconds{10}});
  emulate_served(manifest, {.controls = {&breaker}});
  ASSERT_TRUE(breaker.saved);
  EXPECT_EQ(run::findings(manifest, emulate_served(manifest, {.from = &breaker.saved.value()})),
            run::findings(manifest, embedded));
}

}  // namespace
}  // namespace magpie::cluster
