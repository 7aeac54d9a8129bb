// The `building` extensions on the chip's numbers, in small sites. deploy/campaigns/office-*.yaml has the
// large.
#include <map>
#include <set>

#include "firmware/network/network.h"

namespace magpie::network_test {
namespace {

constexpr Nanos kRound = 5min;

run::Result in_building(const std::string& keys, const run::Hooks& hooks = {},
                        const std::string& judge_from = "0s", const std::string& hardware = "") {
  return emulate("protocol: {extensions: all}, reporting: {every: 5min, judge_from: " + judge_from +
                     "}, hardware: {profile: silicon, " + hardware + "}, " + keys,
                 hooks);
}

std::uint64_t missing(const checker::Periods& periods) { return periods.due() - periods.met; }

/// The run may end before a reporter's last reading has had its slot.
void expect_all_but_the_last(const run::Result& result, std::size_t first, std::size_t last) {
  for (std::size_t id = first; id <= last; ++id) {
    const checker::Periods& periods = result.service.reporters.at(id - 1).judged.all;
    EXPECT_GT(periods.due(), 1U);
    EXPECT_LE(missing(periods), 1U) << "reporter " << id;
  }
}

class Air final : public run::Observer {
 public:
  void on_frame(const medium::FrameOutcome& frame) override {
    if (frame.transmit.radio == node::Radio::wake) last_wake = frame.transmit.start;
    if (frame.transmit.start > TrueTime{1h})
      late_minutes.insert((frame.transmit.start - TrueTime{}) % kRound / 1min);
    if (frame.transmit.slot_data) last_slot[frame.sender.value] = frame.transmit.start;
  }

  TrueTime last_wake;
  std::map<int, TrueTime> last_slot;
  std::set<std::int64_t> late_minutes;  ///< Of the round, in which a frame began after the first hour.
};

TEST(Building, WithNoSinkFirstContactNeedsTheWakeUpRadio) {
  for (const bool deaf : {false, true}) {
    const run::Result result =
        in_building(std::string("duration: 20min, reporters: 10, harvest: {power: 133uW}, faults: [") +
                    (deaf ? "{at: 0s, kind: jamming, radio: wake}, " : "") + "{at: 0s, kind: sink_outage}]");
    const auto has_time = [](const run::DeviceResult& device) { return device.truth.status.time_valid; };
    EXPECT_EQ(std::ranges::count_if(result.devices, has_time), deaf ? 0 : 10);
  }
}

TEST(Building, DoesWithoutTheWakeUpRadioOnceServedAndLivesOn60Microwatts) {
  Air air;
  const run::Result result =
      in_building("duration: 6h, reporters: 20, harvest: {power: 60uW}, sink: {always_ready: true}",
                  {.observers = {&air}}, "15min");
  EXPECT_LT(air.last_wake, TrueTime{1h});
  expect_all_but_the_last(result, 1, 20);
  EXPECT_EQ(result.service.whole.right, result.service.whole.arrived);
}

TEST(Building, ComesBackAfterANightAndAWeekendWithASinkBeyondWakeUpRange) {
  const run::Result result = in_building(R"(start: Thu 08:00, duration: 99h, reporters: 8,
      harvest: {power: 100uW, hours: Mon-Fri 08:00-10:00},
      sink: {harvest: {power: 2mW, hours: Mon-Fri 08:00-10:00}, hardware: {capacitance: 22mF}, position: [100m, 0m]},
      medium: {positions: {random: {box: [30m, 10m, 0m]}}, path_loss: {exponent: 3}})");
  // 39 mJ takes 452 s to gather, so each morning's first period goes by in the dark.
  const checker::Periods& lit = result.service.whole.periods.lit;
  EXPECT_EQ(lit.due(), 8U * 3 * 24);
  EXPECT_EQ(missing(lit), 8U * 3);
  EXPECT_EQ(result.events.clock_losses, 9U);
  EXPECT_EQ(result.service.whole.right, result.service.whole.stated);
}

TEST(Building, SpendsALargeStoreDownToItsReserve) {
  const run::Result result =
      in_building("duration: 60h, reporters: 3, harvest: {power: 0W}, sink: {always_ready: true}", {}, "0s",
                  "capacitance: 1F, v_initial: 3.6V");
  // 4.86 J, less 0.1 J below the gate and for first contact, at 19.3 uW asleep and 1.7 mJ for each reading.
  constexpr double kSeconds = (4.86 - 0.1) / (19.3e-6 + 1.7e-3 / 300);
  for (const checker::ReporterService& reporter : result.service.reporters) {
    EXPECT_GE(to_seconds(reporter.readings.last_heard.value()), kSeconds - 300);
  }
}

TEST(Building, RationedProbesTryEveryPartOfTheRound) {
  Air air;
  in_building("duration: 12h, reporters: 1, harvest: {power: 0W}, faults: [{at: 0s, kind: sink_outage}]",
              {.observers = {&air}}, "0s", "capacitance: 1F, v_initial: 3.5V");
  EXPECT_EQ(air.late_minutes.size(), static_cast<std::size_t>(kRound / 1min));
}

TEST(Building, AWeakOrAbsentReporterCostsOnlyItself) {
  const run::Result result = in_building(R"(duration: 6h, reporters: 10, harvest: {power: 133uW},
      nodes: [{ids: 1, harvest: {power: 0W}}, {ids: 2, harvest: {power: 18uW}}])",
                                         {}, "15min");
  EXPECT_EQ(result.service.reporters_heard, 9U);
  expect_all_but_the_last(result, 3, 10);
}

const std::string kLongSite = R"(reporters: 12, harvest: {power: 133uW},
    medium: {positions: {line: {spacing: 60m}}, path_loss: {exponent: 3.3}}, )";

TEST(Building, ThoseWhoLoseTheirOnlySinkReachAnotherThroughRelays) {
  // The main radio reaches 312 m, so reporters 6 and 7 have only the middle sink.
  const run::Result result = in_building(kLongSite + R"(duration: 6h,
      sinks: [{always_ready: true}, {always_ready: true, position: [390m, 0m]}, {always_ready: true, position: [780m, 0m]}],
      faults: [{at: 2h, kind: sink_outage, nodes: [13]}])",
                                         {}, "15min");
  expect_all_but_the_last(result, 1, 5);
  expect_all_but_the_last(result, 8, 12);
  // A relay adds at most a round.
  for (const int id : {6, 7}) EXPECT_LE(missing(result.service.reporters.at(id - 1).judged.all), 2U) << id;
}

TEST(Building, AReporterCarriedFromOneSinkToAnotherKeepsDelivering) {
  const run::Result result = in_building(kLongSite + R"(duration: 6h,
      sinks: [{position: [200m, 0m]}, {position: [600m, 0m]}],
      nodes: [{ids: 1, waypoints: [{at: 1h, position: [60m, 0m]}, {at: 2h, position: [800m, 0m]}]}])",
                                         {}, "15min");
  expect_all_but_the_last(result, 1, 12);
}

TEST(Building, ReportersBuildKeepAndRegainTheirScheduleWithNoSink) {
  constexpr int kReporters = 10;
  Air air;
  const run::Result result = in_building(R"(duration: 24h, reporters: 10, harvest: {power: 133uW},
      faults: [{at: 0s, kind: sink_outage}, {at: 8h, kind: rtc_loss, nodes: [1, 7]}])",
                                         {.observers = {&air}});
  expect_slots(result, kReporters);
  // Left alone, clocks would part by 3 s in a day; slots move about by 1.7 s, and the first is taken as true.
  ASSERT_EQ(air.last_slot.size(), static_cast<std::size_t>(kReporters));
  for (const auto& [id, start] : air.last_slot) {
    const Nanos apart =
        (start - air.last_slot.at(1) - kRound / kReporters * (id - 1) + 2 * kRound + 2s) % kRound;
    EXPECT_LT(apart, 4s) << id;
  }
  const Nanos root = checker::to_nanos(result.devices[1].meters.network_time.value().since_zero);
  for (int id = 2; id <= kReporters; ++id) {
    const Nanos own = checker::to_nanos(result.devices[id].meters.network_time.value().since_zero);
    EXPECT_LE(std::chrono::abs(own - root), 41ms) << "outside the sink's margin: " << id;
  }
}

TEST(Building, ASinkThatIsHeardButCannotBeHeardStillGetsNewReadings) {
  const run::Result result = in_building(R"(duration: 6h, reporters: 2, harvest: {power: 133uW},
      sink: {always_ready: true}, medium: {link_loss: [{from: 0, to: 2, loss: 100%}]})",
                                         {}, "1h");
  expect_all_but_the_last(result, 1, 2);
}

TEST(Building, ReadingsOutlastADrainedClock) {
  const run::Result result =
      in_building(R"(duration: 8h, reporters: 2, harvest: {power: 133uW}, sink: {always_ready: true},
      faults: [{at: 1h, kind: jamming, for: 5h}, {at: 3h, kind: blackout, nodes: reporters, for: 2h}])",
                  {}, "0s", "rtc_capacitance: 10uF");
  EXPECT_EQ(result.events.clock_losses, 2U);
  EXPECT_EQ(result.events.dropped_readings, 0U);
  EXPECT_EQ(unaccounted(result), 0);
}

TEST(Building, WithItsFlashWornOutItGoesOnAndCountsWhatAnOutageTakes) {
  // Each page is good for two fillings, which take 86 h.
  const run::Result result =
      in_building(R"(duration: 100h, reporters: 2, harvest: {power: 133uW}, sink: {always_ready: true},
      faults: [{at: 90h, kind: sink_outage, for: 3h}, {at: 92h, kind: node_outage, nodes: [1], for: 1s}])",
                  {}, "94h", "flash_endurance: 1");
  // The 24 of those two hours, and the one before if its slot had not come.
  EXPECT_GE(result.events.dropped_readings, 24U);
  EXPECT_LE(result.events.dropped_readings, 25U);
  EXPECT_EQ(unaccounted(result), 0);
  expect_all_but_the_last(result, 1, 2);
}

}  // namespace
}  // namespace magpie::network_test
