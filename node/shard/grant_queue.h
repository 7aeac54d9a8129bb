// Grants for one Worker, which a second thread runs in order while the caller does something else. Each holds
// microseconds of work, less than waking a thread takes, so both sides spin.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <thread>

#include "node/cache.h"
#include "shard/record_order.h"
#include "shard/worker.h"

namespace magpie::node {

/// The second thread sleeps unless grants come thick and fast and it has a processor to itself. The caller
/// then runs each as it needs the report.
class GrantQueue {
 public:
  static constexpr std::size_t kRoom = 16;

  /// The caller may use `worker` itself while it has awaited all that it posted.
  explicit GrantQueue(Worker& worker);
  ~GrantQueue();
  GrantQueue(const GrantQueue&) = delete;
  GrantQueue& operator=(const GrantQueue&) = delete;

  /// Takes the inputs out of `grant`. Fewer than `kRoom` must be unawaited.
  void post(Grant& grant);
  /// The report of the oldest that is unawaited, with its records in the global order. It lasts until `kRoom`
  /// grants after that one are posted. Rethrows what a device threw. `meanwhile` returns whether it had
  /// anything to do.
  const Report& await(const std::function<bool()>& meanwhile);

 private:
  using WallClock = std::chrono::steady_clock;
  struct Job {
    alignas(kCacheLine) Grant grant;
    alignas(kCacheLine) Report report;
    std::exception_ptr failure;
  };
  enum class Helper : std::uint8_t { asleep, awake, dismissed };
  /// A few dozen grants, by which it is judged whether the helper pays.
  struct Spell {
    WallClock::time_point began;
    unsigned overlapping = 0;  ///< Were posted before the one before was needed.
    unsigned taken_over = 0;   ///< By the caller, though the helper was awake.
  };

  /// Returns false if there is none, or the other thread is at one.
  bool run_next();
  void run(Job& job) noexcept;
  void end_spell();
  void help();
  /// Returns false if the helper is to sleep.
  [[nodiscard]] bool await_post() const;

  Worker& worker_;
  std::array<Job, kRoom> jobs_;

  // Apart, so that a thread's writes to one do not take the others out of the other's cache.
  struct alignas(kCacheLine) {
    std::uint64_t posted = 0, awaited = 0, done = 0;
    Spell spell;
    bool last_was_good = false;
    std::chrono::milliseconds rest{};
    WallClock::time_point rest_until;
  } mine_;
  alignas(kCacheLine) std::atomic<std::uint64_t> posted_ = 0;
  alignas(kCacheLine) std::atomic<std::uint64_t> done_ = 0;
  alignas(kCacheLine) std::atomic_flag running_;
  Report unsorted_;  ///< Belongs to whoever has set `running_`, like `order_` and the worker.
  RecordOrder order_;
  alignas(kCacheLine) std::atomic<Helper> helper_ = Helper::asleep;
  std::thread thread_;
};

}  // namespace magpie::node
