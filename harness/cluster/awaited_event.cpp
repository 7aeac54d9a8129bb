#include "cluster/awaited_event.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/ids.h"

namespace magpie::cluster {

AwaitedEvent::AwaitedEvent(const v1::Until& until, const run::Emulation& emulation)
    : devices_(until.devices(), emulation.manifest()), violations_(emulation.checker().violations().count) {
  if (until.events().empty()) throw text::InputError({}, "no event is named to run until");
  if (until.within() < 0) throw text::InputError({}, "the time to wait must be longer than zero");
  for (const int event : until.events()) {
    if (!v1::Until::Event_IsValid(event)) throw text::InputError({}, "the event is not known here");
    wanted_.at(event) = true;
  }
  // A network that has already formed meets the condition at once, where waiting would run to the end.
  observe(emulation);
}

void AwaitedEvent::note(v1::Until::Event event, TrueTime time, std::optional<NodeId> device,
                        const std::string& what) {
  if (cause_ || !wanted_.at(event) || (device && !devices_.has(*device))) return;
  v1::Cause& cause = cause_.emplace();
  cause.set_event(event);
  cause.set_time(time.time_since_epoch().count());
  if (device) cause.set_device(device->value);
  cause.set_what(what);
}

void AwaitedEvent::observe(const node::Record& record) {
  using Power = node::record::PowerChange;
  const auto* change = std::get_if<Power>(&record.what);
  if (change == nullptr) return;
  const NodeId device = record.device;
  if (change->kind == Power::Kind::boot)
    note(v1::Until::BOOT, record.time, device, fmt::format("device {} booted", device.value));
  if (change->kind == Power::Kind::brownout)
    note(v1::Until::BROWNOUT, record.time, device, fmt::format("device {} browned out", device.value));
}

void AwaitedEvent::observe(const medium::FrameOutcome& frame) {
  if (!wanted_[v1::Until::FRAME]) return;
  note(v1::Until::FRAME, frame.transmit.end, frame.sender,
       fmt::format("a frame from device {} ended: {}", frame.sender.value, name(frame.fate)));
}

void AwaitedEvent::observe(const faults::Event& event) {
  if (event.phase != faults::Event::Phase::begins) return;
  const std::string what = fmt::format("fault {} struck: {}", event.index, name(event.kind));
  if (event.devices.empty()) return note(v1::Until::FAULT, event.time, {}, what);
  const std::string whole =
      what + " at " + manifest::name_ids("device", {event.devices.begin(), event.devices.end()});
  for (const NodeId device : event.devices) note(v1::Until::FAULT, event.time, device, whole);
}

void AwaitedEvent::observe(const run::Emulation& emulation) {
  if (const std::optional<TrueTime> formed = emulation.formed_at(); formed && wanted_[v1::Until::FORMED])
    note(v1::Until::FORMED, *formed, {}, "the network formed");
  const checker::Violations& violations = emulation.checker().violations();
  for (; violations_ < violations.count; ++violations_) {
    if (violations_ >= violations.first.size()) {
      note(v1::Until::VIOLATION, emulation.now(), {}, "a further rule was broken, past those that are kept");
      continue;
    }
    const checker::Violation& broken = violations.first[violations_];
    note(v1::Until::VIOLATION, broken.time, broken.device,
         fmt::format("device {} broke the rule {}: {}", broken.device.value, name(broken.rule), broken.what));
  }
}

}  // namespace magpie::cluster
