#include "shard/ear.h"

#include <gtest/gtest.h>

#include "fixtures.h"

namespace magpie::node {
namespace {

using namespace std::chrono_literals;

class EarTest : public testing::Test {
 protected:
  static constexpr core::WakePattern kOwn{7}, kBeacons{100}, kParent{3};

  void wake(Nanos frame_end, core::WakePattern tuned_to) { ear.note_wake({{}, at(frame_end)}, tuned_to); }
  void call(Nanos end) { ear.note_call({.radio = Radio::wake, .pattern = kParent, .end = at(end)}); }
  void visit_beacons(Nanos time) {
    ear.note_tuning(kOwn, at(time));
    ear.note_tuning(kBeacons, at(time + 1s));
  }

  Ear ear;
};

TEST_F(EarTest, ExpectsAFrameWhereOneCameJustAfterItTunedIn) {
  ear.note_tuning(kOwn, at(10s));
  wake(10s + Ear::kPrompt, kBeacons);
  EXPECT_EQ(ear.eager_on(), std::nullopt);

  ear.note_tuning(kOwn, at(20s));
  wake(20s + Ear::kPrompt - 1ns, kBeacons);
  EXPECT_EQ(ear.eager_on(), kBeacons);
  EXPECT_EQ(ear.vigil_until(kBeacons), std::nullopt) << "this one has come";

  ear.note_tuning(kOwn, at(30s));
  EXPECT_EQ(ear.vigil_until(kBeacons), at(30s + Ear::kPrompt));
  EXPECT_EQ(ear.vigil_until(kOwn), std::nullopt);
}

TEST_F(EarTest, GivesUpAfterThreeVigilsInVain) {
  ear.note_tuning(kOwn, at(10s));
  wake(10s + 50ms, kBeacons);
  ear.note_tuning(kBeacons, at(11s));
  visit_beacons(20s);
  visit_beacons(30s);
  EXPECT_EQ(ear.eager_on(), kBeacons);
  visit_beacons(40s);
  EXPECT_EQ(ear.eager_on(), std::nullopt);
}

TEST_F(EarTest, ExpectsAnAnswerWhileSuchCallsGetOne) {
  call(10s);
  EXPECT_EQ(ear.answer_due(), std::nullopt);
  wake(10s + 100ms, kOwn);

  call(20s);
  EXPECT_EQ(ear.answer_due(), at(20s + Ear::kPrompt));
  wake(20s + 100ms, kOwn);
  EXPECT_EQ(ear.answer_due(), std::nullopt);

  call(30s);
  EXPECT_EQ(ear.answer_due(), at(30s + Ear::kPrompt));
  call(40s);
  EXPECT_EQ(ear.answer_due(), std::nullopt) << "the last one got none";
}

TEST_F(EarTest, TakesNoFrameForTheAnswerToACallThatIsMostlyInVain) {
  call(10s);
  call(20s);
  wake(20s + 100ms, kOwn);
  call(30s);
  EXPECT_EQ(ear.answer_due(), std::nullopt);
}

}  // namespace
}  // namespace magpie::node
