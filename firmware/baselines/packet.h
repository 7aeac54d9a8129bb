// The one main-radio packet of the baselines.
#pragma once

#include <cstdint>
#include <optional>

#include "baselines/charge_model.h"
#include "core/port.h"
#include "core/turn.h"

namespace magpie::baselines {

struct Packet {
  enum class Kind : std::uint8_t {
    beacon,    ///< To whoever listens, with the sender's model.
    ack,       ///< Of a beacon. `interval` runs from that beacon's start to the next encounter.
    data,      ///< To the coordinator, in the sender's slot.
    ask_time,  ///< To the coordinator. In a slot, it too carries a reading.
    time,      ///< From the coordinator. The next cycle starts `interval` after this packet does.
  };
  Kind kind = Kind::beacon;
  core::NodeId from, to;
  std::optional<core::Reading> reading;
  ChargeModel model;
  core::Duration interval;
  bool neighbour_heard = false;  ///< time: another reporter sent within the last cycle.
};

/// The packet that caused this event, if any.
std::optional<Packet> received(const core::Turn& turn);
/// A packet with a reading is marked as data for the checker.
void send(core::Turn& turn, Packet packet);
/// At the sink, gives the packet's reading to the host.
void hand_over(core::Turn& turn, const Packet& packet, core::Epoch epoch = {}, std::uint16_t slot = 0);

/// Whether the radio's window ended with this event.
inline bool window_ended(const core::Turn& turn) {
  return turn.event.kind == core::EventKind::packet || turn.event.kind == core::EventKind::timeout;
}

/// From a packet's end to the latest end of its immediate reply.
inline core::Duration reply_window(const core::Config& config) {
  return config.packet_airtime + config.timing_noise * 3 + config.action_delay;
}
/// When to give the command for a reply, leaving its addressee time to open a window.
inline core::LocalTime reply_at(const core::Turn& turn) { return turn.now() + turn.config.timing_noise; }

/// How far two clocks may have come apart, `age` after they were compared.
inline core::Duration clock_error(const core::Config& config, core::Duration age) {
  return age * (std::int64_t{2} * config.drift_ppm) / 1'000'000 + config.timing_noise * 2;
}

/// Numbers the latest sensor sample by the time at which it was asked for.
inline core::Reading reading_of(const core::Turn& turn, core::LocalTime sampled) {
  return {static_cast<std::uint32_t>(sampled.since_zero / core::milliseconds(1)), turn.event.sensor};
}

}  // namespace magpie::baselines
