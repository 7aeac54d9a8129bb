#include "checker/checker.h"

#include <utility>

namespace magpie::checker {

Checker::Checker(const manifest::Manifest& manifest, Promises promises, SlotListener& listener)
    : promises_(promises),
      truth_(manifest.devices.size(), manifest.sink_count()),
      reach_(manifest),
      gate_rule_(manifest),
      membership_rules_(truth_.size(), promises),
      time_rule_(manifest),
      shared_slot_rule_(manifest, truth_),
      arrivals_(truth_),
      slots_(manifest, truth_, reach_, listener),
      // Readings that are owed are few, and may be kept for days.
      readings_(truth_.size(), ReadingCounter::kRemembered * (manifest.report_every ? 2 : 1)),
      losses_(truth_, readings_, promises.no_silent_loss),
      service_(manifest, truth_, reach_, readings_),
      liveness_(manifest, truth_, reach_, readings_),
      airtime_(truth_.size()),
      clock_errors_(manifest, truth_) {
  for (const manifest::Device& device : manifest.devices)
    highest_gates_.push_back(device.config.levels.wur_2x);
}

void Checker::observe(const node::Record& record) {
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what))
    airtime_.expect(record.device, frame->start);
  advance(record.time);
  check_powered(record, truth_[record.device], violations_);
  if (promises_.energy_gate) gate_rule_.check(record, violations_);
  if (promises_.fresh_time) time_rule_.check(record, truth_[record.device], violations_);
  if (promises_.unique_slots) shared_slot_rule_.check(record, violations_);
  update_truth(record);
  slots_.observe(record);
  if (const auto* delivered = std::get_if<node::record::Delivered>(&record.what)) {
    const core::Reception& reception = delivered->reception;
    if (const auto start = arrivals_.hand_over(record.time, record.device, reception, violations_))
      slots_.on_delivery(record.time, *start, reception);
  }
  readings_.observe(record, violations_);
  losses_.observe(record, violations_);
  service_.observe(record);
  clock_errors_.observe(record);
  count(record);
  if (!formation_ && slots_.formed()) formation_ = {record.time, forest_shape(truth_).edges};
}

void Checker::observe(const medium::FrameOutcome& frame) {
  advance(frame.transmit.end);
  arrivals_.observe(frame);
  slots_.observe(frame);
  airtime_.observe(frame);
}

void Checker::observe(const node::Input& input) {
  time_rule_.observe(input);
  shared_slot_rule_.observe(input);
  losses_.observe(input);
  if (const auto* wake = std::get_if<node::input::Wake>(&input.what)) {
    if (wake->frame.size == 0) ++events_.false_wakes;
  } else if (const auto* supply = std::get_if<node::input::Supply>(&input.what)) {
    truth_[input.device].in_outage = !supply->connected;
  } else if (std::holds_alternative<node::input::CorruptStorage>(input.what)) {
    membership_rules_.storage_corrupted(input.device);
  }
}

void Checker::audit(TrueTime time, std::span<const node::DeviceSnapshot> meters) {
  for (const node::DeviceSnapshot& device : meters) check_balance(device, time, violations_);
  liveness_.audit(time, meters, slots_.cycle(), promises_.liveness ? violations_ : warnings_);
}

void Checker::update_truth(const node::Record& record) {
  DeviceTruth& device = truth_[record.device];
  if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    device.powered = power->kind == node::record::PowerChange::Kind::boot;
    device.power_changed = record.time;
    if (!device.powered) device.last_power_off = power->kind;
    device.short_until = power->voltage < highest_gates_[record.device.value] ? kEndOfTime : TrueTime::min();
  } else if (const auto* low = std::get_if<node::record::LowStore>(&record.what)) {
    device.short_until = low->waiting ? kEndOfTime : record.time;
  } else if (const auto* commit = std::get_if<node::record::Commit>(&record.what)) {
    if (commit->kind == core::StorageCommand::Kind::program_flash && !commit->torn)
      membership_rules_.flash_programmed(record.device, commit->failed);
  } else if (const auto* change = std::get_if<node::record::StatusChange>(&record.what)) {
    const core::Status before = std::exchange(device.status, change->status);
    if (!truth_.is_sink(record.device))
      membership_rules_.check(record.time, record.device, before, truth_, violations_);
  }
}

void Checker::count(const node::Record& record) {
  events_.dropped_readings = losses_.total_dropped();
  const auto tally = [](std::uint64_t& counter, bool happened) { counter += happened ? 1 : 0; };
  if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    tally(events_.alignments, noted->notes.aligned);
    tally(events_.realignments, noted->notes.realigned);
    tally(events_.expired_edges, noted->notes.edge_expired);
  } else if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    tally(events_.brownouts, power->kind == node::record::PowerChange::Kind::brownout);
  } else if (const auto* commit = std::get_if<node::record::Commit>(&record.what)) {
    tally(events_.torn_writes, commit->torn);
  } else {
    tally(events_.clock_losses, std::holds_alternative<node::record::ClockLost>(record.what));
  }
}

}  // namespace magpie::checker
