// The wire format, running ahead, and bad messages: all without sockets.
#include "cluster/wire.h"

#include "cluster/brief_wire.h"
#include "cluster/report_rules.h"
#include "manifest/load.h"
#include "node/random.h"
#include "processes.h"
#include "run/emulate.h"
#include "shard/worker.h"

namespace magpie::cluster {
namespace {

/// A worker whose messages are encoded, perhaps damaged, and checked as the medium would.
class WiredShard final : public node::Shard {
 public:
  WiredShard(const manifest::Manifest& manifest, std::size_t shard, std::size_t shards)
      : worker_(run::device_specs(manifest, shard, shards), 1), rules_(shard, shards, manifest.reporters) {}

  void grant(const node::Grant& grant) override {
    ++round_trips;
    rules_.open_window(grant);
    v1::Grant message;
    encode(grant, message);
    node::Grant decoded;
    decode(message, decoded);
    worker_.grant(decoded);
  }
  void collect(node::Report& report) override {
    node::Report own;
    worker_.collect(own);
    v1::Report message;
    encode(own, message);
    if (damage) damage(message);
    const std::size_t earlier = report.records.size();
    decode(message, report);
    rules_.check(std::span(report.records).subspan(earlier), report.next_event);
  }
  std::vector<node::DeviceSnapshot> snapshot(TrueTime time) override {
    v1::Snapshots message;
    encode(worker_.snapshot(time), message);
    auto snapshots = decode(message);
    rules_.check(snapshots);
    return snapshots;
  }
  [[nodiscard]] bool is_remote() const override { return true; }

  std::function<void(v1::Report&)> damage;
  std::uint64_t round_trips = 0;

 private:
  node::Worker worker_;
  ReportRules rules_;
};

TEST(Wire, RunningAheadChangesNothingAndSavesRoundTrips) {
  for (const std::string setting :
       {"seed=1", "seed=2", "hardware.profile=prototype", "harvest={scenario: cars}"}) {
    const manifest::Manifest manifest = manifest::load_text(kEventfulManifest, ".", {.overrides = {setting}});
    const run::Result embedded = run::emulate(manifest);
    WiredShard even(manifest, 0, 2);
    WiredShard odd(manifest, 1, 2);
    const run::Result wired = run::emulate(manifest, std::array<node::Shard*, 2>{&even, &odd});
    EXPECT_EQ(wired.error, "");
    EXPECT_EQ(wired.digest, embedded.digest) << setting;
    EXPECT_EQ(wired.readings.delivered, embedded.readings.delivered);
    EXPECT_EQ(wired.events.alignments, embedded.events.alignments);
    EXPECT_EQ(wired.violations.count, embedded.violations.count);
    EXPECT_TRUE(wired.energy.consumed() == embedded.energy.consumed());
    EXPECT_TRUE(wired.energy.stored_delta == embedded.energy.stored_delta);
    EXPECT_LT(even.round_trips, embedded.windows / 2) << setting;
  }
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
  const auto manifest = manifest::load_text("{duration: 15s, reporters: 3, harvest: {power: 2mW}}");
  int refused = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed, 0, "garble");
    WiredShard shard(manifest, 0, 1);
    shard.damage = [&](v1::Report& report) {
      for (v1::Record& record : *report.mutable_records()) {
        if (!random.chance(record.has_status() ? 0.1 : 0.003)) continue;
        const auto* kind = v1::Record::descriptor()->FindFieldByNumber(record.what_case());
        const bool inside = kind->message_type() != nullptr && random.chance(0.8);
        garble(inside ? *v1::Record::GetReflection()->MutableMessage(&record, kind) : record, random);
      }
    };
    refused +=
        run::emulate(manifest, std::array<node::Shard*, 1>{&shard}).ending == run::Ending::broken ? 1 : 0;
  }
  EXPECT_GT(refused, 50);
}

node::Report eventful_records() {
  class Keeper final : public run::Observer {
   public:
    void on_record(const node::Record& record) override { report.records.push_back(record); }
    node::Report report;
  } keeper;
  run::emulate(manifest::load_text(kEventfulManifest), {.observers = {&keeper}});
  return keeper.report;
}

std::string in_full(const node::Report& report) {
  v1::Report message;
  encode(report, message);
  return message.SerializeAsString();
}

TEST(BriefWire, KeepsEveryRecordAndTheirOrder) {
  const node::Report sent = eventful_records();
  v1::LegReport message;
  encode_briefly(sent, message);
  EXPECT_GT(message.report().records_size(), 0);
  EXPECT_LT(message.report().records_size(), sent.records.size());
  node::Report received;
  decode_brief(message, received);
  EXPECT_TRUE(in_full(received) == in_full(sent));
}

TEST(BriefWire, RefusesWordsThatAreCutShortOrMeanNothing) {
  const node::record::Transmit frame{.frame = {.size = core::kPacketBytes}};
  v1::LegReport whole;
  encode_briefly({.records = {{{}, {1}, frame}, {{}, {1}, node::record::ClockLost{}}}}, whole);
  const auto decode_changed = [&](auto change) {
    v1::LegReport message = whole;
    change(*message.mutable_brief_records());
    node::Report report;
    decode_brief(message, report);
  };
  EXPECT_NO_THROW(decode_changed([](auto&) {}));
  for (int size = 0; size < whole.brief_records_size(); ++size) {
    EXPECT_THROW(decode_changed([size](auto& words) { words.Truncate(size); }), Malformed) << size;
  }
  constexpr std::uint64_t kKind = 0xFF;
  constexpr std::uint64_t kFrameSize = 0xFF00;
  EXPECT_THROW(decode_changed([](auto& words) { words[0] |= kKind; }), Malformed);
  EXPECT_THROW(decode_changed([](auto& words) { words[0] |= kFrameSize; }), Malformed);
  EXPECT_THROW(decode_changed([](auto& words) { words[1] = UINT64_MAX; }), Malformed);
  EXPECT_THROW(decode_changed([](auto& words) { words.Add(0); }), Malformed);
}

TEST(ReportRules, RefuseWhatAWorkerCouldNotHaveSeen) {
  const auto time = [](int seconds) { return TrueTime{std::chrono::seconds{seconds}}; };
  ReportRules rules(1, 2, 4);
  rules.open_window({.horizon = time(1)});
  rules.open_window({.horizon = time(2), .quiet_until = time(3)});
  const auto check = [&](const node::Record& record) { rules.check(std::span(&record, 1), time(2)); };
  EXPECT_NO_THROW(check({time(2), {3}, node::record::SensorRead{}}));
  EXPECT_THROW(check({time(0), {3}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(3), {3}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(2), {2}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(2), {5}, node::record::SensorRead{}}), Malformed);
  EXPECT_THROW(check({time(2), {3}, node::record::Receive{time(1), time(2)}}), Malformed);
  EXPECT_THROW(check({time(2), {3}, node::record::StatusChange{{.parent = {5}}}}), Malformed);
  EXPECT_THROW(rules.check({}, time(1)), Malformed);
  EXPECT_THROW(rules.check(std::vector<node::DeviceSnapshot>{{.device = {1}}}), Malformed);
}

}  // namespace
}  // namespace magpie::cluster
