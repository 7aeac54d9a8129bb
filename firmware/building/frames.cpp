#include "building/frames.h"

#include <algorithm>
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
constexpr unsigned type_of(const Advert& /*advert*/) { return 7; }
constexpr unsigned type_of(const Bundle& /*bundle*/) { return 0; }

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

void layout(auto& io, Advert& advert) {
  layout(io, advert.time);
  io(advert.sender.value, kDeviceBits);
  bool is_advert = true;
  io(is_advert, 1);
  io(advert.hops, kHopBits);
  if (!is_advert) advert.hops = kNoRoute;
}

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
  io(report.batch.series, Batch::kSeriesBits);
  io(report.quiet, 1);
}

/// Values lie on whole bytes, where a capture shows them.
void layout(auto& io, Bundle& bundle) {
  constexpr unsigned kAgeBits = 18;
  constexpr std::uint32_t kUnknown = (1U << kAgeBits) - 1;
  constexpr auto kScale = static_cast<std::uint32_t>(Bundle::kAgeUnit / Batch::kAgeUnit);
  io(bundle.sender);
  io(bundle.to.value, kDeviceBits);
  io(bundle.in_slot, 1);
  io(bundle.more, 1);
  for (auto& [source, batch] : bundle.runs) {
    io(source);
    io(batch.count, 3);
    io(batch.first, 24);
    io(batch.series, Batch::kSeriesBits);
    std::uint32_t age = std::min((batch.age + kScale / 2) / kScale, kUnknown);
    io(age, kAgeBits);
    batch.age = age == kUnknown ? Batch::kUnknownAge : age * kScale;
  }
  for (auto& [source, batch] : bundle.runs) {
    for (std::size_t index = 0; index < batch.count; ++index) io(batch.values[index], 16);
  }
}

void layout(auto& io, Confirmation& confirmation) {
  io(confirmation.to);
  io(confirmation.sink.value, kDeviceBits);
  io(confirmation.first, 24);
  io(confirmation.phase, Plan::kPhaseBits);
  io(confirmation.go_on, 1);
  Receipt& receipt = confirmation.receipt;
  io(receipt.relay);
  if (receipt.relay == NodeId{}) return;
  io(receipt.standing.rounds, 8);
  io(receipt.hops, kHopBits);
  io(receipt.refused, 1);
  io(receipt.session, 32);
  io(receipt.ticket, 32);
  io(receipt.arrived, 32);
}

bool is_sound(const auto& /*message*/) { return true; }
bool is_sound(const Advert& advert) { return advert.hops != kNoRoute; }
bool is_sound(const Report& report) {
  return report.batch.count > 0 && report.batch.count <= report.batch.values.size();
}
bool is_sound(const Bundle& bundle) {
  unsigned values = 0;
  for (const auto& [source, batch] : bundle.runs) {
    if (batch.count > 0 && source == NodeId{}) return false;
    values += batch.count;
  }
  return bundle.sender != NodeId{} && values <= Bundle::kValues;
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
core::Frame encode(Advert advert) { return pack(advert); }
core::Frame encode(Bundle bundle) { return pack(bundle); }

template <typename Message>
std::optional<Message> decode(const core::Frame& frame) {
  if (frame.size != kBytes<Message>) return {};
  core::BitReader reader(std::span(frame.bytes).first(frame.size));
  Message message;
  unsigned type = 0;
  reader(type, kTypeBits);
  if (type != type_of(message)) return {};
  layout(reader, message);
  if (!is_sound(message)) return {};
  return message;
}

template std::optional<Hail> decode(const core::Frame&);
template std::optional<Answer> decode(const core::Frame&);
template std::optional<Report> decode(const core::Frame&);
template std::optional<Confirmation> decode(const core::Frame&);
template std::optional<Advert> decode(const core::Frame&);
template std::optional<Bundle> decode(const core::Frame&);

}  // namespace magpie::building
