#include "library/firmware.h"

#include <fmt/format.h>

#include <atomic>
#include <csignal>
#include <mutex>

#include "library/device.h"
#include "node/plain_firmware.h"
#include "node/remarks.h"
#include "node/transceiver.h"

namespace magpie::library {

/// A failure that the run's other devices must not meet in turn before it ends: a sanitizer reports only
/// once, and each endless loop costs seconds. They halt instead.
struct Installer::Wreck {
  using Moment = std::pair<TrueTime, NodeId>;

  std::atomic<bool> happened = false;
  std::mutex mutex;
  Moment from;
};

namespace {

using Wreck = Installer::Wreck;

struct Trap {
  NodeId device;
  TrueTime time = kEndOfTime;

  /// A debugger is then attached, which would take one copy's variables for another's.
  [[nodiscard]] bool is_set() const { return time != kEndOfTime; }
};
constinit Trap trap;

std::string exact_seconds(TrueTime time) {
  const std::int64_t nanoseconds = time.time_since_epoch().count();
  return fmt::format("{}.{:09}", nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000);
}

/// A device's last events, through brownouts.
class History {
 public:
  void add(TrueTime time, const core::Event& event) {
    entries_[end_++ % kKept] = {time, event.kind, event.voltage, node::first_frame_of(event.bytes())};
    size_ = std::min(size_ + 1, kKept);
  }

  [[nodiscard]] std::string text() const {
    constexpr std::array kKinds{"boot", "alarm", "voltage", "wake", "packet", "timeout", "sensed"};
    std::string lines;
    for (std::size_t i = end_ - size_; i != end_; ++i) {
      const Entry& entry = entries_[i % kKept];
      lines += fmt::format("\n  {:>18} s  {:.3f} V  {}{}{:02x}", exact_seconds(entry.time),
                           entry.voltage.value / 1e3, kKinds.at(static_cast<std::size_t>(entry.kind)),
                           entry.frame.size == 0 ? "" : " ",
                           fmt::join(std::span(entry.frame.bytes).first(entry.frame.size), " "));
    }
    return lines;
  }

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
  Probe(const std::shared_ptr<const File>& file, std::vector<std::int64_t> settings,
        const node::DeviceSpec& spec, std::shared_ptr<Wreck> wreck)
      : library_(Loaded::of(file, spec.config.is_sink() && !trap.is_set())),
        wreck_(std::move(wreck)),
        id_(spec.config.id),
        seed_(spec.seed),
        settings_(std::move(settings)),
        name_(file->path.filename()) {}

  [[nodiscard]] std::shared_ptr<core::Firmware> boot(const core::Config& config) const {
    return std::make_shared<Device>(library_, config, settings_);
  }

  [[nodiscard]] bool can_be_saved() const { return library_.can_be_saved(); }
  std::span<std::byte> archive(Device* device, node::Archive& archive) {
    archive(history_);
    if (device == nullptr) return {};
    archive(*device);
    return std::as_writable_bytes(std::span(device, 1));
  }

  std::span<const node::record::Remark> call(Device& device, TrueTime now, const core::Event& event,
                                             core::Commands& commands) {
    Call& call = this_call();
    call.remarks.clear();
    if (device.halted) return {};
    history_.add(now, event);
    if (event.kind == core::EventKind::boot) {
      // Keyed by the moment, so that no stream has to outlive the device's power.
      device.random = Random(Random(seed_, id_.value, "firmware").next(),
                             static_cast<std::uint64_t>(now.time_since_epoch().count()), "boot");
    }
    const std::unique_lock lock = device.variables.enter();
    if (follows_wreck(now)) {
      device.halted = true;
      return call.remarks;
    }
    if (now >= trap.time && id_ == trap.device) {
      trap = {};
      std::raise(SIGTRAP);
    }

    struct Work {
      Device& device;
      const core::Event& event;
      core::Commands& commands;
    } work{device, event, commands};
    const auto handle = [](void* argument) {
      const auto& given = *static_cast<Work*>(argument);
      given.device.handle(given.event, given.commands);
    };
    call.device = &device;
    call.log_is_full = false;
    const Mishap* mishap = guarded(handle, &work, library_.code());
    call.device = nullptr;
    call.end_line();
    if (mishap != nullptr) {
      device.halted = true;
      commands = {};
      report(*mishap, now, call);
    }
    return call.remarks;
  }

 private:
  [[nodiscard]] bool follows_wreck(TrueTime now) const {
    if (!wreck_->happened) return false;
    const std::lock_guard lock(wreck_->mutex);
    return Wreck::Moment{now, id_} >= wreck_->from;
  }

  void report(const Mishap& mishap, TrueTime now, Call& call) const {
    // It may have been stopped in the middle of a line.
    while (!call.remarks.empty() && call.remarks.back().continues) call.remarks.pop_back();
    const std::string story = fmt::format(
        "device {} at {} s: {}: {}\nIts last events:{}\n`magpie debug` with these results or this manifest "
        "stops gdb before the last.",
        id_.value, exact_seconds(now), name_, library_.explain(mishap), history_.text());
    node::add_remark(call.remarks, node::record::Remark::Kind::failure, story, id_.value);
    if (mishap.kind == Mishap::Kind::crash) return;
    const std::lock_guard lock(wreck_->mutex);
    // Earlier events still run after an endless loop, so that every layout reports the same one.
    wreck_->from = mishap.kind == Mishap::Kind::endless_loop ? Wreck::Moment{now, id_} : Wreck::Moment{};
    wreck_->happened = true;
  }

  Loaded& library_;
  std::shared_ptr<Wreck> wreck_;
  NodeId id_;
  History history_;
  std::uint64_t seed_;
  std::vector<std::int64_t> settings_;
  std::string name_;
};

}  // namespace

Installer::Installer() : wreck_(std::make_shared<Wreck>()) {}

void Installer::install(const std::shared_ptr<const File>& file, std::vector<std::int64_t> settings,
                        node::DeviceSpec& device) const {
  const auto probe = std::make_shared<Probe>(file, std::move(settings), device, wreck_);
  device.firmware = [probe](const core::Config& config) { return probe->boot(config); };
  if (probe->can_be_saved()) {
    device.firmware =
        node::ArchivedFirmware{device.firmware, [probe](core::Firmware* firmware, node::Archive& archive) {
                                 return probe->archive(static_cast<Device*>(firmware), archive);
                               }};
  }
  device.probe = [probe](core::Firmware& firmware, TrueTime now, const core::Event& event,
                         core::Commands& commands) {
    return probe->call(static_cast<Device&>(firmware), now, event, commands);
  };
}

void trap_before(NodeId device, TrueTime time) {
  expect_debugger();
  trap = {device, time};
}

}  // namespace magpie::library
