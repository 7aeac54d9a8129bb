#include "cluster/brief_wire.h"

#include <bit>
#include <cstring>
#include <span>

#include "cluster/wire.h"

namespace magpie::cluster {
namespace {

namespace record = node::record;

using Word = std::uint64_t;
using Words = google::protobuf::RepeatedField<Word>;

/// A record's first word. Its time follows, and for a frame the start, the end and the bytes.
struct Head {
  enum Kind : std::uint8_t { in_report, sensor_read, listen, wake_frame, packet, slot_packet };
  Kind kind = in_report;
  std::uint8_t frame_size = 0;
  NodeId device;
  std::uint16_t value = 0;  ///< The sensor's, or the pattern.
  core::Millivolts voltage;
};

constexpr std::size_t words_for(std::size_t bytes) { return (bytes + sizeof(Word) - 1) / sizeof(Word); }
Word word_of(TrueTime time) { return static_cast<Word>(time.time_since_epoch().count()); }

/// Returns whether the record has a brief form.
bool put_briefly(const node::Record& from, Words& words) {
  const auto begin = [&](Head head) {
    head.device = from.device;
    words.Add(std::bit_cast<Word>(head));
    words.Add(word_of(from.time));
  };
  const auto* sent = std::get_if<record::Transmit>(&from.what);
  const auto* tuned = std::get_if<record::Listen>(&from.what);
  if (const auto* read = std::get_if<record::SensorRead>(&from.what)) {
    begin({.kind = Head::sensor_read, .value = read->value});
  } else if (tuned != nullptr && tuned->pattern) {
    begin({.kind = Head::listen, .value = tuned->pattern->value});
  } else if (sent != nullptr && (sent->radio == node::Radio::main || !sent->slot_data)) {
    const Head::Kind on_main = sent->slot_data ? Head::slot_packet : Head::packet;
    begin({.kind = sent->radio == node::Radio::wake ? Head::wake_frame : on_main,
           .frame_size = sent->frame.size,
           .value = sent->pattern.value,
           .voltage = sent->voltage});
    words.Add(word_of(sent->start));
    words.Add(word_of(sent->end));
    const auto bytes = std::bit_cast<std::array<Word, words_for(core::kPacketBytes)>>(sent->frame.bytes);
    for (const Word word : std::span(bytes).first(words_for(sent->frame.size))) words.Add(word);
  } else {
    return false;
  }
  return true;
}

class WordReader {
 public:
  explicit WordReader(const Words& words) : rest_(words.data(), static_cast<std::size_t>(words.size())) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }
  std::span<const Word> take(std::size_t count) {
    if (count > rest_.size()) throw Malformed("a record that is cut short");
    return std::exchange(rest_, rest_.subspan(count)).first(count);
  }
  TrueTime take_time() { return decode_time(static_cast<std::int64_t>(take(1)[0])); }

 private:
  std::span<const Word> rest_;
};

record::Transmit take_frame(Head head, WordReader& words) {
  const bool wake = head.kind == Head::wake_frame;
  if (head.frame_size > (wake ? core::kWakeFrameBytes : core::kPacketBytes))
    throw Malformed("a frame too long for its radio");
  record::Transmit sent{.radio = wake ? node::Radio::wake : node::Radio::main,
                        .pattern = {head.value},
                        .frame = {.size = head.frame_size},
                        .start = words.take_time(),
                        .end = words.take_time(),
                        .voltage = head.voltage,
                        .slot_data = head.kind == Head::slot_packet};
  std::memcpy(sent.frame.bytes.data(), words.take(words_for(head.frame_size)).data(), head.frame_size);
  return sent;
}

node::Record take_brief(Head head, WordReader& words) {
  const TrueTime time = words.take_time();
  if (head.kind == Head::sensor_read) return {time, head.device, record::SensorRead{head.value}};
  if (head.kind == Head::listen) return {time, head.device, record::Listen{core::WakePattern{head.value}}};
  if (head.kind > Head::slot_packet) throw Malformed("an unknown kind");
  return {time, head.device, take_frame(head, words)};
}

}  // namespace

void encode_briefly(const node::Report& report, v1::LegReport& message) {
  node::Report rest{.next_event = report.next_event};
  Words& words = *message.mutable_brief_records();
  words.Reserve(static_cast<int>(report.records.size() * 5));
  for (const node::Record& each : report.records) {
    if (put_briefly(each, words)) continue;
    words.Add(std::bit_cast<Word>(Head{}));
    rest.records.push_back(each);
  }
  encode(rest, *message.mutable_report());
}

void decode_brief(const v1::LegReport& message, node::Report& report) {
  node::Report rest;
  decode(message.report(), rest);
  report.next_event = rest.next_event;
  auto next = rest.records.begin();
  for (WordReader words(message.brief_records()); !words.done();) {
    const auto head = std::bit_cast<Head>(words.take(1)[0]);
    if (head.kind == Head::in_report && next == rest.records.end()) throw Malformed("too few records");
    report.records.push_back(head.kind == Head::in_report ? *next++ : take_brief(head, words));
  }
  if (next != rest.records.end()) throw Malformed("a record without a place");
}

}  // namespace magpie::cluster
