#include "shard/peripherals.h"

#include <algorithm>
#include <utility>

namespace magpie::node {

[[gnu::flatten]] void serve(Clock& clock, Baton& baton) {
  if (baton.snapshot != nullptr) {
    baton.snapshot_reading = clock.read(baton.snapshot_time);
    return;
  }
  ClockExchange& exchange = baton.clock;
  const ClockExchange::Request& request = exchange.request;
  if (clock.dry_at() <= baton.now) {
    clock.run_dry();
    baton.record(record::ClockLost{});
  }
  if (request.clear_failure) clock.clear_failure();
  if (request.power == PowerEdge::down) clock.power_down(baton.now);
  if (request.power == PowerEdge::up && clock.power_up(baton.now)) exchange.ram_lost = true;
  if (request.fail) {
    clock.fail(baton.now);
    baton.record(record::ClockLost{});
  }
  if (request.drift) clock.set_drift(baton.now, *request.drift);
  if (request.alarm) clock.set_alarm(baton.now, *request.alarm);
  if (request.read_with_stamp) {
    exchange.read_at = baton.now;
    exchange.stamp_at = *request.read_with_stamp;
    exchange.now = clock.read(baton.now);
    exchange.stamp = exchange.stamp_at == baton.now ? exchange.now : clock.read(exchange.stamp_at);
  }
  exchange.request = {};
  exchange.failed = clock.failed();
  exchange.alarm_time = clock.alarm_time();
  exchange.dry_at = clock.dry_at();
  exchange.refilled_at = clock.refilled_at();
}

[[gnu::flatten]] void serve(WakeReceiver& receiver, Baton& baton) {
  WakeExchange& exchange = baton.wake;
  const auto request = std::exchange(exchange.request, {});
  if (request.power == PowerEdge::down) receiver.power_down();
  if (request.power == PowerEdge::up) receiver.power_up(baton.now);
  if (receiver.listen(exchange.pattern)) baton.record(record::Listen{exchange.pattern});
  if (request.heard) receiver.hear(baton.now, *request.heard);
  if (receiver.next_interrupt() < request.idle_until) {
    baton.now = receiver.next_interrupt();
    baton.ask_for_readings();
  }
  if (!exchange.fired && receiver.next_interrupt() <= baton.now) exchange.fired = receiver.take_frame();
  exchange.next_interrupt = receiver.next_interrupt();
  exchange.load = receiver.load();
}

[[gnu::flatten]] void serve(Capacitor& capacitor, Baton& baton) {
  if (baton.snapshot != nullptr) {
    // Nothing can change before the horizon any more, but an input may yet come before the snapshot.
    capacitor.advance(std::min(baton.horizon, baton.snapshot_time));
    Capacitor later = capacitor;
    later.advance(baton.snapshot_time);
    later.read_meters(*baton.snapshot);
    return;
  }
  EnergyExchange& exchange = baton.energy;
  const auto request = std::exchange(exchange.request, {});
  if (exchange.read_at != baton.now) {
    capacitor.advance(baton.now);
    exchange.read_at = baton.now;
    exchange.voltage = capacitor.voltage();
  }
  if (request.harvest_factor) capacitor.scale_harvest(*request.harvest_factor);
  if (request.replan) {
    exchange.baseload.wur_listen = baton.wake.load;
    capacitor.plan(exchange.baseload);
    capacitor.plan(exchange.loads);
    // The controller plans again at its next alarm.
    Watch watch = exchange.watch;
    watch.until = std::max(watch.from, std::min(watch.until, baton.clock.alarm_time));
    exchange.next_crossing = capacitor.next_crossing(watch);
  }
}

}  // namespace magpie::node
