// A scout on a thread of this process.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <thread>

#include "shard/scout.h"

namespace magpie::node {

/// An urgent leg runs on the caller instead, as it is over before another thread could wake.
class ScoutThread final : public ScoutLink {
 public:
  ScoutThread(std::vector<DeviceSpec> devices, unsigned threads);
  ~ScoutThread() override;
  ScoutThread(const ScoutThread&) = delete;
  ScoutThread& operator=(const ScoutThread&) = delete;

  void send(const Leg& leg, bool urgent) override;
  void receive(LegReport& report) override;

 private:
  enum class State : std::uint8_t { idle, sent, running, closing };

  void serve();
  void run(const Leg& leg);

  Scout scout_;
  Leg leg_;
  LegReport report_;
  std::exception_ptr failure_;

  std::mutex mutex_;
  std::condition_variable changed_;
  State state_ = State::idle;
  std::thread thread_;
};

}  // namespace magpie::node
