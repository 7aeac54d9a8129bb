// A worker's pulse: it shows the medium that the worker is alive, and finds out whether the medium is.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "cluster/channel.h"

namespace magpie::cluster {

class Heartbeat {
 public:
  /// Calls `on_silence`, once and on another thread, if the medium stops answering.
  Heartbeat(const Channel& channel, std::uint64_t session, std::function<void()> on_silence);
  ~Heartbeat();
  Heartbeat(const Heartbeat&) = delete;
  Heartbeat& operator=(const Heartbeat&) = delete;

 private:
  void beat(const Channel& channel, std::uint64_t session);

  std::function<void()> on_silence_;
  std::mutex mutex_;
  std::condition_variable stop_signal_;
  bool stopping_ = false;
  grpc::ClientContext* call_ = nullptr;  ///< The one under way.
  std::thread thread_;
};

}  // namespace magpie::cluster
