// Breaks each of MagPie's rules on purpose, right beside a case that keeps it.
#include <gtest/gtest.h>

#include "harness/emulation/checker/script.h"

namespace magpie::checker {
namespace {

core::Millivolts just_below(core::Millivolts level) { return {static_cast<std::uint16_t>(level.value - 1)}; }

void take_time(Script& script, Nanos time, std::uint16_t device) {
  script.give(time, device, node::input::Packet{});
  script.play(time, device, record::Noted{.notes = {.time_taken = true}});
}

TEST(MagpieRules, NoRadioPhaseStartsBelowItsGate) {
  Script script({.fresh_time = false});
  const core::Thresholds levels = script.manifest.devices[1].config.levels;
  script.send(1s, 1, false, levels.wur_1x, node::Radio::wake);
  script.send(2s, 1, false, levels.radio_on);
  script.open(3s, 1, true, levels.radio_on);
  EXPECT_EQ(script.broken(), "");
  script.send(4s, 1, false, just_below(levels.wur_1x), node::Radio::wake);
  script.send(5s, 1, false, just_below(levels.radio_on));
  script.open(6s, 1, false, just_below(levels.radio_on));
  EXPECT_EQ(script.broken(), "energy_gate energy_gate energy_gate");
}

TEST(MagpieRules, OnlyAControlCommandContinuesATransactionDownToTheLowerGate) {
  Script script({.fresh_time = false});
  const core::Millivolts low = script.manifest.devices[1].config.levels.radio_off;
  const auto follows = [&](Nanos start, bool first_is_data, Nanos gap, bool is_data,
                           core::Millivolts voltage) {
    script.send(start, 1, first_is_data);
    script.open(start + gap, 1, is_data, voltage);
    return script.broken();
  };
  EXPECT_EQ(follows(1s, false, 45ms, false, low), "");
  EXPECT_EQ(follows(2s, false, 46ms, false, low), "energy_gate");
  EXPECT_EQ(follows(3s, false, 30ms, false, just_below(low)), "energy_gate");
  EXPECT_EQ(follows(4s, true, 30ms, false, low), "") << "a slot's packet, then its confirmation";
  EXPECT_EQ(follows(5s, false, 30ms, true, low), "energy_gate");
}

TEST(MagpieRules, NoTwoReportersHoldOneSlotInOneEpoch) {
  Script script;
  script.show(1s, 1, {.issuer{1}, .epoch{1}, .slot = 2});
  script.show(1s, 2, {.issuer{1}, .epoch{2}, .slot = 2});
  script.show(1s, 3, {.issuer{3}, .epoch{1}, .slot = 2});
  script.show(2s, 2, {.issuer{1}, .epoch{2}, .slot = 3});
  script.show(2s, 1, {.issuer{1}, .epoch{2}, .slot = 2});
  EXPECT_EQ(script.broken(), "");
  script.power(3s, 2, Switch::brownout);
  script.show(4s, 3, {.issuer{1}, .epoch{2}, .slot = 3});
  EXPECT_EQ(script.broken(), "unique_slots");
}

TEST(MagpieRules, EdgesThatBothEndsNameFormAForest) {
  Script script;
  script.show(1s, 1, {.parent{3}, .children{{{2}}}});
  script.show(1s, 2, {.parent{1}, .children{{{3}}}});
  script.show(1s, 3, {.parent{2}});
  EXPECT_EQ(script.broken(), "");
  const ForestShape shape = forest_shape(script.checker.truth());
  EXPECT_EQ(std::tuple(shape.edges, shape.components, shape.depth), std::tuple(2U, 1U, 2U));
  script.show(2s, 3, {.parent{2}, .children{{{1}}}});
  EXPECT_EQ(script.broken(), "forest");
  EXPECT_EQ(forest_shape(script.checker.truth()).components, 0U);
}

TEST(MagpieRules, AnEpochGoesBackOnlyOnceForEachCorruption) {
  Script script;
  for (const auto epoch : std::to_array<std::uint16_t>({65535, 1, 9})) script.show(1s, 1, {.epoch{epoch}});
  script.give(2s, 1, node::input::CorruptStorage{});
  script.show(3s, 1, {.epoch{8}});
  EXPECT_EQ(script.broken(), "");
  script.show(4s, 1, {.epoch{7}});
  script.show(5s, 1, {});
  EXPECT_EQ(script.broken(), "epoch_order epoch_order");
}

TEST(MagpieRules, FlashThatTakesNoWriteExcusesAForgottenEpochButNoOlderOne) {
  Script script;
  const auto program = [&](Nanos time, bool failed) {
    script.play(time, 1, record::Commit{.kind = core::StorageCommand::Kind::program_flash, .failed = failed});
  };
  program(1s, true);
  script.show(1s, 1, {.epoch{9}});
  script.show(2s, 1, {});
  EXPECT_EQ(script.broken(), "");
  script.show(3s, 1, {.epoch{9}});
  script.show(4s, 1, {.epoch{8}});
  EXPECT_EQ(script.broken(), "epoch_order");
  program(5s, false);
  script.show(6s, 1, {});
  EXPECT_EQ(script.broken(), "epoch_order");
}

TEST(MagpieRules, NoOffsetIsUsedPastItsAge) {
  Script script;
  script.send(1s, 1, true);
  EXPECT_EQ(script.broken(), "fresh_time");
  take_time(script, 10s, 1);
  script.send(135s, 1, true);  // Half of the 10 ms guard, at twice 20 ppm, is 125 s.
  EXPECT_EQ(script.broken(), "");
  script.open(135001ms, 1, true);
  EXPECT_EQ(script.broken(), "fresh_time");
}

TEST(MagpieRules, ALearnedDriftRateDoublesTheAgeOnlyAfterTimeToLearnIt) {
  Script script({}, "protocol: {extensions: [adaptive]}");
  const auto used_at_age = [&](Nanos taken, Nanos age) {
    take_time(script, taken, 1);
    script.send(taken + age, 1, true);
    return script.broken();
  };
  EXPECT_EQ(used_at_age(0s, 126s), "fresh_time");
  EXPECT_EQ(used_at_age(200s, 250s), "");
  EXPECT_EQ(used_at_age(500s, 251s), "fresh_time");
  script.play(800s, 1, record::ClockLost{});
  EXPECT_EQ(used_at_age(900s, 126s), "fresh_time");
}

TEST(MagpieRules, NoOffsetOutlivesItsClockEvenWithoutUpkeep) {
  Script script({}, "protocol: {time_upkeep: false}");
  take_time(script, 10s, 1);
  script.send(1000s, 1, true);
  EXPECT_EQ(script.broken(), "");
  script.play(1001s, 1, record::ClockLost{});
  script.send(1002s, 1, true);
  EXPECT_EQ(script.broken(), "fresh_time");
  take_time(script, 1003s, 1);
  script.send(1004s, 1, true);
  EXPECT_EQ(script.broken(), "");
}

TEST(MagpieRules, TimeComesOnlyFromAFrameThatWasReallyGiven) {
  Script script;
  const record::Noted noted{.notes{.time_taken = true}};
  script.give(1s, 1, node::input::Wake{{.size = 8}, TrueTime{900ms}});
  script.play(1s + 100us, 1, noted);
  EXPECT_EQ(script.broken(), "");
  script.play(1s + 200us, 1, noted);
  script.give(2s, 1, node::input::Wake{});
  script.play(2s, 1, noted);
  script.give(3s, 1, node::input::Packet{});
  script.play(4s, 1, noted);
  EXPECT_EQ(script.broken(), "fresh_time fresh_time fresh_time");
}

TEST(MagpieRules, WhoeverKeepsTimeNeedsNoOffset) {
  Script script;
  script.show(1s, 1, {.keeps_time = true});
  script.send(2s, 1, true);
  EXPECT_EQ(script.broken(), "");
}

TEST(MagpieRules, TwoPacketsInOneSlotBreakUniqueSlotsWhateverTheirStatusSays) {
  const auto broken = [](Nanos apart, auto before) {
    Script script({.fresh_time = false});
    script.show(0s, 1, {.issuer{1}, .epoch{1}, .slot = 1, .keeps_time = true});
    script.show(0s, 2, {.issuer{1}, .epoch{1}, .slot = 2});
    before(script);
    script.send(2s, 1, true);
    script.send(2s + apart, 2, true);
    return script.broken();
  };
  const auto nothing = [](Script&) {};
  EXPECT_EQ(broken(0ms, nothing), "unique_slots");
  EXPECT_EQ(broken(4ms, nothing), "unique_slots");
  EXPECT_EQ(broken(30ms, nothing), "");
  EXPECT_EQ(broken(0ms, [](Script& script) { script.show(1s, 2, {.issuer{2}, .epoch{1}, .slot = 1}); }), "");
  EXPECT_EQ(broken(0ms, [](Script& script) { script.play(1s, 1, record::ClockLost{}); }), "");
  const auto corrupt = [](std::uint16_t device) {
    return [device](Script& script) {
      script.give(1s, device, node::input::CorruptStorage{});
      script.power(1s, device, Switch::boot);
    };
  };
  EXPECT_EQ(broken(0ms, corrupt(1)), "");
  EXPECT_EQ(broken(0ms, corrupt(2)), "unique_slots");
  const auto renumber = [](Script& script) {
    for (std::uint16_t id = 1; id <= 2; ++id) script.show(1s, id, {.issuer{1}, .epoch{2}, .slot = id});
  };
  EXPECT_EQ(broken(0ms, renumber), "");
  EXPECT_EQ(broken(0ms, [](Script& script) { script.give(1s, 2, node::input::SetDrift{{900'000}}); }), "");
}

TEST(MagpieRules, AProtocolIsHeldOnlyToWhatItPromises) {
  Script script(kNoPromises);
  script.send(1s, 1, true, {});
  script.show(2s, 1, {.parent{2}, .children{{{2}}}, .epoch{2}, .slot = 1});
  script.show(2s, 2, {.parent{1}, .children{{{1}}}, .epoch{2}, .slot = 1});
  script.show(3s, 1, {.epoch{1}});
  EXPECT_EQ(script.broken(), "");
  script.play(4s, 0, record::Delivered{{.source{1}}});
  EXPECT_EQ(script.broken(), "accounting");
}

}  // namespace
}  // namespace magpie::checker
