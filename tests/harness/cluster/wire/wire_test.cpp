// The wire format, round trips, and bad messages: all without sockets.
#include "cluster/wire.h"

#include <gmock/gmock.h>

#include "harness/emulation/run/findings.h"
#include "wired.h"

namespace magpie::cluster {
namespace {

using namespace std::chrono_literals;

TEST(Wire, ListeningReportersTakeOneRoundTripForEachWakeDelay) {
  const auto manifest =
      manifest::load_text("{duration: 30s, reporters: 4, harvest: {power: 2mW}, sink: {always_ready: true}}");
  Traffic traffic;
  const run::Result result = emulate_wired(manifest, 1, 1, traffic);
  EXPECT_EQ(result.digest, run::emulate(manifest).digest);
  // Each packet that a reporter waits for while the tree forms costs a trip or two of its own.
  const std::size_t exchanges = result.frames.total(node::Radio::main) - result.slots.delivered;
  ASSERT_GT(result.slots.delivered, 100U);
  EXPECT_LE(traffic.grants, 30s / 113ms + 3 * exchanges);
}

TEST(Wire, DeafReportersTakeOneRoundTripForEachSecondOfLead) {
  const auto manifest = manifest::load_text(
      "{duration: 30s, reporters: 4, harvest: {power: 2mW}, reporting: {every: 200ms}, protocol: {name: "
      "aloha}}");
  Traffic traffic;
  const run::Result result = emulate_wired(manifest, 1, 1, traffic);
  EXPECT_EQ(result.digest, run::emulate(manifest).digest);
  ASSERT_GT(result.readings.delivered, 100U);
  EXPECT_LE(traffic.grants, 30U);
}

/// Gives one integer field, anywhere in the message, a value that is likely to be an edge case.
void garble(google::protobuf::Message& root, Random& random) {
  using Field = google::protobuf::FieldDescriptor;
  constexpr std::array<std::int64_t, 8> kValues{0, 1, 3, 4, 65535, -1, INT32_MAX, INT64_MAX / 2};
  google::protobuf::Message* message = &root;
  for (;;) {
    const auto& reflection = *message->GetReflection();
    if (message->GetDescriptor()->field_count() == 0) return;
    const Field* field = message->GetDescriptor()->field(
        static_cast<int>(random.below(message->GetDescriptor()->field_count())));
    const std::int64_t value = kValues[random.below(kValues.size())];
    if (field->is_repeated()) return reflection.ClearField(message, field);
    switch (field->cpp_type()) {
      case Field::CPPTYPE_MESSAGE: message = reflection.MutableMessage(message, field); continue;
      case Field::CPPTYPE_INT64: return reflection.SetInt64(message, field, value);
      case Field::CPPTYPE_UINT32:
        return reflection.SetUInt32(message, field, static_cast<std::uint32_t>(value));
      case Field::CPPTYPE_ENUM: return reflection.SetEnumValue(message, field, static_cast<int>(value));
      case Field::CPPTYPE_BOOL: return reflection.SetBool(message, field, value != 0);
      case Field::CPPTYPE_STRING: return reflection.SetString(message, field, std::string(value & 63, 'x'));
      default: return;
    }
  }
}

TEST(Wire, GarbledRecordsBreakARunButNeverCrashIt) {
  const auto manifest = manifest::load_text("{duration: 8s, reporters: 3, harvest: {power: 2mW}}");
  constexpr int kRuns = 100;
  int refused = 0;
  for (std::uint64_t seed = 0; seed < kRuns; ++seed) {
    Random random(seed, 0, "garble");
    Traffic traffic{.damage = [&](Answer& answer) {
      if (!answer.front().has_report()) return;
      for (v1::Record& record : *answer.front().mutable_report()->mutable_records()) {
        if (!random.chance(record.has_status() ? 0.1 : 0.01)) continue;
        const auto* kind = v1::Record::descriptor()->FindFieldByNumber(record.what_case());
        const bool inside = kind->message_type() != nullptr && random.chance(0.8);
        garble(inside ? *v1::Record::GetReflection()->MutableMessage(&record, kind) : record, random);
      }
    }};
    refused += emulate_wired(manifest, 1, 1, traffic).ending == run::Ending::broken ? 1 : 0;
  }
  EXPECT_GT(refused, kRuns / 4);
}

TEST(Wire, NotesAndReadingsKeepEveryField) {
  const core::Notes notes{.aligned = true, .time_taken = true, .reading_dropped = true};
  const core::Drop drop{300, core::DropCause::unconfirmed};
  const core::Reception reception{{3}, {4}, 5, 2, {{{70'000, 9, {0}}, {70'001, 10}}}};
  node::Report arrived;
  read_report(report_answer({.records = {{{}, {1}, node::record::Noted{drop, notes}},
                                         {{}, {1}, node::record::Delivered{reception}}}}),
              arrived);
  const auto& noted = std::get<node::record::Noted>(arrived.records.at(0).what);
  EXPECT_TRUE(noted.notes == notes && noted.drop == drop);
  const core::Reception& delivered = std::get<node::record::Delivered>(arrived.records.at(1).what).reception;
  ASSERT_EQ(delivered.count, 2);
  EXPECT_EQ(delivered.readings[0].age.units, 0U);
  EXPECT_EQ(delivered.readings[1].age.units, core::Age{}.units);
  EXPECT_EQ(delivered.readings[1].sequence, 70'001U);
}

TEST(Pieces, AReportOfAnyLengthArrivesWholeAndInOrder) {
  for (const std::size_t count : {std::size_t{0}, kMostRecordsPerPiece, kMostRecordsPerPiece + 1}) {
    node::Report sent{.next_event = TrueTime{1s}};
    for (std::size_t i = 0; i < count; ++i)
      sent.records.push_back({TrueTime{Nanos{i}}, {1}, node::record::ClockLost{}});
    const Answer answer = report_answer(sent);
    EXPECT_EQ(answer.size(), count > kMostRecordsPerPiece ? 2 : 1);
    node::Report arrived;
    read_report(answer, arrived);
    EXPECT_EQ(arrived.next_event, sent.next_event);
    EXPECT_TRUE(
        std::ranges::equal(arrived.records, sent.records, {}, &node::Record::time, &node::Record::time));
  }
}

TEST(Pieces, StatesOfAnySizeArriveWhole) {
  std::vector<node::DeviceState> sent;
  for (const std::size_t size :
       {kMostStateBytesPerPiece, std::size_t{1}, 3 * kMostStateBytesPerPiece, std::size_t{9}}) {
    sent.push_back({{static_cast<std::uint16_t>(sent.size())}, TrueTime{1s}, std::string(size, 'x')});
    sent.back().bytes.front() = '<';
    sent.back().bytes.back() = '>';
  }
  const Answer answer = states_answer(sent);
  EXPECT_EQ(answer.size(), 5U);
  constexpr std::size_t kMostFraming = 100;
  for (const v1::WorkerMessage& piece : answer)
    EXPECT_LT(piece.ByteSizeLong(), kMostStateBytesPerPiece + kMostFraming);
  for (const auto& arrived : {read_states(answer), read_states(restore_request(sent))}) {
    EXPECT_TRUE(std::ranges::equal(arrived, sent, [](const node::DeviceState& a, const node::DeviceState& b) {
      return a.device == b.device && a.time == b.time && a.bytes == b.bytes;
    }));
  }
}

TEST(ReportRules, RefuseWhatAWorkerCouldNotHaveSeen) {
  const auto time = [](int seconds) { return TrueTime{std::chrono::seconds{seconds}}; };
  const auto manifest = manifest::load_text("{duration: 5s, reporters: 4}");
  ReportRules rules(Share(manifest, 1, 2), manifest.devices.size());
  rules.note({.horizon = time(1)});
  rules.note({.horizon = time(2), .lead = time(3)});
  const auto check = [&](const node::Record& record) { rules.check(std::span(&record, 1), time(2)); };
  EXPECT_NO_THROW(check({time(2), {3}, node::record::SensorRead{}}));
  EXPECT_THROW(check({time(0), {3}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(3), {3}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(2), {2}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(2), {5}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(2), {3}, node::record::Receive{time(1), time(2)}}), Malformed);
  EXPECT_THROW(check({time(2), {3}, node::record::StatusChange{{.parent = {5}}}}), Malformed);
  EXPECT_THROW(rules.check({}, time(1)), Malformed);
  EXPECT_NO_THROW(rules.check(std::vector<node::DeviceSnapshot>{{.device = {1}}, {.device = {3}}}));
  EXPECT_THROW(rules.check(std::vector<node::DeviceSnapshot>{{.device = {1}}}), Malformed);
  EXPECT_THROW(rules.check(std::vector<node::DeviceState>{{.device = {1}}, {.device = {2}}}), Malformed);
}

}  // namespace
}  // namespace magpie::cluster
