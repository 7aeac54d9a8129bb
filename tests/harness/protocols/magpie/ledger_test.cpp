// One reporter with a cycle of 1 s, whose rounds fall at half past each second.
#include <gtest/gtest.h>

#include "harness/emulation/checker/script.h"

namespace magpie::checker {
namespace {

using medium::Fate;

class Ledger : public testing::Test {
 protected:
  static core::Status running(Nanos cycle, std::uint16_t slot = 1) {
    return {.issuer{1}, .epoch{1}, .slot = slot, .cycle{cycle / 1us}, .time_valid = true};
  }

  void SetUp() override {
    script.show(0s, 1, running(1s));
    script.show(0s, 0, running(1s, 0));
    deliver(500ms);
  }

  /// `at_sink` is nothing if the sink had no window for it.
  void packet(Nanos time, std::optional<Fate> at_sink, Fate fate = Fate::unheard) {
    const record::Transmit frame = script.send(time, 1, true);
    std::vector<medium::Hearing> hearings;
    if (at_sink) hearings.push_back({kSinkId, *at_sink});
    script.checker.observe(medium::FrameOutcome{{1}, frame, frame.end, at_sink.value_or(fate), hearings});
  }
  void deliver(Nanos time) {
    packet(time, Fate::received);
    script.play(time + 1ms, 0, record::Delivered{{.source{1}}});
  }
  std::string history(Nanos until) {
    script.checker.advance(TrueTime{until});
    const SlotTotals& totals = script.checker.slots().totals();
    EXPECT_EQ(totals.opportunities, totals.delivered + totals.lost.total());
    EXPECT_EQ(script.broken(), "");
    return script.slots[1];
  }
  /// What became of the round at 1.5 s, when the next is delivered.
  std::string second_round() {
    deliver(2500ms);
    const std::string all = history(3s);
    return all.substr(2, all.size() - 4);
  }

  Script script{kNoPromises};
};

TEST_F(Ledger, FormsWhenTheSinkFirstHasACycleAndCountsOnlySlotHolders) {
  script.show(600ms, 0, {});
  script.show(700ms, 0, running(1s, 0));
  EXPECT_EQ(script.checker.formation().value_or(Formation{kEndOfTime}).time, TrueTime{0s});
  history(10s);
  EXPECT_EQ(script.slots.size(), 1U);
}

TEST_F(Ledger, RoundsGoOnWhileNobodyIsPowered) {
  script.power(1s, 0, Switch::brownout);
  script.power(1s, 1, Switch::brownout);
  script.give(2s, 1, node::input::Supply{false});
  EXPECT_EQ(history(4s), "+ reporter_energy reporter_outage reporter_outage");
  history(1000s);
  EXPECT_EQ(script.checker.slots().account({1}).opportunities, 1000U);
}

TEST_F(Ledger, DriftNeitherInventsNorHidesRounds) {
  for (int round = 1; round < 1000; ++round) {
    if (round % 10 != 5) deliver(500ms + round * 1002ms);
  }
  EXPECT_EQ(script.checker.slots().totals().opportunities, 1000U);
  EXPECT_EQ(script.checker.slots().totals().delivered, 900U);
}

TEST_F(Ledger, SilenceTakesItsCauseFromWhenTheRoundWasDue) {
  core::Status status = running(1s);
  status.time_valid = false;
  script.show(1400ms, 1, status);
  script.show(1600ms, 1, running(0s));
  script.show(2600ms, 1, running(1s));
  script.open(3480ms, 1, false);
  EXPECT_EQ(history(5s), "+ stale_clock no_schedule reporter_busy reporter_energy");
}

TEST_F(Ledger, SilenceIsBlamedOnEnergyOnlyWhileTheStoreIsShort) {
  script.play(600ms, 1, record::LowStore{});
  script.play(2450ms, 1, record::LowStore{});
  script.play(2600ms, 1, record::LowStore{.waiting = true});
  script.play(4600ms, 1, record::LowStore{});
  EXPECT_EQ(history(6s),
            "+ reporter_skipped reporter_energy reporter_energy reporter_energy reporter_skipped");
}

TEST_F(Ledger, ACycleTooShortToPrepareASlotIsNamed) {
  script.play(501ms, 1, record::LowStore{});
  script.show(1s, 1, running(90ms));
  EXPECT_EQ(history(1300ms), "+ short_cycle");
}

TEST_F(Ledger, ASinkWithEnergyThatOpensNoWindowWasAsleep) {
  script.play(600ms, 0, record::LowStore{});
  packet(1500ms, std::nullopt);
  EXPECT_EQ(second_round(), "sink_asleep");
}

TEST_F(Ledger, WithAPeriodOnlyOneSlotInEachIsOwed) {
  Script periodic{kNoPromises, "reporting: {every: 10s}"};
  periodic.show(0s, 1, running(1s));
  periodic.show(0s, 0, running(1s, 0));
  for (const Nanos time : {500ms, 11500ms, 20500ms}) periodic.send(time, 1, true);
  EXPECT_EQ(periodic.checker.slots().totals().opportunities, 0U);
  periodic.checker.advance(TrueTime{54s});
  EXPECT_EQ(periodic.checker.slots().totals().lost.total(), 3U);
}

TEST_F(Ledger, AReporterThatNeverHeardTheStartHasNoSchedule) {
  script.show(1s, 2, {.issuer{1}, .epoch{1}, .slot = 2});
  history(3500ms);
  EXPECT_EQ(script.slots[2], "no_schedule no_schedule");
}

TEST_F(Ledger, AChangeOfCycleInventsNoLossWhateverTheNewPhase) {
  for (const Nanos phase : {5ms, 1500ms, 2995ms}) {
    Script fresh{kNoPromises};
    fresh.show(0s, 1, running(1s));
    fresh.show(0s, 0, running(1s, 0));
    fresh.send(500ms, 1, true);
    // The change took effect just before the old round at 1.5 s, and shows just after it.
    fresh.show(1506ms, 0, running(3s, 0));
    fresh.show(1506ms + phase, 1, running(3s));
    for (int round = 0; round < 3; ++round) fresh.send(1506ms + phase + round * 3s, 1, true);
    EXPECT_EQ(fresh.checker.slots().totals().opportunities, 0U) << "no round was silent";
  }
}

TEST_F(Ledger, AChangeOfCycleHidesNoLoss) {
  script.show(1700ms, 0, running(3s, 0));
  script.show(8s, 1, running(3s));
  deliver(8200ms);  // So the new rounds at 2.2 s and 5.2 s were silent, as was the old one at 1.5 s.
  EXPECT_EQ(history(9s), "+ reporter_energy reporter_energy reporter_energy +");
}

TEST_F(Ledger, TheChannelsFatesBecomeCauses) {
  packet(1500ms, Fate::collision);
  packet(2500ms, Fate::lost);
  packet(3500ms, Fate::jammed);
  packet(4500ms, Fate::out_of_range);
  packet(5500ms, std::nullopt, Fate::cut);
  EXPECT_EQ(history(6s), "+ collision channel channel channel reporter_energy");
}

TEST_F(Ledger, ASinkThatIsAwayIsBlamedForWhyItIs) {
  script.power(1s, 0, Switch::brownout);
  packet(1500ms, std::nullopt);
  script.give(2s, 0, node::input::Supply{false});
  packet(2500ms, std::nullopt);
  script.give(3s, 0, node::input::Supply{true});
  script.power(3s, 0, Switch::boot);
  script.show(3s, 0, {});
  packet(3500ms, std::nullopt);
  script.show(4s, 0, running(1s, 0));
  script.open(4490ms, 0, false);
  packet(4500ms, std::nullopt);
  packet(5500ms, std::nullopt);
  EXPECT_EQ(history(6s), "+ sink_energy sink_outage sink_unscheduled sink_busy sink_energy");
}

TEST_F(Ledger, APacketAfterItsWindowIsLostToDrift) {
  script.open(1489ms, 0, true);
  packet(1500ms, std::nullopt);
  EXPECT_EQ(second_round(), "drift");
}

TEST_F(Ledger, APacketBeforeItsWindowIsLostToDrift) {
  packet(1500ms, std::nullopt);
  script.open(1503ms, 0, true);
  EXPECT_EQ(second_round(), "drift");
}

TEST_F(Ledger, TheClockErrorIsMeasuredFromEachPacketToItsWindow) {
  script.open(1493ms, 0, true);
  deliver(1500ms);
  packet(2500ms, std::nullopt);
  script.open(2503ms, 0, true);
  const ClockErrors errors = script.checker.clock_errors();
  EXPECT_EQ(errors.packets, 3U);
  EXPECT_EQ(errors.measured, 2U);
  EXPECT_NEAR(to_seconds(errors.size.value().p50), 0.002, 0.002 / 100);
  EXPECT_EQ(errors.size.value().max, 8ms);
}

TEST_F(Ledger, AWindowTakenByAnotherPacketIsACollision) {
  script.open(1495ms, 0, true);
  packet(1500ms, std::nullopt);
  EXPECT_EQ(second_round(), "collision");
}

TEST_F(Ledger, OnlyWhatTheSinkHandsOverIsDelivered) {
  packet(1500ms, Fate::received);
  EXPECT_EQ(history(2501ms), "+ rejected");
  packet(2600ms, Fate::received);
  script.power(2602ms, 0, Switch::brownout);
  EXPECT_EQ(history(3700ms), "+ rejected sink_energy");
}

TEST_F(Ledger, APacketCannotBeHandedOverTwice) {
  script.play(600ms, 0, record::Delivered{{.source{1}}});
  EXPECT_EQ(script.broken(), "accounting");
  EXPECT_EQ(history(1s), "+");
}

}  // namespace
}  // namespace magpie::checker
