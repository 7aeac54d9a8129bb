// Threads that help the caller through a batch of independent jobs.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "node/cache.h"

namespace magpie::node {

class Crew {
 public:
  /// Smaller batches are over before a sleeping thread could join in.
  static constexpr std::size_t kSmallestSharedBatch = 16;

  /// `threads` counts the caller. The others start with the first batch that needs them.
  /// `job` is given each index of a batch once, and must not throw.
  Crew(unsigned threads, std::function<void(std::size_t)> job);
  /// Likewise, but `jobs` is given the ends of a stretch of at most `together` indices.
  Crew(unsigned threads, std::size_t together, std::function<void(std::size_t, std::size_t)> jobs);
  ~Crew();
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  [[nodiscard]] bool shares(std::size_t count) const {
    return (threads_ > 1 || has_guests_) && count >= kSmallestSharedBatch;
  }
  /// Returns when the jobs from 0 to `count` - 1 are all done.
  void run(std::size_t count);

  /// Before any `lend_a_hand`.
  void expect_guests() { has_guests_ = true; }
  /// From any thread: helps with the batch that is under way. Returns whether there was one.
  bool lend_a_hand();

 private:
  void help();
  void take_jobs(std::size_t count);

  unsigned threads_;
  std::size_t together_;
  std::function<void(std::size_t, std::size_t)> jobs_;
  bool has_guests_ = false;
  // Apart from the rest, as a guest keeps looking at them.
  alignas(kCacheLine) std::atomic<std::size_t> next_job_ = 0;
  std::atomic<std::size_t> open_to_guests_ = 0;  ///< The batch's size, or zero.
  std::atomic<unsigned> guests_ = 0;

  alignas(kCacheLine) std::mutex mutex_;
  std::condition_variable batch_opened_, helper_left_;
  std::size_t open_count_ = 0;  ///< Zero while there is no batch to join.
  unsigned helping_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace magpie::node
