#include "core/wire.h"

#include <algorithm>

#include "core/assert.h"
#include "core/bits.h"
#include "core/fields.h"

namespace magpie::core {

void fields(auto& io, Beacon& beacon) {
  io(beacon.from);
  io(beacon.root);
  io(beacon.has_room, 1);
  io(beacon.seeking, 1);
}

void route_fields(auto& io, auto& message) {
  io(message.from);
  io(message.to);
  io(message.root);
}

void fields(auto& io, Call& call) {
  route_fields(io, call);
  io(call.counter, 8);
  io(call.purpose, 2);
}

void fields(auto& io, Answer& answer) {
  route_fields(io, answer);
  io(answer.counter, 8);
}

void fields(auto& io, Sync& sync) {
  io(sync.issuer);
  io(sync.index, Sync::kIndexBits);
  fields(io, sync.plan);
}

void fields(auto& io, Notify& notify) {
  io(notify.from);
  io(notify.issuer);
  io(notify.epoch);
  io(notify.multiple.code, 8);
}

void fields(auto& io, Roster& roster) {
  route_fields(io, roster);
  io(roster.claim, 2);
  io(roster.relayed, 1);
  fields(io, roster.subtree);
  io(roster.quantile.code, 8);
  fields(io, roster.time);
}

void fields(auto& io, Range& range) {
  route_fields(io, range);
  io(range.accepted, 1);
  io(range.ack_wanted, 1);
  io(range.depth, 8);
  fields(io, range.version);
  fields(io, range.slots);
  io(range.slots_in_use, kIdBits);
  fields(io, range.time);
}

/// 18 bits count units of an Age, up to 7 hours, or with a 19th bit set 64 of them, up to 19 days.
void fields(auto& io, Age& age) {
  constexpr unsigned kBits = 18;
  constexpr std::uint32_t kMost = (1U << kBits) - 1;
  constexpr std::uint32_t kCoarseUnits = 64;
  bool coarse = age.units > kMost;
  std::uint32_t count = coarse ? std::min(age.units / kCoarseUnits, kMost) : age.units;
  io(count, kBits);
  io(coarse, 1);
  age = !coarse ? Age{count} : count == kMost ? Age{} : Age{count * kCoarseUnits + kCoarseUnits / 2};
}

void fields(auto& io, Data& data) {
  Reception& reception = data.reception;
  io(reception.source);
  io(reception.epoch);
  io(reception.slot, kIdBits);
  io(data.slots_in_use, kIdBits);
  io(data.confirm, 1);
  io(data.repeats, 4);
  io(reception.count, 4);
  io(reception.readings[0].sequence, 32);
  for (std::uint32_t i = 0; i < std::min<std::size_t>(reception.count, Reception::kMaxReadings); ++i) {
    reception.readings[i].sequence = reception.readings[0].sequence + i;
    io(reception.readings[i].value, 16);
  }
  io(data.home);
  io(data.any_sink, 1);
  io(data.timed, 1);
  if (!data.timed) return;
  for (std::uint32_t i = 0; i < std::min(reception.count, data.capacity()); ++i)
    fields(io, reception.readings[i].age);
}

void fields(auto& io, Confirmation& confirmation) {
  io(confirmation.to);
  io(confirmation.next, 32);
  io(confirmation.from);
}

namespace {

constexpr unsigned kTypeBits = 3;

bool plausible(const auto& /*message*/) { return true; }
bool plausible(const Call& call) { return call.purpose <= Call::Purpose::farewell; }
bool plausible(const Data& data) {
  return data.reception.count <= data.capacity() && data.repeats <= data.reception.count;
}
bool plausible(const Range& range) { return range.slots.size == 0 || range.slots.first > 0; }
bool plausible(const Roster& roster) {
  return roster.claim <= Roster::Claim::child && roster.subtree.progress <= Progress::confirmed;
}

template <typename... Messages>
Frame encode(std::variant<std::monostate, Messages...>& message, std::uint8_t size) {
  Frame frame{.size = size};
  BitWriter writer({frame.bytes.data(), size});
  writer(static_cast<std::uint8_t>(message.index()), kTypeBits);
  const auto write = [&](auto* alternative) {
    if (alternative != nullptr) fields(writer, *alternative);
  };
  (write(std::get_if<Messages>(&message)), ...);
  MAGPIE_ASSERT(writer.bytes_used() <= size);
  return frame;
}

template <typename... Messages>
void decode(const Frame& frame, std::size_t size, std::variant<std::monostate, Messages...>& message) {
  if (frame.size != size) return;
  BitReader reader({frame.bytes.data(), size});
  unsigned type = 0;
  reader(type, kTypeBits);
  const auto read = [&](auto& alternative) {
    fields(reader, alternative);
    if (!plausible(alternative)) message.template emplace<std::monostate>();
  };
  unsigned candidate = 0;
  ((++candidate == type ? read(message.template emplace<Messages>()) : void()), ...);
}

}  // namespace

Frame encode_wake(WakeMessage message) { return encode(message, kWakeFrameBytes); }
Frame encode_packet(PacketMessage message) { return encode(message, kPacketBytes); }

WakeMessage decode_wake(const Frame& frame) {
  WakeMessage message;
  decode(frame, kWakeFrameBytes, message);
  return message;
}

PacketMessage decode_packet(const Frame& frame) {
  PacketMessage message;
  decode(frame, kPacketBytes, message);
  return message;
}

}  // namespace magpie::core
