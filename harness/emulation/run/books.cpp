#include "run/books.h"

#include <utility>

#include "protocols/registry.h"

namespace magpie::run {

Books::Books(const manifest::Manifest& manifest, std::vector<Observer*> observers)
    : manifest_(manifest),
      observers_(std::move(observers)),
      checker_(manifest, protocols::find(manifest).promises, protocols::find(manifest).make_checker, *this),
      recovery_(manifest.devices.size(), manifest.sink_count()),
      power_(manifest.devices.size(), TrueTime{manifest.judge_from.value_or(Nanos{})},
             TrueTime{manifest.duration}) {
  for (const manifest::Fault& fault : manifest.faults) recovery_.add(fault);
}

void Books::enter(const node::Record& record) {
  checker_.observe(record);
  for (const checker::ReadingOutcome& reading : checker_.reading_ledger().settled()) {
    if (reading.arrival) recovery_.on_reading(reading.source, reading.taken, reading.arrival->time);
  }
  digest_.add(record);
  if (const auto* change = std::get_if<node::record::PowerChange>(&record.what))
    power_.enter(record.device, record.time, *change);
  for (Observer* observer : observers_) observer->on_record(record);
}

void Books::enter(const medium::FrameOutcome& frame) {
  ++frames_(frame.transmit.radio, frame.fate);
  checker_.observe(frame);
  digest_.add(frame);
  for (Observer* observer : observers_) observer->on_frame(frame);
}

void Books::enter(const node::Input& input) {
  checker_.observe(input);
  if (const auto* supply = std::get_if<node::input::Supply>(&input.what)) {
    recovery_.on_supply(input.device, supply->connected, input.time);
  }
}

void Books::enter(const faults::Event& event) {
  event.phase == faults::Event::Phase::begins ? checker_.fault_begins() : checker_.fault_ends();
  recovery_.on_fault(event);
  for (Observer* observer : observers_) observer->on_fault(event);
}

void Books::on_slot(const checker::SlotOutcome& slot) {
  count_delivery(slot);
  for (Observer* observer : observers_) observer->on_slot(slot);
}

void Books::on_unslotted(const checker::SlotOutcome& packet) {
  count_delivery(packet);
  for (Observer* observer : observers_) observer->on_unslotted(packet);
}

void Books::count_delivery(const checker::SlotOutcome& outcome) {
  recovery_.on_slot(outcome);
  // Firmware that senses nothing has only its packets to show.
  if (!outcome.lost && checker_.readings().taken == 0)
    recovery_.on_reading(outcome.reporter, outcome.time, outcome.handed_over);
}

void Books::audit(TrueTime time, std::span<const node::DeviceSnapshot> meters) {
  checker_.audit(time, meters);
  recovery_.on_audit(meters);
  power_.audit(time, meters);
}

std::optional<TrueTime> Books::formed_at() const {
  if (checker_.formation()) return checker_.formation()->time;
  const checker::Promises promises = checker_.promises();
  return promises.unique_slots || promises.forest ? std::nullopt : recovery_.all_delivering();
}

Result Books::result(TrueTime now, std::span<const node::DeviceSnapshot> meters) const {
  Result result{
      .digest = digest_.text(),
      .simulated = now.time_since_epoch(),
      .formation = checker_.formation(),
      .forest = checker_.forest(),
      .cycle = checker_.cycle(),
      .slots = checker_.slots().totals(),
      .readings = checker_.readings(),
      .events = checker_.events(),
      .violations = checker_.violations(),
      .frames = frames_,
      .faults = recovery_.outcomes(checker_.liveness().someone_has_stopped(now, checker_.cycle()), now),
      .continuity = recovery_.continuity(now),
      .promises = checker_.promises(),
      .service = checker_.service().service(now),
      .airtime = checker_.airtime().airtime(manifest_.medium.duty_cycle),
      .clock_errors = checker_.clock_errors(),
      .warnings = checker_.warnings(),
      .heard_within = checker_.liveness().limit(checker_.cycle()),
      .drops = checker_.losses().dropped(),
      .queued = checker_.losses().queued(),
  };
  for (const node::DeviceSnapshot& device : meters) {
    const NodeId id = device.device;
    result.devices.push_back({checker_.truth()[id], checker_.slots().account(id), device,
                              checker_.arrivals().received(id), power_[id]});
    if (!manifest_.is_sink(id) ||
        !std::holds_alternative<node::AlwaysReady>(manifest_.devices[id.value].harvest))
      result.energy.add(device);
  }
  return result;
}

}  // namespace magpie::run
