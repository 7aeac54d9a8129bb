#include "magpie/slot_timing.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/timing.h"

namespace magpie::protocols {
namespace {

/// A wrong time may be passed from hop to hop, and be used at each until it is stale.
constexpr int kAgesToSettle = 5;

Nanos twice_the_middle(const auto& span) {
  return span.start.time_since_epoch() + span.end.time_since_epoch();
}

}  // namespace

void ClockErrorMeter::observe(const node::Record& record) {
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
    if (!frame->slot_data || truth_[record.device].status.slot == 0) return;
    ++packets_;
    const Use packet{record.device, twice_the_middle(*frame)};
    const bool measured = std::any_of(windows_.begin(), windows_.end(),
                                      [&](const Use& window) { return measure(packet, window); });
    packet_ = measured ? std::nullopt : std::optional{packet};
  } else if (const auto* opened = std::get_if<node::record::Receive>(&record.what)) {
    // A window that spans several slots aims at none.
    if (!opened->slot_data || !truth_.is_sink(record.device) || opened->end - opened->start > tick_) return;
    std::erase_if(windows_, [&](const Use& window) { return window.device == record.device; });
    windows_.push_back({record.device, twice_the_middle(*opened)});
    if (packet_ && measure(*packet_, windows_.back())) packet_.reset();
  }
}

bool ClockErrorMeter::measure(const Use& packet, const Use& window) {
  const Nanos twice_apart = packet.twice_middle - window.twice_middle;
  if (!in_one_slot(twice_apart, tick_) ||
      truth_[packet.device].status.issuer != truth_[window.device].status.issuer) {
    return false;
  }
  errors_.add(std::chrono::abs(twice_apart) / 2);
  return true;
}

SharedSlotRule::SharedSlotRule(const manifest::Manifest& manifest, const checker::Truth& truth)
    : truth_(truth), drift_bound_(manifest.settings.drift_bound), clocks_(truth.size()) {
  const core::Config& config = manifest.devices.front().config;
  nearness_ = std::min(checker::to_nanos(config.guard),
                       (checker::to_nanos(config.tick) - checker::to_nanos(config.guard)) / 2);
  age_limit_ =
      std::min<Nanos>(checker::to_nanos(core::stale_age(config.guard, config.drift_ppm)), node::kDay);
}

void SharedSlotRule::observe(const node::Input& input) {
  if (const auto* damage = std::get_if<node::input::CorruptStorage>(&input.what)) {
    // Network time is the keeper's clock and its backup record together.
    clocks_[input.device.value].keeper_lost |= damage->backup && truth_[input.device].status.keeps_time;
  }
  const auto* set = std::get_if<node::input::SetDrift>(&input.what);
  if (set == nullptr) return;
  const bool wild = std::abs(set->drift.ppb) > drift_bound_.ppb;
  if (std::exchange(clocks_[input.device.value].wild, wild) == wild) return;
  wild ? ++wild_clocks_ : --wild_clocks_;
  unsettled_until_ = input.time + kAgesToSettle * age_limit_;
}

bool SharedSlotRule::share_a_schedule(NodeId a, NodeId b, TrueTime time) const {
  const auto adrift = [&](NodeId device) {
    const Clock& clock = clocks_[device.value];
    const bool stale = clock.time_taken && time - *clock.time_taken > 2 * age_limit_;
    return (stale && !truth_[device].status.keeps_time) || time < clock.renumbered_until;
  };
  const core::Status& one = truth_[a].status;
  const core::Status& other = truth_[b].status;
  return one.issuer == other.issuer && one.epoch == other.epoch && wild_clocks_ == 0 &&
         time >= unsettled_until_ && !adrift(a) && !adrift(b);
}

void SharedSlotRule::follow(const node::Record& record) {
  Clock& clock = clocks_[record.device.value];
  const TrueTime settled = record.time + kAgesToSettle * age_limit_;
  if (const auto* noted = std::get_if<node::record::Noted>(&record.what)) {
    if (noted->notes.time_taken) clock.time_taken = record.time;
  } else if (const auto* change = std::get_if<node::record::StatusChange>(&record.what)) {
    const core::Status& status = change->status;
    if (status.epoch == core::Epoch{} || (status.epoch == clock.epoch && status.issuer == clock.issuer))
      return;
    if (std::exchange(clock.epoch, status.epoch) != core::Epoch{}) clock.renumbered_until = settled;
    clock.issuer = status.issuer;
  } else if (std::holds_alternative<node::record::ClockLost>(record.what)) {
    // Others go on with the time that it gave them, until its new time has spread.
    clock.keeper_lost |= truth_[record.device].status.keeps_time;
    if (clock.keeper_lost) unsettled_until_ = settled;
  } else if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    if (power->kind == node::record::PowerChange::Kind::boot && std::exchange(clock.keeper_lost, false))
      unsettled_until_ = settled;
  }
}

void SharedSlotRule::check(const node::Record& record, checker::Violations& violations) {
  const NodeId device = record.device;
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
    if (!frame->slot_data || truth_.is_sink(device)) return;
    const std::optional<Packet> before = std::exchange(latest_, Packet{device, frame->start});
    if (!before || before->sender == device) return;
    const Nanos apart = std::chrono::abs(frame->start - before->start);
    if (apart >= nearness_ || !share_a_schedule(device, before->sender, frame->start)) return;
    violations.add({checker::Rule::unique_slots, frame->start, device,
                    fmt::format("sent in the same slot as reporter {}, {:.3f} ms apart", before->sender.value,
                                to_seconds(apart) * 1e3)});
  }
}

}  // namespace magpie::protocols
