// Calls a user's firmware for one device, and tells the story if that goes wrong.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "library/device.h"
#include "node/device_spec.h"

namespace magpie::library {

/// A failure that the run's other devices must not meet in turn before it ends: a sanitizer reports only
/// once, and each endless loop costs seconds. They halt instead.
struct Wreck {
  using Moment = std::pair<TrueTime, NodeId>;

  std::atomic<bool> happened = false;
  std::mutex mutex;
  Moment from;
};

/// A device's last events, through brownouts.
class History {
 public:
  void add(TrueTime time, const core::Event& event);
  [[nodiscard]] std::string text() const;

 private:
  static constexpr std::size_t kKept = 8;
  struct Entry {
    TrueTime time;
    core::EventKind kind{};
    core::Millivolts voltage;
    core::Frame frame;
  };

  std::size_t end_ = 0, size_ = 0;
  std::array<Entry, kKept> entries_{};
};

/// What stays of a device when its power fails. Nothing that changes here can change what the firmware does.
class Probe {
 public:
  /// Messages call the firmware `name`.
  Probe(const node::DeviceSpec& spec, std::string name, std::shared_ptr<Wreck> wreck);
  virtual ~Probe() = default;

  /// Makes `probe` the one through which the device's firmware, which must be a Device, is called.
  static void attach(const std::shared_ptr<Probe>& probe, node::DeviceSpec& spec);

 protected:
  /// No other device runs the same code until the lock is released.
  [[nodiscard]] virtual std::unique_lock<std::mutex> enter(Device& device, TrueTime now) = 0;
  [[nodiscard]] virtual CodeRange code() const = 0;
  /// Called before the lock is released.
  [[nodiscard]] virtual std::string explain(const Mishap& mishap) const = 0;
  /// What follows the list of its last events.
  [[nodiscard]] virtual std::string advice() const = 0;

  NodeId id_;
  History history_;

 private:
  std::span<const node::record::Remark> call(Device& device, TrueTime now, const core::Event& event,
                                             core::Commands& commands);
  [[nodiscard]] bool follows_wreck(TrueTime now) const;
  void report(const Mishap& mishap, TrueTime now, Call& call) const;

  std::shared_ptr<Wreck> wreck_;
  std::uint64_t seed_;
  std::string name_;
};

}  // namespace magpie::library
