#include "checker/loss_rule.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace magpie::checker {
namespace {

using core::DropCause;

/// Damage to either end's count of what was sent can cost what one packet holds.
constexpr std::int64_t kReadingsInDoubt = core::Reception::kMaxReadings;

bool is_boot(const node::Record& record) {
  const auto* power = std::get_if<node::record::PowerChange>(&record.what);
  return power != nullptr && power->kind == node::record::PowerChange::Kind::boot;
}

}  // namespace

void LossRule::observe(const node::Input& input) {
  Device& device = devices_[input.device.value];
  if (std::holds_alternative<node::input::CorruptStorage>(input.what)) device.damaged = true;
  if (std::holds_alternative<node::input::ClockLoss>(input.what)) device.clock_fault = input.time;
}

void LossRule::observe(const node::Record& record, Violations& violations) {
  if (!promises_[record.device].no_silent_loss) {
    if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
      count_drop(static_cast<std::size_t>(noted->drop.cause),
                 std::max<std::int64_t>(noted->drop.count, noted->notes.reading_dropped ? 1 : 0));
    }
  } else if (truth_.is_sink(record.device)) {
    observe_sink(record);
  } else {
    observe_reporter(record, violations);
  }
}

void LossRule::observe_sink(const node::Record& record) {
  Device& sink = devices_[record.device.value];
  if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    sink.left_out = noted->drop;
  } else if (const auto* delivered = std::get_if<node::record::Delivered>(&record.what)) {
    const core::Drop left_out = std::exchange(sink.left_out, {});
    if (delivered->reception.source.value >= devices_.size()) return;
    Device& source = devices_[delivered->reception.source.value];
    excuse(source, left_out.cause, left_out.count);
    source.heard_since_excuse = true;
  } else if (is_boot(record) && std::exchange(sink.damaged, false)) {
    for (Device& source : devices_) excuse(source, DropCause::storage_damaged, kReadingsInDoubt);
  }
}

void LossRule::observe_reporter(const node::Record& record, Violations& violations) {
  Device& reporter = devices_[record.device.value];
  const auto leave_hand = [&](std::int64_t count) {
    reporter.in_hand -= std::clamp<std::int64_t>(count, 0, reporter.in_hand);
  };
  if (std::holds_alternative<node::record::SensorRead>(record.what)) {
    // The status that shows the last reading may still wait for its commit. Any before it have had their
    // time, unless their status was withheld.
    reporter.in_hand = std::min(reporter.in_hand, 1 + reporter.withheld) + 1;
  } else if (const auto* commit = std::get_if<node::record::Commit>(&record.what)) {
    reporter.withheld += commit->failed ? 1 : 0;
    return;
  } else if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    excuse(reporter, noted->drop.cause, noted->drop.count);
    leave_hand(noted->drop.count);
  } else if (const auto* change = std::get_if<node::record::StatusChange>(&record.what)) {
    leave_hand(change->status.queued - reporter.queued);
    reporter.queued = change->status.queued;
    reporter.withheld = 0;
  } else if (std::holds_alternative<node::record::ClockLost>(record.what)) {
    // A fault stops only the oscillator. A dry reservoir takes backup RAM too, and with it the count.
    if (reporter.clock_fault != record.time) excuse(reporter, DropCause::backup_lost, reporter.queued);
  } else if (is_boot(record)) {
    if (std::exchange(reporter.damaged, false))
      excuse(reporter, DropCause::storage_damaged, reporter.queued + kReadingsInDoubt);
  } else if (std::holds_alternative<node::record::PowerChange>(record.what)) {
    // A cut may come after the reading was stored, so only the next boot shows whether it is gone.
    excuse(reporter, DropCause::power_lost, std::exchange(reporter.in_hand, 0));
    return;
  } else {
    return;
  }
  if (truth_[record.device].powered && !is_boot(record)) settle(record, violations);
}

void LossRule::excuse(Device& reporter, DropCause cause, std::int64_t count) {
  if (count == 0) return;
  reporter.excuses.at(static_cast<std::size_t>(cause)) += count;
  reporter.heard_since_excuse = false;
}

std::int64_t LossRule::missing(NodeId reporter) const {
  const ReadingAccount& account = readings_.account(reporter);
  return static_cast<std::int64_t>(account.taken - account.delivered) - devices_[reporter.value].written_off;
}

void LossRule::count_drop(std::size_t cause, std::int64_t count) {
  dropped_.at(cause) += count;
  total_dropped_ += count;
}

void LossRule::settle(const node::Record& record, Violations& violations) {
  Device& reporter = devices_[record.device.value];
  std::int64_t gone = std::max<std::int64_t>(0, missing(record.device) - reporter.queued - reporter.in_hand);
  reporter.written_off += gone;
  for (std::size_t cause = 0; cause < core::kDropCauses; ++cause) {
    const std::int64_t excused = std::min(gone, reporter.excuses[cause]);
    reporter.excuses[cause] -= excused;
    count_drop(cause, excused);
    gone -= excused;
  }
  if (gone > 0) {
    violations.add(
        {Rule::silent_loss, record.time, record.device,
         fmt::format("lost {} of its readings, neither delivered, queued nor dropped for a cause", gone)});
  }
  // While readings that have arrived are still queued, they could hide some that are gone.
  const bool shown_empty =
      reporter.queued == 0 && std::holds_alternative<node::record::StatusChange>(record.what);
  if (shown_empty && reporter.in_hand == 0 && reporter.heard_since_excuse) reporter.excuses = {};
}

std::uint64_t LossRule::queued() const {
  std::int64_t total = 0;
  for (std::uint16_t id = 1; id <= truth_.reporters(); ++id) {
    const std::int64_t undelivered = std::max<std::int64_t>(0, missing({id}));
    total += promises_[{id}].no_silent_loss ? undelivered
                                            : std::min<std::int64_t>(undelivered, truth_[{id}].status.queued);
  }
  return static_cast<std::uint64_t>(total);
}

}  // namespace magpie::checker
