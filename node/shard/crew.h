// Threads that help the caller through a batch of independent jobs.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <thread>
#include <vector>

namespace magpie::node {

class Crew {
 public:
  /// `threads` counts the caller. The others start with the first batch.
  explicit Crew(unsigned threads) : threads_(threads) {}
  ~Crew();
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  /// Gives `job` each index below `count` once, lowest first, and returns when all are done. It must not
  /// throw. A helper that has not woken in time is not waited for.
  void run(std::size_t count, const std::function<void(std::size_t)>& job);

 private:
  static constexpr int kDismissed = -1;

  void help();
  void take_jobs();

  unsigned threads_;
  const std::function<void(std::size_t)>* job_ = nullptr;
  int count_ = 0;
  std::atomic<int> unclaimed_ = 0, unfinished_ = 0;
  std::vector<std::thread> helpers_;
};

}  // namespace magpie::node
