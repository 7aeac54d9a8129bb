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
  io(advert.beacon, 1);
  io(advert.busy, 1);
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
  io(confirmation.beacons_wanted, 1);
  if (receipt.relay == NodeId{}) return;
  io(receipt.standing.rounds, 8);
  io(receipt.hops, kHopBits);
  io(receipt.refused, 1);
  io(receipt.session, 32);
  io(receipt.ticket, 32);
  io(receipt.arrived, 32);
  io(receipt.clock.reading, RelayClock::kBits);
  io(receipt.clock.rate, 16);
}

/// After the frame: a byte that says how many further values the readings of two batches have, and those.
void further_layout(auto& io, auto& first, auto& second) {
  io(first.further[0].count, 4);
  io(second.further[0].count, 4);
  for (auto* batch : {&first, &second}) {
    const std::size_t count = std::min<std::size_t>(batch->further[0].count, core::FurtherValues::kMost);
    for (auto& further : std::span(batch->further.data(), batch->count)) {
      for (std::size_t index = 0; index < count; ++index) io(further.values[index], 16);
    }
  }
}

bool read_further(std::span<const std::uint8_t> bytes, Batch& first, Batch& second) {
  core::BitReader reader(bytes);
  further_layout(reader, first, second);
  std::size_t size = 1;
  for (Batch* batch : {&first, &second}) {
    const std::uint16_t count = batch->further[0].count;
    if (count > core::FurtherValues::kMost) return false;
    for (core::FurtherValues& further : batch->further) further.count = count;
    size += std::size_t{2} * count * batch->count;
  }
  return size == bytes.size();
}

bool read_further(std::span<const std::uint8_t> /*bytes*/, auto& /*message*/) { return false; }
bool read_further(std::span<const std::uint8_t> bytes, Report& report) {
  Batch none;
  return read_further(bytes, report.batch, none);
}
bool read_further(std::span<const std::uint8_t> bytes, Bundle& bundle) {
  return read_further(bytes, bundle.runs[0].batch, bundle.runs[1].batch);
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

void Outbox::send(core::Turn& turn, const Report& report) { send(turn, encode(report), report.batch, {}); }
void Outbox::send(core::Turn& turn, const Bundle& bundle) {
  send(turn, encode(bundle), bundle.runs[0].batch, bundle.runs[1].batch);
}

void Outbox::send(core::Turn& turn, const core::Frame& frame, const Batch& first, const Batch& second) {
  if (first.further[0].count == 0 && second.further[0].count == 0) return building::send(turn, frame);
  std::copy(frame.bytes.begin(), frame.bytes.end(), bytes_.begin());
  core::BitWriter writer(std::span{bytes_}.subspan(frame.size));
  further_layout(writer, first, second);
  turn.commands.radio = {.kind = core::RadioCommand::Kind::send_packet,
                         .long_packet = std::span(bytes_).first(frame.size + writer.bytes_used())};
}

template <typename Message>
std::optional<Message> decode(std::span<const std::uint8_t> bytes) {
  const bool beacon = std::is_same_v<Message, Advert> && bytes.size() == Plan::kBeaconBytes;
  if (bytes.size() < kBytes<Message> && !beacon) return {};
  core::BitReader reader(bytes);
  Message message;
  unsigned type = 0;
  reader(type, kTypeBits);
  if (type != type_of(message)) return {};
  layout(reader, message);
  if (!is_sound(message)) return {};
  if (bytes.size() > kBytes<Message> && !read_further(bytes.subspan(kBytes<Message>), message)) return {};
  return message;
}

template std::optional<Hail> decode(std::span<const std::uint8_t>);
template std::optional<Answer> decode(std::span<const std::uint8_t>);
template std::optional<Report> decode(std::span<const std::uint8_t>);
template std::optional<Confirmation> decode(std::span<const std::uint8_t>);
template std::optional<Advert> decode(std::span<const std::uint8_t>);
template std::optional<Bundle> decode(std::span<const std::uint8_t>);

}  // namespace magpie::building
