#include "models/storage.h"

#include <gtest/gtest.h>

#include "node/fixtures.h"

namespace magpie::node {
namespace {

using Op = core::StorageCommand::Kind;
constexpr std::array<std::uint8_t, 8> kEightBytes{1, 2, 3, 4, 5, 6, 7, 8};

TEST(Storage, WritesTearAtEveryByte) {
  for (const Op kind : {Op::write_backup, Op::program_flash}) {
    for (std::int64_t done = 0; done <= 8; ++done) {
      Storage storage(Hardware{}, 1, {1});
      const core::StorageCommand write{kind, 16, kEightBytes};
      const record::Commit commit = storage.apply(write, storage.duration(write) * done / 8);
      EXPECT_EQ(commit.bytes, done);
      EXPECT_EQ(commit.torn, done < 8);
      const auto cells = kind == Op::write_backup ? storage.backup() : storage.flash();
      for (std::int64_t i = 0; i < 8; ++i) EXPECT_EQ(cells[16 + i], i < done ? i + 1 : 0xFF);
    }
  }
}

TEST(Storage, FlashTakesOnlyErasedWordsAndErasesTearToo) {
  Storage storage(Hardware{}, 1, {1});
  storage.apply({Op::program_flash, 4, kEightBytes}, 1s);
  storage.apply({Op::program_flash, 2040, kEightBytes}, 1s);
  storage.apply({Op::program_flash, 2048, kEightBytes}, 1s);
  EXPECT_EQ(storage.apply({Op::program_flash, 0, kEightBytes}, 1s).bytes, 4);
  EXPECT_EQ(storage.flash()[4], 1);
  EXPECT_TRUE(storage.apply({Op::erase_flash, 0, {}}, 20ms).torn);
  EXPECT_EQ(storage.flash()[4], 0xFF);
  EXPECT_EQ(storage.flash()[2047], 8);
  storage.apply({Op::erase_flash, 0, {}}, 40ms);
  EXPECT_EQ(storage.flash()[2047], 0xFF);
  EXPECT_EQ(storage.flash()[2048], 1);
}

TEST(Storage, WornPageTakesNothing) {
  Storage storage(Hardware{.flash_endurance = 2}, 1, {1});
  for (const int taken : {8, 8, 0}) {
    storage.apply({Op::erase_flash, 0, {}}, 1s);
    EXPECT_EQ(storage.apply({Op::program_flash, 0, kEightBytes}, 1s).bytes, taken);
  }
  EXPECT_EQ(storage.apply({Op::program_flash, 2048, kEightBytes}, 1s).bytes, 8);
}

TEST(Storage, RefusesCommandsThatNoChipWouldTake) {
  const Storage storage(Hardware{}, 1, {1});
  EXPECT_THROW((void)storage.duration({Op::write_backup, 249, kEightBytes}), std::logic_error);
  EXPECT_THROW((void)storage.duration({Op::program_flash, 2, kEightBytes}), std::logic_error);
  EXPECT_THROW((void)storage.duration({Op::program_flash, core::kFlashBytes - 4, kEightBytes}),
               std::logic_error);
  EXPECT_THROW((void)storage.duration({Op::erase_flash, core::kFlashBytes, {}}), std::logic_error);
}

TEST(Storage, CorruptionChangesThatManyWrittenBytes) {
  Storage storage(Hardware{}, 1, {1});
  storage.apply({Op::write_backup, 0, kEightBytes}, 1s);
  storage.apply({Op::program_flash, 0, kEightBytes}, 1s);
  storage.corrupt({.backup = true, .flash = false, .bytes = 5});
  int changed = 0;
  for (std::size_t i = 0; i < kEightBytes.size(); ++i) {
    changed += storage.backup()[i] != kEightBytes[i] ? 1 : 0;
    EXPECT_EQ(storage.flash()[i], kEightBytes[i]);
  }
  EXPECT_EQ(changed, 5);
}

}  // namespace
}  // namespace magpie::node
