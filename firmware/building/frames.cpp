#include "building/frames.h"

#include <type_traits>

#include "core/bits.h"

namespace magpie::building {
namespace {

constexpr unsigned kTypeBits = 3;
/// Further sinks follow the last reporter, so their IDs need a bit more.
constexpr unsigned kDeviceBits = core::kIdBits + 1;

// These follow on from the types of core/wire.cpp.
constexpr unsigned type_of(const Hail& /*hail*/) { return 6; }
constexpr unsigned type_of(const Report& /*report*/) { return 5; }
constexpr unsigned type_of(const Confirmation& /*confirmation*/) { return 6; }
constexpr unsigned type_of(const Answer& /*answer*/) { return 7; }

template <typename Message>
constexpr std::uint8_t kBytes = std::is_same_v<Message, Hail> ? core::kWakeFrameBytes : core::kPacketBytes;

void layout(auto& io, TimeOffer& time) {
  io(time.phase, Plan::kPhaseBits);
  io(time.origin.value, kDeviceBits);
  io(time.standing.rounds, 8);
}

void layout(auto& io, Hail& hail) {
  layout(io, hail.time);
  io(hail.odds, 3);
}

void layout(auto& io, Answer& answer) { layout(io, answer.time); }

void layout(auto& io, Report& report) {
  io(report.source);
  layout(io, report.time);
  io(report.addressed, 1);
  io(report.in_slot, 1);
  io(report.more, 1);
  io(report.batch.first, 24);
  io(report.batch.age, 24);
  io(report.batch.count, 4);
  for (std::uint16_t& value : report.batch.values) io(value, 16);
}

void layout(auto& io, Confirmation& confirmation) {
  io(confirmation.to);
  io(confirmation.sink.value, kDeviceBits);
  io(confirmation.first, 24);
  io(confirmation.phase, Plan::kPhaseBits);
  io(confirmation.go_on, 1);
}

template <typename Message>
core::Frame pack(Message& message) {
  core::Frame frame{.size = kBytes<Message>};
  core::BitWriter writer(std::span(frame.bytes).first(frame.size));
  writer(type_of(message), kTypeBits);
  layout(writer, message);
  return frame;
}

}  // namespace

core::Frame encode(Hail hail) { return pack(hail); }
core::Frame encode(Answer answer) { return pack(answer); }
core::Frame encode(Report report) { return pack(report); }
core::Frame encode(Confirmation confirmation) { return pack(confirmation); }

template <typename Message>
std::optional<Message> decode(const core::Frame& frame) {
  if (frame.size != kBytes<Message>) return {};
  core::BitReader reader(std::span(frame.bytes).first(frame.size));
  Message message;
  unsigned type = 0;
  reader(type, kTypeBits);
  if (type != type_of(message)) return {};
  layout(reader, message);
  if constexpr (std::is_same_v<Message, Report>) {
    if (message.batch.count == 0 || message.batch.count > message.batch.values.size()) return {};
  }
  return message;
}

template std::optional<Hail> decode(const core::Frame&);
template std::optional<Answer> decode(const core::Frame&);
template std::optional<Report> decode(const core::Frame&);
template std::optional<Confirmation> decode(const core::Frame&);

}  // namespace magpie::building
