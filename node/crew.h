// Threads that help the caller through a batch of independent jobs.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace magpie::node {

class Crew {
 public:
  /// Smaller batches are over before a sleeping thread could join in.
  static constexpr std::size_t kSmallestSharedBatch = 16;

  /// `threads` counts the caller. The others start with the first batch that needs them.
  /// `job` is given each index of a batch once, and must not throw.
  Crew(unsigned threads, std::function<void(std::size_t)> job);
  ~Crew();
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  [[nodiscard]] bool shares(std::size_t count) const { return threads_ > 1 && count >= kSmallestSharedBatch; }
  /// Returns when the jobs from 0 to `count` - 1 are all done.
  void run(std::size_t count);

 private:
  void help();
  void take_jobs(std::size_t count);

  unsigned threads_;
  std::function<void(std::size_t)> job_;
  std::atomic<std::size_t> next_job_ = 0;

  std::mutex mutex_;
  std::condition_variable batch_opened_, helper_left_;
  std::size_t open_count_ = 0;  ///< Zero while there is no batch to join.
  unsigned helping_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace magpie::node
