#include "checker/checker.h"

#include "checker/power_rules.h"
#include "node/supply_levels.h"

namespace magpie::checker {

Checker::Checker(const manifest::Manifest& manifest, Promises promises,
                 const ProtocolCheckerFactory& make_protocol, SlotListener& listener)
    : promises_(manifest, promises),
      truth_(manifest.devices.size(), manifest.sink_count()),
      reach_(manifest),
      protocol_(make_protocol({manifest, promises_, truth_, reach_, violations_, events_, listener})),
      arrivals_(truth_, *protocol_),
      // Readings that are owed are few, and may be kept for days.
      readings_(truth_.size(), ReadingCounter::kRemembered * (manifest.report_every ? 2 : 1)),
      relays_(truth_, readings_),
      losses_(truth_, readings_, promises_),
      service_(manifest, truth_, reach_, readings_, relays_, *protocol_),
      liveness_(manifest, promises_, truth_, reach_, readings_),
      sequences_(truth_.size()),
      airtime_(truth_.size()),
      region_(manifest) {
  for (const manifest::Device& device : manifest.devices) {
    boot_levels_.push_back(node::supply_levels(device.hardware).boot);
    readings_.set_values(device.config.id, values_of(manifest, device));
  }
}

void Checker::observe(const node::Record& record) {
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what))
    airtime_.expect(record.device, frame->start);
  advance(record.time);
  check_powered(record, truth_[record.device], violations_);
  protocol_->check(record);
  update_truth(record);
  protocol_->observe(record);
  if (const auto* delivered = std::get_if<node::record::Delivered>(&record.what)) {
    const core::Reception& reception = delivered->reception;
    if (const auto start = arrivals_.hand_over(record.time, record.device, reception, violations_))
      protocol_->on_hand_over(record.time, *start, reception);
  }
  readings_.observe(record, violations_);
  for (ReadingOutcome& reading : readings_.settled()) {
    trace(reading);
    if (promises_[reading.source].unique_sequence) sequences_.check(reading, violations_);
  }
  losses_.observe(record, violations_);
  service_.observe(record);
  count(record);
}

void Checker::observe(const medium::FrameOutcome& frame) {
  advance(frame.transmit.end);
  arrivals_.observe(frame);
  if (medium::arrived(frame.fate)) readings_.note_heard(frame.sender, frame.transmit.start);
  relays_.observe(frame, !protocol_->sends_directly(frame.sender));
  protocol_->observe(frame);
  airtime_.observe(frame);
  region_.observe(frame, airtime_.worst_hour(frame.sender), violations_);
}

void Checker::observe(const node::Input& input) {
  protocol_->observe(input);
  losses_.observe(input);
  if (const auto* wake = std::get_if<node::input::Wake>(&input.what)) {
    if (wake->frame.size == 0) ++events_.false_wakes;
  } else if (const auto* supply = std::get_if<node::input::Supply>(&input.what)) {
    truth_[input.device].in_outage = !supply->connected;
  }
}

void Checker::audit(TrueTime time, std::span<const node::DeviceSnapshot> meters) {
  for (const node::DeviceSnapshot& device : meters) check_balance(device, time, violations_);
  liveness_.audit(time, meters, cycle(), violations_, warnings_);
  region_.audit(time, violations_);
}

void Checker::update_truth(const node::Record& record) {
  DeviceTruth& device = truth_[record.device];
  if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    device.powered = power->kind == node::record::PowerChange::Kind::boot;
    device.power_changed = record.time;
    if (!device.powered) device.last_power_off = power->kind;
    device.short_until = power->voltage < boot_levels_[record.device.value] ? kEndOfTime : TrueTime::min();
  } else if (const auto* low = std::get_if<node::record::LowStore>(&record.what)) {
    device.short_until = low->waiting ? kEndOfTime : record.time;
  } else if (const auto* change = std::get_if<node::record::StatusChange>(&record.what)) {
    device.status = change->status;
  }
}

void Checker::trace(ReadingOutcome& reading) {
  relays_.settle(reading);
  if (!reading.arrival || truth_.is_sink(reading.source)) return;
  const std::optional<std::vector<NodeId>>& relays = reading.arrival->relays;
  if (relays ? relays->empty() : protocol_->sends_directly(reading.source)) return;
  reach_.note_relaying(reading.source);
  for (const NodeId relay : relays.value_or(std::vector<NodeId>{})) reach_.note_relaying(relay);
}

void Checker::count(const node::Record& record) {
  events_.dropped_readings = losses_.total_dropped();
  const auto tally = [](std::uint64_t& counter, bool happened) { counter += happened ? 1 : 0; };
  if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    tally(events_.brownouts, power->kind == node::record::PowerChange::Kind::brownout);
  } else if (const auto* commit = std::get_if<node::record::Commit>(&record.what)) {
    tally(events_.torn_writes, commit->torn);
  } else {
    tally(events_.clock_losses, std::holds_alternative<node::record::ClockLost>(record.what));
  }
}

}  // namespace magpie::checker
