// Carries a store's messages to a broker, on a thread of its own, so that no port waits for the network.
#pragma once

#include <cstdint>
#include <memory>
#include <thread>

#include "collect/connection.h"
#include "collect/store.h"

namespace magpie::collect {

/// A message leaves the store only when the broker has confirmed it. Says on standard error when the broker
/// goes away and when it is back.
class Publisher {
 public:
  /// Tries the broker once. Throws text::InputError if the password or its certificate is wrong, but not if
  /// it is away.
  explicit Publisher(Broker broker);
  ~Publisher();
  Publisher(const Publisher&) = delete;
  Publisher& operator=(const Publisher&) = delete;

  void serve(std::shared_ptr<Store> store);
  /// Ends the thread, once it has stored what was confirmed.
  void stop();
  [[nodiscard]] std::uint64_t confirmed() const;

 private:
  /// A thread that hangs in the system's connect() is left behind, so it shares in owning this.
  class Courier;
  std::shared_ptr<Courier> courier_;
  std::thread thread_;
};

}  // namespace magpie::collect
