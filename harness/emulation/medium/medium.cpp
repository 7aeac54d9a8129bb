#include "medium/medium.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "manifest/image_keys.h"
#include "node/portable_exp.h"
#include "node/random.h"

namespace magpie::medium {
namespace {

constexpr std::size_t kPatterns = std::size_t{UINT16_MAX} + 1;

double power_ratio(double db) { return portable_exp(db * std::numbers::ln10 / 10); }

/// The least time from a device's event to the end of a frame that it starts.
Nanos time_to_send(const manifest::Device& device, node::Radio radio) {
  if (device.image) return flashed::shortest_frame(radio, device.image->is_provisioned());
  const node::Hardware& hardware = device.hardware;
  return hardware.event_time + (radio == node::Radio::wake ? hardware.wur_airtime : hardware.packet_airtime);
}

}  // namespace

Medium::Medium(const manifest::Manifest& manifest, Client& client)
    : client_(client),
      seed_(manifest.seed),
      capture_db_(manifest.medium.capture_db),
      shared_band_(manifest.medium.shared_band),
      topology_(manifest),
      by_pattern_(kPatterns, manifest.devices.size()),
      open_windows_(1, manifest.devices.size()) {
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

void Medium::add(FalseWakeSource source) {
  false_wakes_.add(std::move(source));
  find_next_settling();
}

void Medium::lift(std::size_t fault, TrueTime time) {
  impairments_.lift(fault, time);
  false_wakes_.lift(fault, time);
  find_next_settling();
}

TrueTime Medium::next_effect() const {
  TrueTime next = false_wakes_.next() + shortest_wake_delay_;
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
    open_windows_.remove(device);
    flights_.push_back({device, *transmit, transmit->end});
    next_settling_ = std::min(next_settling_, transmit->end);
  } else if (const auto* receive = std::get_if<node::record::Receive>(&record.what)) {
    open_windows_.add(device, 0);
    receivers.window_start = receive->start;
    receivers.window_end = receive->end;
    receivers.format = receive->format;
    if (receive->aborts) cut_frames(device, record.time);
  } else if (const auto* listen = std::get_if<node::record::Listen>(&record.what)) {
    by_pattern_.remove(device);
    if (listen->pattern) by_pattern_.add(device, listen->pattern->value);
    receivers.listening_since = record.time;
  } else if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    if (power->kind != node::record::PowerChange::Kind::boot) power_off(device, record.time);
  }
}

void Medium::power_off(NodeId device, TrueTime time) {
  by_pattern_.remove(device);
  open_windows_.remove(device);
  receivers_[device.value].deaf_until = {};
  cut_frames(device, time);
}

void Medium::cut_frames(NodeId device, TrueTime time) {
  for (Flight& flight : flights_) {
    if (flight.sender == device) flight.air_end = std::clamp(time, flight.transmit.start, flight.air_end);
  }
}

void Medium::settle_until(TrueTime time) {
  while (next_settling_ <= time) {
    const auto flight = std::find_if(flights_.begin(), flights_.end(), [this](const Flight& each) {
      return !each.settled && each.transmit.end == next_settling_;
    });
    if (flight == flights_.end()) {
      settle_false_wake();
    } else {
      settle(*flight);
    }

    TrueTime needed_from = next_settling_;
    for (const Flight& each : flights_) {
      if (!each.settled) needed_from = std::min(needed_from, each.transmit.start);
    }
    std::erase_if(flights_, [&](const Flight& each) { return each.settled && each.air_end <= needed_from; });
    impairments_.forget_before(needed_from);
    find_next_settling();
  }
}

void Medium::find_next_settling() {
  next_settling_ = false_wakes_.next();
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
  client_.on_frame({flight.sender, frame, flight.air_end, fate, hearings_});

  for (const Hearing& hearing : hearings_) {
    if (!arrived(hearing.fate)) continue;
    if (frame.radio == node::Radio::wake) {
      wake(hearing.listener, frame.frame, frame.end);
    } else {
      open_windows_.remove(hearing.listener);
      client_.give({frame.end, hearing.listener, node::input::Packet{frame.frame}});
    }
  }
}

void Medium::wake(NodeId listener, const core::Frame& frame, TrueTime frame_end) {
  Receivers& receivers = receivers_[listener.value];
  receivers.deaf_until = frame_end + receivers.response;
  client_.give({frame_end + receivers.wake_delay, listener, node::input::Wake{frame, frame_end}});
}

void Medium::find_hearings(const Flight& flight) {
  const node::record::Transmit& frame = flight.transmit;
  overlapping_.clear();
  for (const Flight& other : flights_) {
    const bool overlaps = std::max(other.transmit.start, frame.start) < std::min(other.air_end, frame.end);
    if (&other != &flight && overlaps && (shared_band_ || other.transmit.radio == frame.radio)) {
      overlapping_.push_back(&other);
    }
  }

  hearings_.clear();
  const auto hear = [&](NodeId listener) __attribute__((always_inline)) {
    const bool far = topology_.far_apart(flight.sender, listener, frame.radio);
    const Fate fate = far ? Fate::out_of_range : fate_at(flight, listener);
    // Field by field: copying it whole would stall on the two stores that have just made it.
    Hearing& hearing = hearings_.emplace_back();
    hearing.listener = listener;
    hearing.fate = fate;
  };
  if (frame.radio == node::Radio::wake) {
    by_pattern_.for_each(frame.pattern.value, [&](NodeId listener) {
      if (listener != flight.sender && receivers_[listener.value].listening_since <= frame.start) {
        hear(listener);
      }
    });
    return;
  }
  open_windows_.for_each(0, [&](NodeId listener) {
    const Receivers& receivers = receivers_[listener.value];
    if (receivers.window_end < frame.end) {
      open_windows_.remove(listener);
    } else if (listener != flight.sender && receivers.window_start <= frame.start &&
               receivers.format == frame.pattern.value) {
      hear(listener);
    }
  });
}

std::optional<double> Medium::level_db(NodeId sender, NodeId listener,
                                       const node::record::Transmit& frame) const {
  if (!impairments_.empty() && impairments_.separates(sender, listener, frame)) return {};
  return topology_.level_db(sender, listener, frame.radio, frame.start);
}

Fate Medium::fate_at(const Flight& flight, NodeId listener) {
  const node::record::Transmit& frame = flight.transmit;
  const std::optional<double> level = level_db(flight.sender, listener, frame);
  if (!level) return Fate::out_of_range;
  if (flight.air_end < frame.end) return Fate::cut;
  if (frame.radio == node::Radio::wake && receivers_[listener.value].deaf_until > frame.start) {
    return Fate::deaf;
  }
  const Fate fate = contend(flight, listener, *level);
  if (!arrived(fate)) return fate;
  if (impairments_.jams(listener, frame)) return Fate::jammed;
  if (impairments_.drops(listener, frame)) return Fate::lost;
  if (const double loss = topology_.loss(flight.sender, listener, frame.start); loss > 0) {
    const std::uint64_t link = Random(seed_, flight.sender.value << 16U | listener.value, "loss").next();
    if (Random(link, frame.start.time_since_epoch().count(), "").chance(loss)) return Fate::lost;
  }
  return fate;
}

Fate Medium::contend(const Flight& flight, NodeId listener, double signal_db) const {
  const auto own = [listener](const Flight* other) { return other->sender == listener; };
  if (std::any_of(overlapping_.begin(), overlapping_.end(), own)) return Fate::half_duplex;

  bool contended = false;
  double interference = 0;  // Relative to the signal.
  for (const Flight* other : overlapping_) {
    const std::optional<double> level = level_db(other->sender, listener, flight.transmit);
    if (!level) continue;
    if (!capture_db_ || *level >= signal_db) return Fate::collision;
    contended = true;
    interference += power_ratio(*level - signal_db + *capture_db_);
  }
  if (!contended) return Fate::received;
  return interference <= 1 ? Fate::captured : Fate::collision;
}

}  // namespace magpie::medium
