// The rule that no reading is lost silently.
#include <gtest/gtest.h>

#include "harness/emulation/checker/script.h"

namespace magpie::checker {
namespace {

using core::DropCause;

/// Reporter 1 holds three readings.
class Losses : public testing::Test {
 protected:
  Losses() {
    for (std::uint16_t value = 1; value <= 3; ++value) {
      script.sense(value * 1s, 1, value);
      show_queue(value * 1s, value);
    }
  }
  void show_queue(Nanos time, std::uint16_t length) { script.show(time, 1, {.queued = length}); }
  [[nodiscard]] std::uint64_t dropped(DropCause cause) const {
    return script.checker.losses().dropped().at(static_cast<std::size_t>(cause));
  }

  Script script{{.energy_gate = false, .no_silent_loss = true}};
};

TEST_F(Losses, AQueueThatEmptiesWithNoDeliveryBreaksTheRuleOnce) {
  script.carry(4s, 1, {0, 1});
  show_queue(5s, 2);
  EXPECT_EQ(script.broken(), "");
  EXPECT_EQ(script.checker.losses().queued(), 2U);
  show_queue(6s, 0);
  show_queue(7s, 0);
  EXPECT_EQ(script.broken(), "silent_loss");
  EXPECT_EQ(script.checker.events().dropped_readings, 0U);
}

TEST_F(Losses, AStatedDropExcusesJustSoMany) {
  script.play(4s, 1, record::Noted{.drop{2, DropCause::storage_failed}});
  show_queue(4s, 1);
  EXPECT_EQ(script.broken(), "");
  EXPECT_EQ(dropped(DropCause::storage_failed), 2U);
  show_queue(5s, 0);
  EXPECT_EQ(script.broken(), "silent_loss");
}

TEST_F(Losses, ADropOfWhatHadArrivedIsNotCounted) {
  script.carry(4s, 1, {0, 1});
  script.play(5s, 1, record::Noted{.drop{1, DropCause::unconfirmed}});
  show_queue(5s, 2);
  EXPECT_EQ(script.checker.events().dropped_readings, 0U);
}

TEST_F(Losses, ADryReservoirIsACauseButAStoppedOscillatorIsNot) {
  script.play(4s, 1, record::ClockLost{});
  show_queue(5s, 0);
  EXPECT_EQ(script.broken(), "");
  EXPECT_EQ(dropped(DropCause::backup_lost), 3U);

  script.sense(6s, 2, 9);
  script.show(6s, 2, {.queued = 1});
  script.give(7s, 2, node::input::ClockLoss{});
  script.play(7s, 2, record::ClockLost{});
  script.show(8s, 2, {});
  EXPECT_EQ(script.broken(), "silent_loss");
}

TEST_F(Losses, EachFailedWriteLetsOneMoreReadingWaitToBeShown) {
  script.sense(4s, 1, 4);
  script.sense(5s, 1, 5);
  script.play(5s, 1, record::Commit{.kind = core::StorageCommand::Kind::program_flash, .failed = true});
  script.sense(6s, 1, 6);
  EXPECT_EQ(script.broken(), "");
  script.sense(7s, 1, 7);
  EXPECT_EQ(script.broken(), "silent_loss");
}

TEST_F(Losses, ABrownoutExcusesOnlyTheReadingInHand) {
  script.sense(4s, 1, 4);
  script.power(4s, 1, Switch::brownout);
  script.power(5s, 1, Switch::boot);
  show_queue(5s, 2);
  EXPECT_EQ(dropped(DropCause::power_lost), 1U);
  EXPECT_EQ(script.broken(), "silent_loss");
}

}  // namespace
}  // namespace magpie::checker
