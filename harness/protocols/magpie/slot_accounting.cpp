#include "magpie/slot_accounting.h"

#include <algorithm>

#include "checker/packet_arrivals.h"
#include "core/timing.h"
#include "magpie/slot_timing.h"

namespace magpie::protocols {
namespace {

using PowerKind = node::record::PowerChange::Kind;

Nanos round_lead(const manifest::Device& device) {
  return checker::to_nanos(core::Timing(device.config).notify_lead) + device.hardware.tick;
}

Cause sink_down(const checker::DeviceTruth& sink) {
  return sink.in_outage || sink.last_power_off != PowerKind::brownout ? Cause::sink_outage
                                                                      : Cause::sink_energy;
}

}  // namespace

SlotAccounting::SlotAccounting(const manifest::Manifest& manifest, const checker::Truth& truth,
                               const checker::Reach& reach, checker::SlotListener& listener)
    : SlotLedger(truth.size()),
      truth_(truth),
      reach_(reach),
      listener_(listener),
      tick_(manifest.devices.front().hardware.tick),
      lead_(round_lead(manifest.devices[manifest.reporters])),
      period_(manifest.report_every.value_or(Nanos{})),
      rounds_(truth.size(), tick_, lead_, *this),
      activity_(truth.size()) {
  for (const NodeId sink : reach.sinks())
    activity_[sink.value].always_ready =
        std::holds_alternative<node::AlwaysReady>(manifest.devices[sink.value].harvest);
}

void SlotAccounting::advance(TrueTime time) {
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

void SlotAccounting::observe(const node::Record& record) {
  const NodeId device = record.device;
  Activity& activity = activity_[device.value];
  if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
    if (frame->radio != node::Radio::main) return;
    if (frame->slot_data) activity.served = frame->start;
    if (!frame->slot_data) {
      activity.control_until = frame->end;
    } else if (rounds_.running(device)) {
      rounds_.take(device, checker::to_nanos(truth_[device].status.cycle), frame->start);
    } else {
      activity.unscheduled_packet = frame->start;
    }
  } else if (const auto* window = std::get_if<node::record::Receive>(&record.what)) {
    if (!window->slot_data) {
      activity.control_until = window->end;
    } else if (truth_.is_sink(device)) {
      on_sink_window(device, {window->start, window->end});
    }
  } else if (std::holds_alternative<node::record::StatusChange>(record.what)) {
    on_status(device, record.time);
  } else if (truth_.is_sink(device) && !truth_[device].powered) {
    for (Pending& packet : pending_) {
      if (packet.sink == device && packet.cause == Cause::rejected) packet.cause = sink_down(truth_[device]);
    }
  }
}

void SlotAccounting::on_status(NodeId device, TrueTime time) {
  const core::Status& status = truth_[device].status;
  const Nanos cycle = checker::to_nanos(status.cycle);
  Nanos& shown = activity_[device.value].shown_cycle;
  const bool changed = cycle > Nanos{} && cycle != shown;
  if (changed) shown = cycle;
  const bool sink = truth_.is_sink(device);
  if (changed && sink && !formed_) formed_ = time;
  if (!formed_) return;

  const auto run_at = [&](NodeId reporter, Nanos length) {
    if (truth_[reporter].status.slot != 0 || rounds_.running(reporter))
      rounds_.set_cycle(reporter, length, time);
  };
  // The sink and the root speak for reporters that are in no state to learn of a change.
  if (changed && cycle != cycle_ && (sink || status.keeps_time)) {
    cycle_ = cycle;
    for (std::uint16_t id = 1; id <= truth_.reporters(); ++id) run_at({id}, cycle);
  }
  if (!sink && (changed || !rounds_.running(device))) run_at(device, changed ? cycle : cycle_);
}

Cause SlotAccounting::silence_cause(NodeId reporter, TrueTime time) const {
  const checker::DeviceTruth& device = truth_[reporter];
  const Activity& activity = activity_[reporter.value];
  if (device.in_outage) return Cause::reporter_outage;
  if (!device.powered) {
    return device.last_power_off == PowerKind::brownout ? Cause::reporter_energy : Cause::reporter_outage;
  }
  if (activity.shown_cycle == Nanos{} || device.status.slot == 0) return Cause::no_schedule;
  if (!device.status.time_valid && !device.status.keeps_time) return Cause::stale_clock;
  if (device.status.cycle == core::Duration{}) return Cause::no_schedule;
  if (busy(reporter, time)) return Cause::reporter_busy;
  if (short_of_energy(reporter, time)) return Cause::reporter_energy;
  return checker::to_nanos(device.status.cycle) < lead_ ? Cause::short_cycle : Cause::reporter_skipped;
}

bool SlotAccounting::short_of_energy(NodeId device, TrueTime time) const {
  return truth_[device].short_until >= time - lead_;
}

bool SlotAccounting::busy(NodeId device, TrueTime time) const {
  const std::optional<TrueTime>& until = activity_[device.value].control_until;
  return until && *until + tick_ >= time;
}

void SlotAccounting::on_silent_round(NodeId reporter, TrueTime due, Cause cause) {
  if (period_ > cycle_) {
    // It owes one slot in each period, and leaves the others by design. Its reading may just miss a round.
    TrueTime& served = activity_[reporter.value].served;
    served = std::max(served, formed_.value_or(served));
    if (due - served < period_ + 2 * cycle_) return;
    served += period_;
  }
  // A reporter that hears nobody has no time or schedule for that very reason.
  const bool adrift = cause == Cause::no_schedule || cause == Cause::stale_clock;
  settle({reporter, due, adrift && !reach_.reaches_a_sink(reporter, due) ? Cause::out_of_reach : cause});
}

void SlotAccounting::observe(const medium::FrameOutcome& frame) {
  const node::record::Transmit& sent = frame.transmit;
  if (sent.radio != node::Radio::main || !sent.slot_data || truth_.is_sink(frame.sender)) return;
  const auto lose = [&](Cause cause) { settle({frame.sender, sent.start, cause}); };

  if (frame.fate == medium::Fate::cut) {
    const bool brownout = truth_[frame.sender].last_power_off == PowerKind::brownout;
    return lose(brownout ? Cause::reporter_energy : Cause::reporter_outage);
  }
  const medium::Hearing* best = nullptr;
  for (const medium::Hearing& hearing : frame.hearings) {
    if (!truth_.is_sink(hearing.listener) || (best != nullptr && best->fate <= hearing.fate)) continue;
    // A sink that is too far away says nothing of why the nearer ones did not listen.
    if (hearing.fate != medium::Fate::out_of_range ||
        reach_.reaches(frame.sender, hearing.listener, sent.start))
      best = &hearing;
  }
  if (best == nullptr) return on_unheard(frame.sender, sent);
  if (medium::arrived(best->fate)) {
    return pending_.push_back({frame.sender, best->listener, sent.start, sent.end,
                               sent.end + checker::kHandOverLimit, Cause::rejected, true});
  }
  const bool overlapped = best->fate == medium::Fate::collision || best->fate == medium::Fate::half_duplex;
  lose(overlapped ? Cause::collision : Cause::channel);
}

void SlotAccounting::on_unheard(NodeId reporter, const node::record::Transmit& sent) {
  std::optional<Cause> away;
  for (const NodeId sink : reach_.sinks()) {
    if (!reach_.reaches(reporter, sink, sent.start)) continue;
    if (const auto cause = why_sink_was_away(sink, reporter, sent.start)) {
      away = away.value_or(*cause);
      continue;
    }
    // This sink follows the schedule, so it saved its energy, slept or listened at another time.
    const Activity& listener = activity_[sink.value];
    const Cause no_window = short_of_energy(sink, sent.start) ? Cause::sink_energy : Cause::sink_asleep;
    const bool must_be_drift = listener.always_ready || activity_[reporter.value].drifted;
    const Pending packet{
        reporter, sink, sent.start, sent.end, sent.end + tick_, must_be_drift ? Cause::drift : no_window};
    if (!listener.window || !meant_for(*listener.window, packet)) return pending_.push_back(packet);
    const bool covered = listener.window->start <= sent.start && sent.end <= listener.window->end;
    return settle({reporter, sent.start, covered ? Cause::collision : Cause::drift});
  }
  settle({reporter, sent.start, away.value_or(Cause::out_of_reach)});
}

std::optional<Cause> SlotAccounting::why_sink_was_away(NodeId sink, NodeId reporter, TrueTime start) const {
  const checker::DeviceTruth& device = truth_[sink];
  if (!device.powered || device.power_changed + tick_ > start) return sink_down(device);
  const core::Status& own = truth_[reporter].status;
  const bool same_schedule = device.status.cycle == own.cycle && device.status.issuer == own.issuer;
  if (!same_schedule || !(device.status.time_valid || device.status.keeps_time))
    return Cause::sink_unscheduled;
  if (busy(sink, start)) return Cause::sink_busy;
  return {};
}

bool SlotAccounting::meant_for(Window window, const Pending& packet) const {
  return in_one_slot((window.start - packet.start) + (window.end - packet.end), tick_);
}

void SlotAccounting::on_sink_window(NodeId sink, Window window) {
  activity_[sink.value].window = window;
  for (Pending& packet : pending_) {
    if (!packet.arrived && packet.sink == sink && meant_for(window, packet)) packet.cause = Cause::drift;
  }
}

void SlotAccounting::on_delivery(TrueTime time, TrueTime start, const core::Reception& reception) {
  const checker::SlotOutcome outcome{reception.source, start, std::nullopt, time, reception};
  accounts_[outcome.reporter.value].last_delivered = start;
  const bool sent_in_slot = std::erase_if(pending_, [&](const Pending& each) {
                              return each.reporter == outcome.reporter && each.start == start;
                            }) > 0;
  if (sent_in_slot && start > activity_[outcome.reporter.value].unscheduled_packet) return settle(outcome);
  listener_.on_unslotted(outcome);
}

void SlotAccounting::settle(const checker::SlotOutcome& slot) {
  if (slot.time <= activity_[slot.reporter.value].unscheduled_packet) return;
  checker::SlotAccount& account = accounts_[slot.reporter.value];
  ++totals_.opportunities;
  ++account.opportunities;
  if (slot.lost) {
    ++totals_.lost[*slot.lost];
  } else {
    ++totals_.delivered;
    ++account.delivered;
  }
  if (!slot.lost || slot.lost == Cause::drift) activity_[slot.reporter.value].drifted = slot.lost.has_value();
  listener_.on_slot(slot);
}

}  // namespace magpie::protocols
