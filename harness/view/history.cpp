#include "view/history.h"

#include <algorithm>

namespace magpie::view {
namespace {

constexpr std::size_t kMostVoltageSpans = 512;
constexpr std::size_t kMostSamples = 1U << 15U;
constexpr std::size_t kMostSwitches = 1U << 22U;
constexpr std::size_t kMostStrikes = 2000;

void widen(History::VoltageSpan& span, core::Millivolts low, core::Millivolts high) {
  span.low = std::min(span.low, low);
  span.high = std::max(span.high, high);
}

}  // namespace

// A device's switches end on a boot, so that what is not known is not drawn as dark.
History::History(const manifest::Manifest& manifest)
    : frames_(manifest.devices.size(), manifest.duration),
      most_switches_(kMostSwitches / manifest.devices.size() | 1U),
      devices_(manifest.devices.size()) {}

void History::on_start(const run::Emulation& emulation) {
  checker_ = &emulation.checker();
  next_frame_ = emulation.frames().total(node::Radio::wake) + emulation.frames().total(node::Radio::main);
  const std::lock_guard held(mutex_);
  for (NodeId id; id.value < devices_.size(); ++id.value) {
    // A run that was resumed begins with devices that are already on.
    const checker::DeviceTruth& truth = checker_->truth()[id];
    if (truth.powered && devices_[id.value].switches.empty())
      note_switch(devices_[id.value], truth.power_changed, true);
  }
}

void History::on_record(const node::Record& record) {
  follow_violations();
  const auto* change = std::get_if<node::record::PowerChange>(&record.what);
  const auto* sent = std::get_if<node::record::Transmit>(&record.what);
  if (change == nullptr && sent == nullptr) return;
  const std::lock_guard held(mutex_);
  samples_.push_back({record.time, record.device, change != nullptr ? change->voltage : sent->voltage});
  if (samples_.size() == kMostSamples) sort_samples();
  if (change != nullptr) {
    note_switch(devices_[record.device.value], record.time,
                change->kind == node::record::PowerChange::Kind::boot);
  }
}

void History::sort_samples() {
  for (const Sample& sample : samples_)
    note_voltage(devices_[sample.device.value], sample.time, sample.voltage);
  samples_.clear();
}

void History::follow_violations() {
  const std::vector<checker::Violation>& all = checker_->violations().first;
  if (all.size() <= marks_.violations.size()) return;
  const std::lock_guard held(mutex_);
  marks_.violations = all;
}

void History::note_switch(Device& device, TrueTime time, bool on) const {
  std::vector<TrueTime>& switches = device.switches;
  const bool is_on = switches.size() % 2 == 1;
  if (on != is_on && switches.size() < most_switches_ && (switches.empty() || time >= switches.back()))
    switches.push_back(time);
}

void History::note_voltage(Device& device, TrueTime time, core::Millivolts voltage) {
  std::vector<VoltageSpan>& spans = device.voltage;
  if (!spans.empty() && time < spans.back().time + device.span) {
    if (time >= spans.back().time) widen(spans.back(), voltage, voltage);
    return;
  }
  spans.push_back({time, voltage, voltage});
  while (spans.size() >= kMostVoltageSpans) {
    device.span *= 2;
    std::size_t last = 0;
    for (const VoltageSpan span : std::span(spans).subspan(1)) {
      if (span.time >= spans[last].time + device.span) spans[++last] = span;
      widen(spans[last], span.low, span.high);
    }
    spans.resize(last + 1);
  }
}

void History::on_fault(const faults::Event& event) {
  const std::lock_guard held(mutex_);
  auto& strikes = marks_.strikes;
  if (event.phase == faults::Event::Phase::begins) {
    if (strikes.size() < kMostStrikes)
      strikes.emplace(std::pair{event.time, event.index}, Strike{event.kind});
    return;
  }
  // A fault's strikes end in the order in which they began.
  const auto open = std::ranges::find_if(strikes, [&](const auto& strike) {
    return strike.first.second == event.index && strike.second.end >= event.time;
  });
  if (open != strikes.end()) open->second.end = event.time;
}

std::vector<History::VoltageSpan> History::voltage(NodeId device) const {
  const std::lock_guard held(mutex_);
  Device copy{.voltage = devices_[device.value].voltage, .span = devices_[device.value].span};
  for (const Sample& sample : samples_) {
    if (sample.device == device) note_voltage(copy, sample.time, sample.voltage);
  }
  return copy.voltage;
}

std::vector<std::array<TrueTime, 2>> History::times_off(NodeId device, TrueTime from, TrueTime until,
                                                        Nanos shortest) const {
  const std::lock_guard held(mutex_);
  const std::vector<TrueTime>& switches = devices_[device.value].switches;
  const auto is_off = [&](TrueTime time) {
    return (std::ranges::upper_bound(switches, time) - switches.begin()) % 2 == 0;
  };
  std::vector<std::array<TrueTime, 2>> spans;
  for (TrueTime time = from; time < until;) {
    const auto later = std::ranges::upper_bound(switches, time);
    const TrueTime next =
        std::min(until, std::max(time + shortest, later == switches.end() ? until : *later));
    if (is_off(time)) spans.push_back({time, next});
    time = next;
  }
  return spans;
}

History::Marks History::marks() const {
  const std::lock_guard held(mutex_);
  return marks_;
}

}  // namespace magpie::view
