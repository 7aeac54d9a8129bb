#include "medium/medium.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "manifest/image_keys.h"
#include "node/random.h"

namespace magpie::medium {
namespace {

constexpr std::size_t kPatterns = std::size_t{UINT16_MAX} + 1;

/// The least time from a device's event to the end of a frame that it starts, or of its sensing.
Nanos time_to_send(const manifest::Device& device, node::Radio radio) {
  const node::Hardware& hardware = device.hardware;
  if (device.image)
    return flashed::shortest_frame(radio, device.image->is_provisioned(), hardware.radio.physical);
  return hardware.event_time + (radio == node::Radio::wake
                                    ? hardware.wur_airtime
                                    : std::min(hardware.airtime_of(0), hardware.shortest_sensing()));
}

}  // namespace

Medium::Medium(const manifest::Manifest& manifest, Client& client)
    : client_(client),
      seed_(manifest.seed),
      capture_db_(manifest.medium.capture_db),
      shared_band_(manifest.medium.shared_band),
      physical_(manifest.medium.physical),
      topology_(manifest),
      by_pattern_(kPatterns, manifest.devices.size()),
      open_windows_(1, manifest.devices.size()),
      followers_(1, manifest.devices.size()) {
  FalseWakeSource noise{.rate_hz = manifest.medium.false_wakes_hz, .random{manifest.seed, 0, "false wakes"}};
  for (const manifest::Device& device : manifest.devices) {
    const Nanos delay = device.hardware.wur_response - device.hardware.wur_jitter;
    receivers_.push_back({.response = device.hardware.wur_response, .wake_delay = delay});
    shortest_wake_delay_ = std::min(shortest_wake_delay_, delay);
    noise.devices.push_back(device.config.id);
  }
  for (const manifest::Device& device : manifest.devices) {
    lookahead_ = std::min(lookahead_, time_to_send(device, node::Radio::main));
    wake_lookahead_ = std::min(wake_lookahead_, time_to_send(device, node::Radio::wake));
  }
  lookahead_ = std::min(lookahead_, wake_lookahead_ + shortest_wake_delay_);
  add(std::move(noise));
}

void Medium::add(Impairment impairment) {
  note_level_change(impairment.from);
  note_level_change(impairment.until);
  impairments_.add(std::move(impairment));
}

void Medium::add(FalseWakeSource source) {
  false_wakes_.add(std::move(source));
  find_next_settling();
}

void Medium::lift(std::size_t fault, TrueTime time) {
  impairments_.lift(fault, time);
  false_wakes_.lift(fault, time);
  note_level_change(time);
  find_next_settling();
}

TrueTime Medium::next_effect() const {
  TrueTime next = std::min(false_wakes_.next() + shortest_wake_delay_, next_measurement());
  for (const Flight& flight : flights_) {
    if (flight.settled) continue;
    const Nanos delay = flight.transmit.radio == node::Radio::wake ? shortest_wake_delay_ : Nanos{};
    next = std::min(next, flight.transmit.end + delay);
  }
  return next;
}

TrueTime Medium::wake_quiet(TrueTime next_event) const {
  TrueTime quiet = std::min(next_event + wake_lookahead_, false_wakes_.next());
  for (const Flight& flight : flights_) {
    if (!flight.settled && flight.transmit.radio == node::Radio::wake)
      quiet = std::min(quiet, flight.transmit.end);
  }
  return quiet;
}

void Medium::apply(const node::Record& record) {
  const NodeId device = record.device;
  Receivers& receivers = receivers_[device.value];
  if (const auto* transmit = std::get_if<node::record::Transmit>(&record.what)) {
    close_window(device);
    const double boost_db = transmit->power ? transmit->power->dbm() - topology_.tx_power_dbm(device) : 0;
    flights_.push_back({device, *transmit, transmit->end, false, boost_db, {}, record.time});
    note_level_change(transmit->start);
    note_level_change(transmit->end);
    next_settling_ = std::min(next_settling_, transmit->end);
  } else if (const auto* receive = std::get_if<node::record::Receive>(&record.what)) {
    open_window(device, *receive, record.time);
  } else if (const auto* listen = std::get_if<node::record::Listen>(&record.what)) {
    by_pattern_.remove(device);
    if (listen->pattern) by_pattern_.add(device, listen->pattern->value);
    receivers.listening_since = record.time;
  } else if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    if (power->kind != node::record::PowerChange::Kind::boot) power_off(device, record.time);
  } else if (const auto* more = std::get_if<node::record::MoreBytes>(&record.what)) {
    add_bytes(device, more->frame, record.time);
  }
}

void Medium::add_bytes(NodeId sender, const core::Frame& more, TrueTime now) {
  const auto flight = std::find_if(flights_.rbegin(), flights_.rend(),
                                   [sender](const Flight& each) { return each.sender == sender; });
  if (flight == flights_.rend()) throw std::runtime_error("a device gave bytes that follow no frame");
  if (std::exchange(flight->written, now) != now) {
    flight->transmit.frame = more;
    flight->long_packet.clear();
    return note_level_change(now);
  }
  if (flight->long_packet.empty()) node::append(flight->long_packet, flight->transmit.frame);
  node::append(flight->long_packet, more);
}

void Medium::open_window(NodeId device, const node::record::Receive& window, TrueTime now) {
  using Measure = node::record::Receive::Measure;
  close_window(device);
  Receivers& receivers = receivers_[device.value];
  receivers.window = window;
  if (window.aborts) cut_frames(device, now);
  if (window.measure == Measure::strongest) {
    sensings_.push_back({device, window.start, window.end});
    next_settling_ = std::min(next_settling_, window.end);
    return;
  }
  open_windows_.add(device, 0);
  if (window.measure != Measure::changes) return;
  followers_.add(device, 0);
  receivers.told.reset();
  note_level_change(window.start);
  for (const Flight& flight : flights_) {
    for (const TrueTime edge : {flight.transmit.start, flight.air_end}) {
      if (edge > window.start) note_level_change(edge);
    }
  }
  for (const TrueTime edge : impairments_.edges_after(window.start)) note_level_change(edge);
}

void Medium::close_window(NodeId device) {
  open_windows_.remove(device);
  followers_.remove(device);
  if (receivers_[device.value].window.measure == node::record::Receive::Measure::strongest)
    std::erase_if(sensings_, [device](const Sensing& sensing) { return sensing.device == device; });
}

void Medium::power_off(NodeId device, TrueTime time) {
  by_pattern_.remove(device);
  close_window(device);
  receivers_[device.value].deaf_until = {};
  cut_frames(device, time);
}

void Medium::cut_frames(NodeId device, TrueTime time) {
  for (Flight& flight : flights_) {
    if (flight.sender == device) flight.air_end = std::clamp(time, flight.transmit.start, flight.air_end);
  }
  note_level_change(time);
}

void Medium::settle_until(TrueTime time) {
  while (next_settling_ <= time) {
    const auto flight = std::find_if(flights_.begin(), flights_.end(), [this](const Flight& each) {
      return !each.settled && each.transmit.end == next_settling_;
    });
    if (flight != flights_.end()) {
      settle(*flight);
    } else if (!settle_measurement(next_settling_) && false_wakes_.next() == next_settling_) {
      settle_false_wake();
    }

    TrueTime needed_from = next_settling_;
    for (const Flight& each : flights_) {
      if (!each.settled) needed_from = std::min(needed_from, each.transmit.start);
    }
    for (const Sensing& sensing : sensings_) needed_from = std::min(needed_from, sensing.start);
    if (!level_changes_.empty()) needed_from = std::min(needed_from, *level_changes_.begin());
    std::erase_if(flights_, [&](const Flight& each) { return each.settled && each.air_end <= needed_from; });
    impairments_.forget_before(needed_from);
    find_next_settling();
  }
}

void Medium::find_next_settling() {
  next_settling_ = std::min(false_wakes_.next(), next_measurement());
  for (const Flight& flight : flights_) {
    if (!flight.settled) next_settling_ = std::min(next_settling_, flight.transmit.end);
  }
}

void Medium::settle_false_wake() {
  const TrueTime time = false_wakes_.next();
  const NodeId device = false_wakes_.take();
  if (by_pattern_.contains(device) && receivers_[device.value].deaf_until <= time) wake(device, {}, time);
}

void Medium::settle(Flight& flight) {
  const node::record::Transmit& frame = flight.transmit;
  flight.settled = true;
  find_hearings(flight);

  Fate fate = flight.air_end < frame.end ? Fate::cut : Fate::unheard;
  for (const Hearing& hearing : hearings_) fate = std::min(fate, hearing.fate);
  client_.on_frame({flight.sender, frame, flight.air_end, fate, hearings_,
                    topology_.tx_power_dbm(flight.sender) + flight.boost_db, flight.long_packet});

  for (const Hearing& hearing : hearings_) {
    if (!arrived(hearing.fate)) continue;
    if (frame.radio == node::Radio::wake) {
      wake(hearing.listener, frame.frame, frame.end);
    } else {
      close_window(hearing.listener);
      give_more_bytes(flight, hearing.listener, frame.end);
      client_.give(
          {frame.end, hearing.listener, node::input::Packet{frame.frame, as_measured(hearing.level_dbm)}});
    }
  }
}

void Medium::give_more_bytes(const Flight& flight, NodeId listener, TrueTime time) {
  node::for_each_further_frame(flight.long_packet, [&](const core::Frame& more) {
    client_.give({time, listener, node::input::MoreBytes{more}});
  });
}

void Medium::wake(NodeId listener, const core::Frame& frame, TrueTime frame_end) {
  Receivers& receivers = receivers_[listener.value];
  receivers.deaf_until = frame_end + receivers.response;
  client_.give({frame_end + receivers.wake_delay, listener, node::input::Wake{frame, frame_end}});
}

}  // namespace magpie::medium
