// What becomes of a frame at each of its listeners.
#include <algorithm>
#include <cstdlib>
#include <limits>

#include "medium/medium.h"
#include "node/random.h"

namespace magpie::medium {
namespace {

std::int64_t offset_hz(const node::record::Receive& window, const node::record::Transmit& frame) {
  return 1000 * (std::int64_t{frame.carrier_khz} - window.carrier_khz);
}

}  // namespace

bool Medium::is_in_time_and_tune(const node::record::Receive& window, const node::record::Transmit& frame) {
  return window.start <= frame.start + std::chrono::microseconds{frame.spare_preamble_us} &&
         4 * std::abs(offset_hz(window, frame)) <= window.filter_hz;
}

void Medium::find_overlapping(const node::record::Transmit& during, const Flight* but) {
  overlapping_.clear();
  for (const Flight& other : flights_) {
    const bool overlaps = std::max(other.transmit.start, during.start) < std::min(other.air_end, during.end);
    if (&other != but && overlaps && (shared_band_ || other.transmit.radio == during.radio)) {
      overlapping_.push_back(&other);
    }
  }
}

void Medium::find_hearings(const Flight& flight) {
  const node::record::Transmit& frame = flight.transmit;
  find_overlapping(frame, &flight);
  hearings_.clear();
  const std::optional<double> range = topology_.range_squared(frame.radio, flight.boost_db);
  const auto hear = [&](NodeId listener) __attribute__((always_inline)) {
    // Field by field: copying it whole would stall on the stores that have just made it.
    Hearing& hearing = hearings_.emplace_back();
    hearing.listener = listener;
    hearing.fate = Fate::out_of_range;
    if (topology_.far_apart(flight.sender, listener, range)) return;
    if (const auto level = level_above(topology_.floor_dbm(listener, frame.radio), flight, listener, frame)) {
      hearing.level_dbm = static_cast<float>(level->dbm());
      hearing.fate = fate_at(flight, listener, level->db);
    }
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
    const node::record::Receive& window = receivers_[listener.value].window;
    if (window.end < frame.end) {
      open_windows_.remove(listener);
    } else if (listener != flight.sender && window.format == frame.pattern.value &&
               is_in_time_and_tune(window, frame)) {
      hear(listener);
    }
  });
}

std::optional<Level> Medium::level_above(double floor_dbm, const Flight& flight, NodeId listener,
                                         const node::record::Transmit& during) const {
  if (!impairments_.empty() && impairments_.separates(flight.sender, listener, during)) return {};
  std::optional<Level> level =
      topology_.level_above(floor_dbm - flight.boost_db, flight.sender, listener, during.radio, during.start);
  if (level) level->db += flight.boost_db;
  return level;
}

double Medium::draw(const Flight& flight, NodeId listener, std::string_view purpose) const {
  const std::uint64_t link = Random(seed_, flight.sender.value << 16U | listener.value, purpose).next();
  return Random(link, flight.transmit.start.time_since_epoch().count(), "").uniform();
}

Fate Medium::fate_at(const Flight& flight, NodeId listener, double signal_db) {
  const node::record::Transmit& frame = flight.transmit;
  const auto own = [listener](const Flight* other) { return other->sender == listener; };
  if (flight.air_end < frame.end) return Fate::cut;
  if (frame.radio == node::Radio::wake && receivers_[listener.value].deaf_until > frame.start) {
    return Fate::deaf;
  }
  if (std::any_of(overlapping_.begin(), overlapping_.end(), own)) return Fate::half_duplex;
  const Fate fate =
      physical_ ? demodulate(flight, listener, signal_db) : contend(flight, listener, signal_db);
  if (!arrived(fate)) return fate;
  if (impairments_.jams(listener, frame)) return Fate::jammed;
  if (impairments_.drops(listener, frame)) return Fate::lost;
  const double loss = topology_.loss(flight.sender, listener, frame.start);
  return loss > 0 && draw(flight, listener, "loss") < loss ? Fate::lost : fate;
}

Fate Medium::contend(const Flight& flight, NodeId listener, double signal_db) const {
  const node::record::Transmit& frame = flight.transmit;
  const node::record::Receive& window = receivers_[listener.value].window;
  bool contended = false;
  double interference = 0;  // Relative to the signal.
  for (const Flight* other : overlapping_) {
    if (frame.radio == node::Radio::main && std::abs(offset_hz(window, other->transmit)) >= window.filter_hz)
      continue;
    const auto level = level_above(topology_.floor_dbm(listener, frame.radio), *other, listener, frame);
    if (!level) continue;
    if (!capture_db_ || level->db >= signal_db) return Fate::collision;
    contended = true;
    interference += power_ratio(level->db - signal_db + *capture_db_);
  }
  if (!contended) return Fate::received;
  return interference <= 1 ? Fate::captured : Fate::collision;
}

void Medium::gather_interference(NodeId listener, const node::record::Transmit& during,
                                 double reference_dbm) {
  const node::record::Receive& window = receivers_[listener.value].window;
  interference_.clear();
  for (const Flight* other : overlapping_) {
    if (other->sender == listener) continue;
    const auto level = level_above(std::numeric_limits<double>::lowest(), *other, listener, during);
    if (!level) continue;
    // The wake-up receiver has no filter.
    const std::int64_t offset = during.radio == node::Radio::wake ? 0 : offset_hz(window, other->transmit);
    if (!physical_ && std::abs(offset) >= window.filter_hz) continue;
    interference_.push_back(
        {other->transmit.start, other->air_end,
         power_ratio(level->dbm() - rejection_db(offset, window.filter_hz) - reference_dbm)});
  }
}

Fate Medium::demodulate(const Flight& flight, NodeId listener, double signal_dbm) {
  const node::record::Transmit& frame = flight.transmit;
  const double margin_db = signal_dbm - topology_.sensitivity_dbm(listener, frame.radio);
  const Reception reception(frame, margin_db, receivers_[listener.value].window.filter_hz);
  // One draw serves both, so that a collision is a frame that would have arrived but for the others.
  const double chance = draw(flight, listener, "noise");
  if (chance >= reception.survival()) return margin_db < -kHalfwayDb ? Fate::out_of_range : Fate::lost;
  gather_interference(listener, frame, signal_dbm);
  if (interference_.empty()) return Fate::received;
  if (chance >= reception.survival(interference_)) return Fate::collision;
  const auto stands_out = [&](const Interference& other) { return other.power > reception.noise(); };
  return std::any_of(interference_.begin(), interference_.end(), stands_out) ? Fate::captured
                                                                             : Fate::received;
}

}  // namespace magpie::medium
