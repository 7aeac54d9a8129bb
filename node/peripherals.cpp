#include "node/peripherals.h"

#include <algorithm>
#include <utility>

namespace magpie::node {

void serve(Clock& clock, Turn& turn) {
  if (turn.snapshot != nullptr) {
    turn.snapshot_reading = clock.read(turn.snapshot_time);
    return;
  }
  ClockExchange& exchange = turn.clock;
  const auto request = std::exchange(exchange.request, {});
  if (clock.dry_at() <= turn.now) {
    clock.run_dry();
    turn.record(record::ClockLost{});
  }
  if (request.clear_failure) clock.clear_failure();
  if (request.power == PowerEdge::down) clock.power_down(turn.now);
  if (request.power == PowerEdge::up && clock.power_up(turn.now)) exchange.ram_lost = true;
  if (request.fail) {
    clock.fail(turn.now);
    turn.record(record::ClockLost{});
  }
  if (request.drift) clock.set_drift(turn.now, *request.drift);
  if (request.alarm) clock.set_alarm(turn.now, *request.alarm);
  if (request.read_with_stamp) {
    exchange.read_at = turn.now;
    exchange.stamp_at = *request.read_with_stamp;
    exchange.now = clock.read(turn.now);
    exchange.stamp = exchange.stamp_at == turn.now ? exchange.now : clock.read(exchange.stamp_at);
  }
  exchange.failed = clock.failed();
  exchange.alarm_time = clock.alarm_time();
  exchange.dry_at = clock.dry_at();
  exchange.refilled_at = clock.refilled_at();
}

void serve(WakeReceiver& receiver, Turn& turn) {
  WakeExchange& exchange = turn.wake;
  const auto request = std::exchange(exchange.request, {});
  if (request.power == PowerEdge::down) receiver.power_down();
  if (request.power == PowerEdge::up) receiver.power_up(turn.now);
  if (receiver.listen(exchange.pattern)) turn.record(record::Listen{exchange.pattern});
  if (request.heard) receiver.hear(turn.now, *request.heard);
  if (receiver.next_interrupt() < request.idle_until) {
    turn.now = receiver.next_interrupt();
    turn.ask_for_readings();
  }
  if (!exchange.fired && receiver.next_interrupt() <= turn.now) exchange.fired = receiver.take_frame();
  exchange.next_interrupt = receiver.next_interrupt();
  exchange.load = receiver.load();
}

void serve(Capacitor& capacitor, Turn& turn) {
  if (turn.snapshot != nullptr) {
    // Nothing can change before the horizon any more, but an input may yet come before the snapshot.
    capacitor.advance(std::min(turn.horizon, turn.snapshot_time));
    Capacitor later = capacitor;
    later.advance(turn.snapshot_time);
    later.read_meters(*turn.snapshot);
    return;
  }
  EnergyExchange& exchange = turn.energy;
  const auto request = std::exchange(exchange.request, {});
  if (exchange.read_at != turn.now) {
    capacitor.advance(turn.now);
    exchange.read_at = turn.now;
    exchange.voltage = capacitor.voltage();
  }
  if (request.harvest_factor) capacitor.scale_harvest(*request.harvest_factor);
  if (request.replan) {
    if (turn.wake.load > Power{}) {
      exchange.loads.push_back({EnergyUse::wur_listen, turn.wake.load, turn.now, kEndOfTime});
    }
    capacitor.plan(exchange.loads);
    // The controller plans again at its next alarm.
    Watch watch = exchange.watch;
    watch.until = std::max(watch.from, std::min(watch.until, turn.clock.alarm_time));
    exchange.next_crossing = capacitor.next_crossing(watch);
  }
}

}  // namespace magpie::node
