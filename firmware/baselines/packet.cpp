#include "baselines/packet.h"

#include "core/bits.h"

namespace magpie::baselines {
namespace {

void packet_fields(auto& io, Packet& packet) {
  io(packet.kind, 3);
  io(packet.from);
  io(packet.to);
  bool has_reading = packet.reading.has_value();
  io(has_reading, 1);
  if (has_reading) {
    core::Reading reading = packet.reading.value_or(core::Reading{});
    io(reading.sequence, 32);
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
  packet_fields(reader, packet);
  return packet;
}

void send(core::Turn& turn, Packet packet) {
  packet.from = turn.config.id;
  core::RadioCommand& radio = turn.commands.radio;
  radio.kind = core::RadioCommand::Kind::send_packet;
  core::BitWriter writer(radio.frame.bytes);
  packet_fields(writer, packet);
  radio.frame.size = static_cast<std::uint8_t>(writer.bytes_used());
  turn.commands.notes.slot_data = packet.reading.has_value();
}

void hand_over(core::Turn& turn, const Packet& packet, core::Epoch epoch, std::uint16_t slot) {
  if (turn.config.id != core::kSinkId || !packet.reading) return;
  turn.commands.reception = {packet.from, epoch, slot, 1, {*packet.reading}};
}

}  // namespace magpie::baselines
