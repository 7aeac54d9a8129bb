// What one window costs under each CAF scheduler, with actors that do nothing: the main thread hands over a
// token, it makes the seven hops of one firmware event, and the main thread goes on.
// Prints each scheduler's name, then wall and CPU microseconds per window.
#include <array>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/send.hpp>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <ctime>
#include <mutex>

#include "shard/caller_scheduler.h"

namespace {

using magpie::node::CallerScheduler;

constexpr int kHops = 7;
constexpr int kWindows = 20'000;

struct Ring {
  std::array<caf::actor, 4> actors;
  std::mutex mutex;
  std::condition_variable returned;
  int windows_done = 0;
};

caf::behavior pass_on(caf::event_based_actor* self, Ring* ring) {
  return {[self, ring](int hop) {
    if (hop < kHops) return self->anon_send(ring->actors[hop % ring->actors.size()], hop + 1);
    const std::lock_guard lock(ring->mutex);
    ++ring->windows_done;
    ring->returned.notify_one();
  }};
}

void measure(const char* name, caf::actor_system_config& config) {
  Ring ring;
  caf::actor_system system(config);
  auto* caller = dynamic_cast<CallerScheduler*>(&system.scheduler());
  for (caf::actor& actor : ring.actors) actor = system.spawn<caf::hidden>(pass_on, &ring);
  caf::logger::set_current_actor_system(nullptr);
  const auto wall_start = std::chrono::steady_clock::now();
  const std::clock_t cpu_start = std::clock();
  for (int window = 1; window <= kWindows; ++window) {
    caf::anon_send(ring.actors[0], 1);
    if (caller != nullptr) caller->drain();
    std::unique_lock lock(ring.mutex);
    ring.returned.wait(lock, [&] { return ring.windows_done == window; });
  }
  const std::chrono::duration<double, std::micro> wall = std::chrono::steady_clock::now() - wall_start;
  std::printf("%s %.1f %.1f\n", name, wall.count() / kWindows,
              static_cast<double>(std::clock() - cpu_start) * 1e6 / CLOCKS_PER_SEC / kWindows);
  for (caf::actor& actor : ring.actors)
    caf::anon_send_exit(std::exchange(actor, nullptr), caf::exit_reason::kill);
}

}  // namespace

int main() {
  caf::actor_system_config stealing, sharing, caller;
  stealing.set("scheduler.policy", caf::atom("stealing")).set("scheduler.max-threads", 1);
  sharing.set("scheduler.policy", caf::atom("sharing")).set("scheduler.max-threads", 1);
  caller.module_factories.emplace_back(
      [](caf::actor_system& system) -> caf::actor_system::module* { return new CallerScheduler(system); });
  measure("stealing", stealing);
  measure("sharing", sharing);
  measure("caller", caller);
}
