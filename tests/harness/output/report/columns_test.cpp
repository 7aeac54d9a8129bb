#include "report/columns.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "report/fault_spans.h"
#include "report/slot_series.h"

namespace magpie::report {
namespace {

using std::chrono::seconds;

struct Tally {
  int count = 0;
  void absorb(Tally later) { count += later.count; }
};

std::vector<int> counts_of(const Columns<Tally>& columns, std::size_t row) {
  return columns.row(row, [](Tally tally) { return tally.count; });
}

TEST(Columns, MergeInPairsWhenTheyRunOutAndKeepRowsApart) {
  Columns<Tally> columns(2, 4);
  columns.start(TrueTime{seconds{10}}, seconds{1});
  for (const int second : {3, 10, 13, 14, 21}) ++columns.at(TrueTime{seconds{second}}, 1).count;
  ++columns.at(TrueTime{seconds{15}}, 0).count;
  columns.close(TrueTime{seconds{22}});
  EXPECT_EQ(columns.width(), seconds{4});
  EXPECT_EQ(counts_of(columns, 0), (std::vector{0, 1, 0}));
  EXPECT_EQ(counts_of(columns, 1), (std::vector{3, 1, 1}));
}

TEST(Columns, AreAllButFullAtTheDurationThatTheyWereStartedFor) {
  for (const seconds duration : {seconds{7}, seconds{1800}, seconds{86400 * 365}}) {
    Columns<Tally> columns(1, 256);
    columns.start_to_fill(duration);
    columns.close(TrueTime{duration});
    EXPECT_EQ(counts_of(columns, 0).size(), 256U);
  }
}

TEST(SlotCell, NamesTheCauseOfMostLossesHoweverTheyWereMerged) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<SlotCell> cells(21, {.lost = 1, .lead = 1, .cause = 9});
    for (std::size_t i = 0; i < 10; ++i) cells[i].cause = random() % 3 & 0xFU;
    cells.resize(30, {.delivered = 1});
    while (cells.size() > 1) {
      std::shuffle(cells.begin(), cells.end(), random);
      cells.front().absorb(cells.back());
      cells.pop_back();
    }
    ASSERT_EQ(+cells[0].cause, 9);
    ASSERT_EQ(cells[0].lost, 21U);
  }
}

TEST(FaultSpans, StayBoundedAndStillCoverEveryStrike) {
  FaultSpans spans(seconds{1});
  for (int strike = 0; strike < 5000; ++strike) {
    for (const auto phase : {faults::Event::Phase::begins, faults::Event::Phase::ends}) {
      spans.add({.phase = phase, .time = TrueTime{seconds{2 * strike}}});
    }
  }
  JsonText json;
  spans.write(json, TrueTime{seconds{20000}});
  const std::string text = json.take();
  EXPECT_EQ(std::count(text.begin(), text.end(), '{'), FaultSpans::kMostSpans);
  EXPECT_TRUE(text.ends_with(R"("from_s":3998.0,"until_s":9998.0,"strikes":3001,"devices":0}])"))
      << text.substr(text.size() - 80);
}

}  // namespace
}  // namespace magpie::report
