// The tree and its slots under arbitrary interleavings of exchanges, any of whose frames may be lost.
#include "core/family.h"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <vector>

#include "core/flash_record.h"

namespace magpie::core::testing {
namespace {

class Forest {
 public:
  explicit Forest(std::uint16_t size) {
    for (std::uint16_t id = 1; id <= size; ++id) devices_.emplace_back(NodeId{id}, size);
  }

  Family& at(unsigned id) { return devices_.at(id - 1); }
  [[nodiscard]] unsigned size() const { return static_cast<unsigned>(devices_.size()); }
  static NodeId id(unsigned number) { return {static_cast<std::uint16_t>(number)}; }

  /// Runs the first `frames` of an exchange's three.
  void exchange(unsigned lower, unsigned upper, unsigned frames = 3) {
    const auto report = [&] { at(upper).take_roster(at(lower).roster_for(id(upper), at(upper).root())); };
    report();
    if (frames >= 2) at(lower).take_range(at(upper).range_for(id(lower)));
    if (frames >= 3) report();
  }

  void lead() {
    Family& root = at(1);
    if (root.complete() && (!root.issuer() || root.subtree().progress == Progress::broken)) root.allocate();
  }

  /// One loss-free exchange over every edge that either end believes in, and one attempt to merge.
  void heal(std::mt19937& random) {
    for (unsigned device = 1; device <= size(); ++device) {
      if (!at(device).is_root()) exchange(device, at(device).parent().value);
      const auto neighbours = at(device).neighbours();
      for (const Neighbour& neighbour : neighbours) {
        if (neighbour.below()) exchange(neighbour.id.value, device);
      }
      const auto other = static_cast<unsigned>(random() % size()) + 1;
      if (at(device).is_root() && other != device) exchange(device, other);
    }
    lead();
  }

  bool has_cycle() {
    for (unsigned start = 1; start <= size(); ++start) {
      unsigned steps = 0;
      for (unsigned device = start; !at(device).is_root(); device = at(device).parent().value) {
        const Neighbour* entry = at(at(device).parent().value).find(id(device));
        if (entry == nullptr || !entry->below()) break;
        if (++steps > size()) return true;
      }
    }
    return false;
  }

  bool has_duplicate_slot() {
    std::set<std::pair<int, int>> taken;
    for (const Family& device : devices_) {
      const Assignment& held = device.assignment();
      if (held.version.epoch.exists() && !taken.insert({held.version.epoch.value, held.slots.first}).second)
        return true;
    }
    return false;
  }

  bool confirmed() { return at(1).complete() && at(1).subtree().progress == Progress::confirmed; }

 private:
  std::vector<Family> devices_;
};

TEST(Family, AllocatesRangesInIdOrderAndIgnoresAReplay) {
  Forest forest(5);
  forest.exchange(5, 3);
  forest.exchange(4, 2);
  forest.exchange(3, 1);
  EXPECT_FALSE(forest.at(1).complete());
  forest.exchange(2, 1);
  forest.lead();
  const Range first = forest.at(1).range_for({3});
  EXPECT_EQ(forest.at(1).range_for({2}).slots, (SlotRange{2, 2}));
  EXPECT_EQ(first.slots, (SlotRange{4, 2}));

  forest.at(3).take_range(first);
  EXPECT_TRUE(forest.at(3).unsaved());
  forest.at(3).saved();
  forest.at(3).take_range(first);
  EXPECT_FALSE(forest.at(3).unsaved());
  EXPECT_EQ(forest.at(3).range_for({5}).slots, (SlotRange{5, 1}));

  forest.at(1).allocate();
  forest.exchange(3, 1);
  forest.at(3).take_range(first);
  EXPECT_EQ(forest.at(3).assignment().version.epoch, Epoch{2});
}

TEST(Family, AMemberCountedTwiceDoesNotStandInForAMissingOne) {
  Forest forest(4);
  forest.exchange(3, 2);
  forest.exchange(3, 1);
  forest.exchange(2, 1);
  EXPECT_EQ(forest.at(1).subtree().size, 4);
  EXPECT_FALSE(forest.at(1).complete());
}

TEST(Family, AFullTableRefusesAnotherChildAndStillFitsOneRecord) {
  Forest forest(kMaxNeighbours + 2);
  for (unsigned id = 2; id <= forest.size(); ++id) forest.exchange(id, 1);
  EXPECT_TRUE(forest.at(forest.size()).is_root());

  std::array<std::uint8_t, FlashRecord::kMaxPayloadBytes> record{};
  BitWriter writer(record);
  forest.at(1).save(writer);
  EXPECT_LE(writer.bytes_used(), record.size());
  for (const unsigned id : {1U, 2U}) {
    Family restored(Forest::id(id), kMaxNeighbours + 2);
    BitReader reader(record);
    EXPECT_EQ(restored.load(reader), id == 1);
    EXPECT_EQ(restored.subtree().size, id == 1 ? kMaxNeighbours + 1 : 1);
  }
}

TEST(Family, LossesExpiriesAndWipesNeverMakeACycleOrADuplicateAndAlwaysHeal) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    Forest forest(static_cast<std::uint16_t>(2 + seed % 15));
    const auto any = [&] { return static_cast<unsigned>(random() % forest.size()) + 1; };
    for (int step = 0; step < 400; ++step) {
      const unsigned device = any();
      const unsigned other = any();
      const auto action = random() % 100;
      if (action < 8) {
        forest.heal(random);
      } else if (action < 12) {
        forest.at(device).drop(Forest::id(other), false);
      } else if (action < 13) {
        forest.at(device) = Family(Forest::id(device), static_cast<std::uint16_t>(forest.size()));
      } else if (device != other) {
        forest.exchange(device, other, static_cast<unsigned>(random() % 3) + 1);
        forest.lead();
      }
      ASSERT_FALSE(forest.has_cycle()) << "seed " << seed << ", step " << step;
      ASSERT_FALSE(forest.has_duplicate_slot()) << "seed " << seed << ", step " << step;
    }
    for (int round = 0; round < 40; ++round) forest.heal(random);
    ASSERT_TRUE(forest.confirmed()) << "seed " << seed;
  }
}

}  // namespace
}  // namespace magpie::core::testing
