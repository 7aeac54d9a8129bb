// Answers that are held back while the run goes on, so that no client has to poll.
#pragma once

#include <memory>
#include <vector>

#include "cluster/server.h"
#include "cluster/subscriptions.h"

namespace magpie::cluster {

class Answers {
 public:
  explicit Answers(Subscriptions& subscriptions) : subscriptions_(subscriptions) {}
  ~Answers();
  Answers(const Answers&) = delete;
  Answers& operator=(const Answers&) = delete;

  /// `answer` has what the call's verb adds to the run's status.
  void add(std::shared_ptr<ControlCall> call, v1::RunStatus answer);
  [[nodiscard]] bool empty() const { return held_.empty(); }
  /// Sends those that are due, each with `status`.
  void release(const v1::RunStatus& status);
  /// Whether a client that was waiting has just been answered early, and so is about to ask again.
  [[nodiscard]] bool expects_a_caller() const { return returning_ > 0 && WallClock::now() < expected_until_; }

 private:
  struct Held {
    std::shared_ptr<ControlCall> call;
    v1::RunStatus answer;
    WallClock::time_point deadline;
  };

  Subscriptions& subscriptions_;
  std::vector<Held> held_;
  unsigned returning_ = 0;
  WallClock::time_point expected_until_;
};

}  // namespace magpie::cluster
