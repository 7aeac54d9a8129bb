#include "baselines/packet.h"

#include <algorithm>

#include "core/bits.h"
#include "core/sampler.h"

namespace magpie::baselines {
namespace {

/// With a period, a sequence number leaves a byte to the reading's age, or a beacon would have no room.
void timed_fields(auto& io, core::Reading& reading) {
  constexpr std::uint32_t kUnknown = (1U << 24U) - 1;
  std::uint32_t units = std::min(reading.age.units, kUnknown);
  io(reading.sequence, 24);
  io(units, 24);
  reading.age = units == kUnknown ? core::Age{} : core::Age{units};
}

void packet_fields(auto& io, Packet& packet, const core::Config& config) {
  io(packet.kind, 3);
  io(packet.from);
  io(packet.to);
  bool has_reading = packet.reading.has_value();
  io(has_reading, 1);
  if (has_reading) {
    core::Reading reading = packet.reading.value_or(core::Reading{});
    if (core::periodic(config)) {
      timed_fields(io, reading);
    } else {
      io(reading.sequence, 32);
    }
    io(reading.value, 16);
    packet.reading = reading;
  }
  if (packet.kind == Packet::Kind::beacon) {
    packet.model.fields(io);
  } else {
    io(packet.interval.us, 40);
    io(packet.neighbour_heard, 1);
  }
}

}  // namespace

std::optional<Packet> received(const core::Turn& turn) {
  if (turn.event.kind != core::EventKind::packet) return {};
  Packet packet;
  core::BitReader reader(turn.event.frame.bytes);
  packet_fields(reader, packet, turn.config);
  return packet;
}

void send(core::Turn& turn, Packet packet) {
  packet.from = turn.config.id;
  core::RadioCommand& radio = turn.commands.radio;
  radio.kind = core::RadioCommand::Kind::send_packet;
  core::BitWriter writer(radio.frame.bytes);
  packet_fields(writer, packet, turn.config);
  radio.frame.size = static_cast<std::uint8_t>(writer.bytes_used());
  turn.commands.notes.slot_data = packet.reading.has_value();
}

void hand_over(core::Turn& turn, const Packet& packet, core::Epoch epoch, std::uint16_t slot) {
  if (!turn.config.is_sink() || !packet.reading) return;
  turn.commands.reception = {packet.from, epoch, slot, 1, {*packet.reading}};
}

}  // namespace magpie::baselines
