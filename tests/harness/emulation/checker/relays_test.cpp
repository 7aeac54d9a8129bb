// The way that a reading of reporter 3 took, on made-up histories.
#include <gtest/gtest.h>

#include "harness/emulation/checker/script.h"

namespace magpie::checker {
namespace {

class Paths : public testing::Test {
 protected:
  using Relays = std::optional<std::vector<NodeId>>;

  Paths() { script.sense(1s, 3, 0xABCD); }

  void air(Nanos time, std::uint16_t sender, const std::vector<NodeId>& listeners,
           const core::Frame& payload) {
    const record::Transmit sent{node::Radio::main, {}, payload, TrueTime{time}, TrueTime{time + 1ms}, kFull};
    std::vector<medium::Hearing> hearings;
    hearings.reserve(listeners.size());
    for (const NodeId listener : listeners) hearings.push_back({listener});
    script.checker.observe(medium::FrameOutcome{{sender}, sent, sent.end, medium::Fate::received, hearings});
  }
  Relays handed_over() {
    script.play(9s, 0, record::Delivered{{.source{3}, .count = 1, .readings{{{1, 0xABCD}}}}});
    return script.checker.reading_ledger().settled().at(0).arrival.value().relays;
  }

  static constexpr core::Frame kLowFirst{{7, 0xCD, 0xAB}, 3}, kHighFirst{{0xAB, 0xCD}, 2},
      kOther{{1, 2, 3}, 3};
  Script script{kNoPromises};
};

TEST_F(Paths, FollowItsValueInEitherByteOrder) {
  air(2s, 3, {{2}}, kLowFirst);
  air(3s, 2, {{1}, {3}}, kHighFirst);
  air(4s, 1, {kSinkId, {2}}, kLowFirst);
  EXPECT_EQ(handed_over(), (Relays{{{2}, {1}}}));
}

TEST_F(Paths, AreNotShortenedByOverhearing) {
  air(2s, 3, {kSinkId, {1}, {2}}, kLowFirst);
  air(3s, 2, {kSinkId, {1}}, kLowFirst);
  air(4s, 1, {kSinkId}, kLowFirst);
  EXPECT_EQ(handed_over(), (Relays{{{2}, {1}}}));
}

TEST_F(Paths, AreNotLengthenedByAListenerThatPassesNothingOn) {
  air(2s, 3, {kSinkId, {2}}, kLowFirst);
  air(3s, 2, {kSinkId}, kOther);
  EXPECT_EQ(handed_over(), Relays{std::in_place});
}

TEST_F(Paths, AreUnknownIfNoFrameShowsTheValue) {
  air(2s, 3, {{2}}, kOther);
  air(3s, 2, {kSinkId}, kOther);
  EXPECT_EQ(handed_over(), std::nullopt);
}

}  // namespace
}  // namespace magpie::checker
