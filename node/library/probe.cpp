#include "library/probe.h"

#include <fmt/format.h>

#include "node/remarks.h"
#include "node/transceiver.h"

namespace magpie::library {
namespace {

std::string exact_seconds(TrueTime time) {
  const std::int64_t nanoseconds = time.time_since_epoch().count();
  return fmt::format("{}.{:09}", nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000);
}

}  // namespace

void History::add(TrueTime time, const core::Event& event) {
  entries_[end_++ % kKept] = {time, event.kind, event.voltage, node::first_frame_of(event.bytes())};
  size_ = std::min(size_ + 1, kKept);
}

std::string History::text() const {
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

Probe::Probe(const node::DeviceSpec& spec, std::string name, std::shared_ptr<Wreck> wreck)
    : id_(spec.config.id), wreck_(std::move(wreck)), seed_(spec.seed), name_(std::move(name)) {}

void Probe::attach(const std::shared_ptr<Probe>& probe, node::DeviceSpec& spec) {
  spec.probe = [probe](core::Firmware& firmware, TrueTime now, const core::Event& event,
                       core::Commands& commands) {
    return probe->call(static_cast<Device&>(firmware), now, event, commands);
  };
}

std::span<const node::record::Remark> Probe::call(Device& device, TrueTime now, const core::Event& event,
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
  const std::unique_lock lock = enter(device, now);
  if (follows_wreck(now)) {
    device.halted = true;
    return call.remarks;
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
  const Mishap* mishap = guarded(handle, &work, code());
  call.device = nullptr;
  call.end_line();
  if (mishap != nullptr) {
    device.halted = true;
    commands = {};
    report(*mishap, now, call);
  }
  return call.remarks;
}

bool Probe::follows_wreck(TrueTime now) const {
  if (!wreck_->happened) return false;
  const std::lock_guard lock(wreck_->mutex);
  return Wreck::Moment{now, id_} >= wreck_->from;
}

void Probe::report(const Mishap& mishap, TrueTime now, Call& call) const {
  // It may have been stopped in the middle of a line.
  while (!call.remarks.empty() && call.remarks.back().continues) call.remarks.pop_back();
  const std::string story =
      fmt::format("device {} at {} s: {}: {}\nIts last events:{}{}", id_.value, exact_seconds(now), name_,
                  explain(mishap), history_.text(), advice());
  node::add_remark(call.remarks, node::record::Remark::Kind::failure, story, id_.value);
  if (mishap.kind == Mishap::Kind::crash) return;
  const std::lock_guard lock(wreck_->mutex);
  // Earlier events still run after an endless loop, so that every layout reports the same one.
  wreck_->from = mishap.kind == Mishap::Kind::endless_loop ? Wreck::Moment{now, id_} : Wreck::Moment{};
  wreck_->happened = true;
}

}  // namespace magpie::library
