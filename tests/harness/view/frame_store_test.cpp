#include "view/frame_store.h"

#include <gtest/gtest.h>

namespace magpie::view {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t kBatch = Batch::kFrames;

TrueTime start_of(std::uint64_t number) { return TrueTime{1ms * number}; }

/// Device 1 sends a frame each millisecond, and every fourth collides.
void play(FrameStore& store, std::uint64_t from, std::uint64_t until) {
  for (std::uint64_t number = from; number < until; ++number) {
    const TrueTime end = start_of(number) + 500us;
    store.add(number, {.sender{1},
                       .transmit{.start = start_of(number), .end = end},
                       .air_end = end,
                       .fate = number % 4 == 0 ? medium::Fate::collision : medium::Fate::received});
  }
}

OutcomeCounts totals(const FrameStore& store) {
  OutcomeCounts all{};
  for (const OutcomeCounts& column : store.counts({1}))
    std::ranges::transform(all, column, all.begin(), std::plus{});
  return all;
}

bool keeps(const FrameStore& store, std::uint64_t number) {
  const FrameStore::Found found = store.find(start_of(number), start_of(number));
  return found.whole && found.batches.size() == 1 &&
         found.batches[0]->frames.at(number % kBatch).start == start_of(number);
}

TEST(FrameStore, CountsAFrameOnceHoweverOftenItIsPlayed) {
  FrameStore store(2, 1min);
  play(store, 0, 3000);
  play(store, 1000, 4000);
  EXPECT_EQ(totals(store), (OutcomeCounts{3000, 1000, 0}));
  EXPECT_TRUE(keeps(store, 2999));
  EXPECT_TRUE(keeps(store, 3999));
}

TEST(FrameStore, ForgetsTheFurthestFramesAndTakesThemBackWhenTheyArePlayedAgain) {
  FrameStore store(2, 1min, 4 * kBatch * sizeof(KeptFrame));
  play(store, 0, 10 * kBatch);
  EXPECT_FALSE(keeps(store, 100));
  EXPECT_TRUE(keeps(store, 9 * kBatch + 100));

  play(store, 0, 4 * kBatch);
  EXPECT_TRUE(keeps(store, 3 * kBatch + 100));
  EXPECT_FALSE(keeps(store, 9 * kBatch + 100));
  EXPECT_EQ(totals(store), (OutcomeCounts{10 * kBatch * 3 / 4, 10 * kBatch / 4, 0}));
}

TEST(FrameStore, SaysThatARunWhichWasResumedLacksItsEarlierFrames) {
  FrameStore store(2, 1min);
  play(store, 3 * kBatch + 5, 5 * kBatch);
  EXPECT_FALSE(store.find(start_of(3 * kBatch + 10), start_of(3 * kBatch + 20)).whole);
  EXPECT_TRUE(keeps(store, 4 * kBatch + 100));
}

}  // namespace
}  // namespace magpie::view
