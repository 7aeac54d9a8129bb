#include "sink/building_sink.h"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <vector>

#include "firmware/building/fixtures.h"

namespace magpie::sink {
namespace {

using building::Bundle;
using building::Confirmation;
using building::Report;
using core::EventKind;
using Sequences = std::vector<std::uint32_t>;

/// A sink on a full store, which therefore listens.
class Desk {
 public:
  explicit Desk(std::uint32_t duty_cycle_ppm = 0) : config_(config_with(duty_cycle_ppm)), sink_(config_) {
    give({.kind = EventKind::boot, .clock_failed = true, .backup = memory_.backup, .flash = memory_.flash});
  }

  /// Gives it the packet in its next window, and runs on until it has dealt with it.
  std::optional<Confirmation> hear(const core::Frame& packet) {
    while (commands_.radio.kind != core::RadioCommand::Kind::receive) wait();
    handed.clear();
    now_ = now_ + config_.packet_airtime;
    for (give({.kind = EventKind::packet, .frame = packet});
         commands_.radio.kind == core::RadioCommand::Kind::none;)
      wait();
    return building::decode<Confirmation>(commands_.radio.frame);
  }
  [[nodiscard]] core::Duration now() const { return now_.since_zero; }

  Sequences handed;
  std::vector<int> sources;

 private:
  static core::Config config_with(std::uint32_t duty_cycle_ppm) {
    core::Config config = building::testing::chip_config(0, 10);
    config.extensions.probes = true;
    config.site.duty_cycle_ppm = duty_cycle_ppm;
    return config;
  }
  void wait() {
    now_ = std::max(now_, commands_.alarm);
    give({});
  }
  void give(core::Event event) {
    event.now = event.stamp = now_;
    event.voltage = {3600};
    commands_ = {};
    sink_.handle(event, commands_);
    now_ = now_ + config_.action_delay;
    if (!commands_.reception) return;
    sources.push_back(commands_.reception->source.value);
    for (std::size_t i = 0; i < commands_.reception->count; ++i)
      handed.push_back(commands_.reception->readings.at(i).sequence);
  }

  core::Config config_;
  BuildingSink sink_;
  core::testing::Memory memory_;
  core::Commands commands_;
  core::LocalTime now_;
};

core::Frame report(std::uint32_t first, std::uint8_t count, bool quiet = false, std::uint16_t sink = 0) {
  return encode(Report{.source = {3},
                       .time = {.origin = {sink}, .standing = {1}},
                       .addressed = true,
                       .batch = {.first = first, .count = count},
                       .quiet = quiet});
}

TEST(BuildingSink, ConfirmsARepeatAndHandsOverOnlyWhatIsNew) {
  Desk desk;
  EXPECT_EQ(desk.hear(report(5, 2)).value().first, 5U);
  EXPECT_EQ(desk.handed, (Sequences{5, 6}));
  EXPECT_EQ(desk.hear(report(5, 3)).value().to, core::NodeId{3});
  EXPECT_EQ(desk.handed, Sequences{7});
}

TEST(BuildingSink, TakesAQuietReportWithoutAnAnswerAndAnotherSinksNotAtAll) {
  Desk desk;
  EXPECT_FALSE(desk.hear(report(5, 1, true)));
  EXPECT_EQ(desk.handed, Sequences{5});
  EXPECT_FALSE(desk.hear(report(6, 1, false, 11)));
  EXPECT_EQ(desk.handed, Sequences{});
}

TEST(BuildingSink, HandsOverBothRunsOfABundleBeforeItConfirms) {
  Desk desk;
  desk.hear(report(5, 1));
  const Bundle bundle{
      .sender = {3},
      .runs = {{{{8}, {.first = 1, .count = 1, .series = 2}}, {{9}, {.first = 4, .count = 2}}}}};
  EXPECT_EQ(desk.hear(encode(bundle)).value().receipt.relay, core::NodeId{});
  EXPECT_EQ(desk.handed, (Sequences{2 * building::Batch::kSequences + 1, 4, 5}));
  EXPECT_EQ(desk.sources, (std::vector{3, 8, 9}));
}

TEST(BuildingSink, ConfirmsNoFasterThanItsDutyCycleAllowsAndStillHandsOver) {
  Desk desk(10'000);
  int confirmed = 0;
  for (std::uint32_t first = 0; first < 2000; ++first) {
    confirmed += desk.hear(report(first, 1)) ? 1 : 0;
    ASSERT_EQ(desk.handed, Sequences{first});
  }
  // 8.96 ms at 0.9% take 0.996 s to earn.
  EXPECT_NEAR(confirmed, static_cast<double>(desk.now().us) / 0.996e6, 1);
}

TEST(HandedOver, NeverLeavesOutAReadingThatIsNew) {
  std::mt19937 random(1);
  HandedOver record;
  std::set<std::pair<int, std::uint32_t>> seen;
  std::uint32_t sequence = UINT32_MAX - 3000;
  for (int step = 0; step < 100'000; ++step) {
    const std::uint32_t jump =
        std::array{3U, 3U, 20U, 20U, 3000U, 20'000U}.at(random() % (step % 50 == 0 ? 6 : 4));
    sequence += step % 10'000 < 5000 && random() % 4 != 0
                    ? 1
                    : static_cast<std::uint32_t>(random() % jump) - jump / 2;
    const auto source = static_cast<std::uint16_t>(random() % 500 == 0 ? 1027 : 3);
    const bool is_new = seen.emplace(source, sequence).second;
    ASSERT_TRUE(record.add({source}, sequence) || !is_new) << step;
  }
}

TEST(HandedOver, KnowsTheOldestAndTheNewestOfAReporterThatGetsNoAnswer) {
  HandedOver record;
  for (std::uint32_t oldest = 0; oldest < 8; ++oldest) record.add({3}, oldest);
  for (std::uint32_t newest = 24; newest < 384; ++newest) {
    ASSERT_TRUE(record.add({3}, newest));
    ASSERT_FALSE(record.add({3}, newest % 8));
    ASSERT_FALSE(record.add({3}, newest));
  }
  for (std::uint32_t each = 0; each < 384; ++each) EXPECT_EQ(record.add({3}, each), each >= 8 && each < 24);
}

}  // namespace
}  // namespace magpie::sink
