#include "checker/slot_ledger.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/timing.h"

namespace magpie::checker {
namespace {

using PowerKind = node::record::PowerChange::Kind;

/// How long a sink, busy with its storage, may take to hand a packet over.
constexpr Nanos kHandOverLimit = std::chrono::seconds{1};

Nanos round_lead(const manifest::Device& device) {
  return to_nanos(core::Timing(device.config).notify_lead) + device.hardware.tick;
}

Cause sink_down(const DeviceTruth& sink) {
  return sink.in_outage || sink.last_power_off != PowerKind::brownout ? Cause::sink_outage
                                                                      : Cause::sink_energy;
}

}  // namespace

SlotLedger::SlotLedger(const manifest::Manifest& manifest, const Truth& truth, Violations& violations,
                       SlotListener& listener)
    : truth_(truth),
      violations_(violations),
      listener_(listener),
      tick_(manifest.devices.front().hardware.tick),
      sink_always_ready_(std::holds_alternative<node::AlwaysReady>(manifest.devices.front().harvest)),
      rounds_(truth.size(), tick_, round_lead(manifest.devices.back()), *this),
      activity_(truth.size()),
      accounts_(truth.size()) {}

void SlotLedger::advance(TrueTime time) {
  // Deadlines are met in order of time, so that it makes no difference where windows break.
  for (;;) {
    const auto packet =
        std::min_element(pending_.begin(), pending_.end(),
                         [](const Pending& a, const Pending& b) { return a.deadline < b.deadline; });
    if (packet == pending_.end() || packet->deadline > time) break;
    rounds_.advance(packet->deadline);
    settle({packet->reporter, packet->start, packet->cause});
    pending_.erase(packet);
  }
  rounds_.advance(time);
}

void SlotLedger::observe(const node::Record& record) {
  const NodeId device = record.device;
  Activity& activity = activity_[device.value];
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
    if (frame->radio != node::Radio::main) return;
    if (!frame->slot_data) {
      activity.control_until = frame->end;
    } else if (rounds_.running(device)) {
      rounds_.take(device, to_nanos(truth_[device].status.cycle), frame->start);
    } else {
      activity.unscheduled_packet = frame->start;
    }
  } else if (const auto* window = std::get_if<node::record::Receive>(&record.what)) {
    if (!window->slot_data) {
      activity.control_until = window->end;
    } else if (device == kSinkId) {
      on_sink_window({window->start, window->end});
    }
  } else if (const auto* delivered = std::get_if<node::record::Delivered>(&record.what)) {
    on_delivery(record, delivered->reception);
  } else if (std::holds_alternative<node::record::StatusChange>(record.what)) {
    on_status(device, record.time);
  } else if (device == kSinkId && !truth_[kSinkId].powered) {
    for (Pending& packet : pending_) {
      if (packet.cause == Cause::rejected) packet.cause = sink_down(truth_[kSinkId]);
    }
  }
}

void SlotLedger::on_status(NodeId device, TrueTime time) {
  const core::Status& status = truth_[device].status;
  const Nanos cycle = to_nanos(status.cycle);
  Nanos& shown = activity_[device.value].shown_cycle;
  const bool changed = cycle > Nanos{} && cycle != shown;
  if (changed) shown = cycle;
  if (changed && device == kSinkId && !formed_) formed_ = time;
  if (!formed_) return;

  const auto run_at = [&](NodeId reporter, Nanos length) {
    if (truth_[reporter].status.slot != 0 || rounds_.running(reporter))
      rounds_.set_cycle(reporter, length, time);
  };
  // The sink and the root speak for reporters that are in no state to learn of a change.
  if (changed && cycle != cycle_ && (device == kSinkId || status.keeps_time)) {
    cycle_ = cycle;
    for (std::uint16_t id = 1; id <= truth_.reporters(); ++id) run_at({id}, cycle);
  }
  if (device != kSinkId && (changed || !rounds_.running(device))) run_at(device, changed ? cycle : cycle_);
}

Cause SlotLedger::silence_cause(NodeId reporter, TrueTime time) const {
  const DeviceTruth& device = truth_[reporter];
  const Activity& activity = activity_[reporter.value];
  if (device.in_outage) return Cause::reporter_outage;
  if (!device.powered) {
    return device.last_power_off == PowerKind::brownout ? Cause::reporter_energy : Cause::reporter_outage;
  }
  if (activity.shown_cycle == Nanos{} || device.status.slot == 0) return Cause::no_schedule;
  if (!device.status.time_valid && !device.status.keeps_time) return Cause::stale_clock;
  if (device.status.cycle == core::Duration{}) return Cause::no_schedule;
  return busy(reporter, time) ? Cause::reporter_busy : Cause::reporter_energy;
}

bool SlotLedger::busy(NodeId device, TrueTime time) const {
  const std::optional<TrueTime>& until = activity_[device.value].control_until;
  return until && *until + tick_ >= time;
}

void SlotLedger::on_silent_round(NodeId reporter, TrueTime due, Cause cause) {
  settle({reporter, due, cause});
}

void SlotLedger::observe(const medium::FrameOutcome& frame) {
  const node::record::Transmit& sent = frame.transmit;
  if (sent.radio != node::Radio::main || !sent.slot_data) return;
  const auto lose = [&](Cause cause) { settle({frame.sender, sent.start, cause}); };

  if (frame.fate == medium::Fate::cut) {
    const bool brownout = truth_[frame.sender].last_power_off == PowerKind::brownout;
    return lose(brownout ? Cause::reporter_energy : Cause::reporter_outage);
  }
  const auto hearing = std::find_if(frame.hearings.begin(), frame.hearings.end(),
                                    [](const medium::Hearing& each) { return each.listener == kSinkId; });
  if (hearing != frame.hearings.end()) {
    if (medium::arrived(hearing->fate)) {
      return pending_.push_back(
          {frame.sender, sent.start, sent.end, sent.end + kHandOverLimit, Cause::rejected, true});
    }
    const bool overlapped =
        hearing->fate == medium::Fate::collision || hearing->fate == medium::Fate::half_duplex;
    return lose(overlapped ? Cause::collision : Cause::channel);
  }
  if (const auto cause = why_sink_was_away(frame.sender, sent.start)) return lose(*cause);

  // The sink follows this schedule, so it either saved its energy or listened at another time.
  const bool must_be_drift = sink_always_ready_ || activity_[frame.sender.value].drifted;
  const Pending packet{frame.sender, sent.start, sent.end, sent.end + tick_,
                       must_be_drift ? Cause::drift : Cause::sink_energy};
  if (!sink_window_ || !meant_for(*sink_window_, packet)) return pending_.push_back(packet);
  const bool covered = sink_window_->start <= sent.start && sent.end <= sink_window_->end;
  lose(covered ? Cause::collision : Cause::drift);
}

std::optional<Cause> SlotLedger::why_sink_was_away(NodeId reporter, TrueTime start) const {
  const DeviceTruth& sink = truth_[kSinkId];
  if (!sink.powered || sink.power_changed + tick_ > start) return sink_down(sink);
  const core::Status& own = truth_[reporter].status;
  const bool same_schedule = sink.status.cycle == own.cycle && sink.status.issuer == own.issuer;
  if (!same_schedule || !(sink.status.time_valid || sink.status.keeps_time)) return Cause::sink_unscheduled;
  if (busy(kSinkId, start)) return Cause::sink_busy;
  return {};
}

bool SlotLedger::meant_for(Window window, const Pending& packet) const {
  // Twice the distance between their middles.
  return std::chrono::abs((window.start - packet.start) + (window.end - packet.end)) <= tick_;
}

void SlotLedger::on_sink_window(Window window) {
  sink_window_ = window;
  for (Pending& packet : pending_) {
    if (!packet.arrived && meant_for(window, packet)) packet.cause = Cause::drift;
  }
}

void SlotLedger::on_delivery(const node::Record& record, const core::Reception& reception) {
  const auto packet = std::find_if(pending_.rbegin(), pending_.rend(), [&](const Pending& each) {
    return each.reporter == reception.source && each.arrived;
  });
  if (record.device != kSinkId || packet == pending_.rend()) {
    violations_.add({Rule::accounting, record.time, record.device,
                     fmt::format("handed over a slot of reporter {} that did not reach the sink",
                                 reception.source.value)});
    return;
  }
  settle({packet->reporter, packet->start, std::nullopt, record.time, reception});
  pending_.erase(std::next(packet).base());
}

void SlotLedger::settle(const SlotOutcome& slot) {
  if (slot.time <= activity_[slot.reporter.value].unscheduled_packet) return;
  SlotAccount& account = accounts_[slot.reporter.value];
  ++totals_.opportunities;
  ++account.opportunities;
  if (slot.lost) {
    ++totals_.lost[*slot.lost];
  } else {
    ++totals_.delivered;
    ++account.delivered;
    account.last_delivered = slot.time;
  }
  if (!slot.lost || slot.lost == Cause::drift) activity_[slot.reporter.value].drifted = slot.lost.has_value();
  listener_.on_slot(slot);
}

}  // namespace magpie::checker
