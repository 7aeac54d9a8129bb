#include "collect/publisher.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>

#include "text/input_error.h"

namespace magpie::collect {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t kMostUnconfirmed = 64;
constexpr std::chrono::milliseconds kFirstPause{100};
constexpr std::chrono::milliseconds kLongestPause{3000};
constexpr std::chrono::seconds kFirstTry{5};
constexpr std::chrono::seconds kLastTry{1};
/// Each costs a write to the disk. After a kill, what was confirmed since the last is published again.
constexpr std::chrono::milliseconds kReleasePeriod{100};

}  // namespace

class Publisher::Courier {
 public:
  explicit Courier(Broker broker) : broker_(std::move(broker)) {}

  void run() {
    while (!stopping_) {
      try {
        connect_and_deliver();
      } catch (const ConnectionLost& loss) {
        if (loss.kind == ConnectionLost::Kind::old_version) {
          version_ = Connection::Version::mqtt_3_1_1;
          continue;
        }
        report(loss.what(), loss.kind == ConnectionLost::Kind::refused);
      } catch (const std::exception& error) {
        report(error.what(), false);
      }
      std::unique_lock held(mutex_);
      changed_.wait_for(held, pause_, [this] { return stopping_.load(); });
      pause_ = std::min(2 * pause_, kLongestPause);
    }
    const std::lock_guard held(mutex_);
    ended_ = true;
    changed_.notify_all();
  }

  /// Throws if the broker has refused by then.
  void await_first_try() {
    std::unique_lock held(mutex_);
    changed_.wait_for(held, kFirstTry, [this] { return tried_; });
    if (!std::exchange(tried_, true)) warn_once("it does not answer");
    if (refusal_.empty()) return;
    throw text::InputError({}, fmt::format("the broker at {}: {}", broker_.address, refusal_),
                           "check --mqtt-user, the password and --mqtt-ca");
  }

  void serve(std::shared_ptr<Store> store) {
    const std::lock_guard held(mutex_);
    store_ = std::move(store);
  }

  /// Returns whether the thread has ended. It has, unless the system is still looking for the host.
  bool stop() {
    std::unique_lock held(mutex_);
    stopping_ = true;
    store_.reset();
    changed_.notify_all();
    while (!changed_.wait_for(held, kLastTry, [this] { return ended_; })) {
      if (connecting_) return false;
    }
    return true;
  }

  [[nodiscard]] std::uint64_t confirmed() const { return confirmed_; }

 private:
  void connect_and_deliver() {
    connecting_ = true;
    Connection connection(broker_, version_);
    connecting_ = false;
    std::shared_ptr<Store> store;
    while (!stopping_ && !store) {
      connection.exchange();
      if (!connection.accepted()) continue;
      const std::lock_guard held(mutex_);
      tried_ = true;
      changed_.notify_all();
      store = store_;
    }
    if (!store) return;
    try {
      deliver(connection, *store);
    } catch (const ConnectionLost&) {
      release(connection, *store);
      throw;
    }
    release(connection, *store);
  }

  void deliver(Connection& connection, Store& store) {
    std::int64_t last_sent = 0;
    auto next_release = Clock::now();
    while (!stopping_) {
      if (connection.unconfirmed() <= kMostUnconfirmed / 2) {
        for (const Store::Message& message : store.held_after(last_sent, kMostUnconfirmed / 2)) {
          connection.publish(message);
          last_sent = message.id;
        }
      }
      connection.exchange();
      const bool is_idle = connection.unconfirmed() == 0;
      if (!is_idle && Clock::now() < next_release) continue;
      if (release(connection, store) || is_idle) report_recovery();
      next_release = Clock::now() + kReleasePeriod;
    }
  }

  /// Returns whether there was anything to release.
  bool release(Connection& connection, Store& store) {
    const std::vector<std::int64_t> ids = connection.take_confirmed();
    if (ids.empty()) return false;
    confirmed_ += ids.size();
    store.release(ids);
    return true;
  }

  void report(const std::string& cause, bool is_refusal) {
    const std::lock_guard held(mutex_);
    if (!std::exchange(tried_, true) && is_refusal) refusal_ = cause;
    if (refusal_.empty() && !stopping_) warn_once(cause);
    changed_.notify_all();
  }

  void warn_once(const std::string& cause) {
    if (std::exchange(trouble_, cause) == cause) return;
    fmt::print(stderr, "warning: the broker at {}: {}. Readings wait until it takes them\n", broker_.address,
               cause);
  }

  void report_recovery() {
    const std::lock_guard held(mutex_);
    pause_ = kFirstPause;
    if (!std::exchange(trouble_, {}).empty())
      fmt::print(stderr, "the broker at {} is back\n", broker_.address);
  }

  const Broker broker_;
  Connection::Version version_ = Connection::Version::mqtt_5;
  std::atomic<bool> stopping_ = false, connecting_ = false;
  std::atomic<std::uint64_t> confirmed_ = 0;

  std::mutex mutex_;  ///< For all below.
  std::condition_variable changed_;
  std::shared_ptr<Store> store_;
  std::chrono::milliseconds pause_ = kFirstPause;
  bool tried_ = false, ended_ = false;
  std::string refusal_;  ///< Of the first try.
  std::string trouble_;
};

Publisher::Publisher(Broker broker)
    : courier_(std::make_shared<Courier>(std::move(broker))),
      thread_([courier = courier_] { courier->run(); }) {
  try {
    courier_->await_first_try();
  } catch (const text::InputError&) {
    stop();
    throw;
  }
}

Publisher::~Publisher() { stop(); }

void Publisher::serve(std::shared_ptr<Store> store) { courier_->serve(std::move(store)); }

void Publisher::stop() {
  if (!thread_.joinable()) return;
  courier_->stop() ? thread_.join() : thread_.detach();
}

std::uint64_t Publisher::confirmed() const { return courier_->confirmed(); }

}  // namespace magpie::collect
