#include <gtest/gtest.h>

#include "library/firmware.h"
#include "node/random.h"
#include "support/scratch_folder.h"

namespace magpie::library {
namespace {

TEST(LibraryDevice, EachKeepsItsOwnVariablesAndABootStartsThemAfresh) {
  node::DeviceSpec spec{.config = {.id = {1}, .reporters = 1}};
  Installer().install(std::make_shared<const File>(COUNTING_FIRMWARE), {}, spec);
  const auto sent_by = [&](core::Firmware& firmware, core::EventKind kind) {
    const std::array<std::uint8_t, core::kBackupBytes> backup{};
    core::Commands commands;
    EXPECT_TRUE(spec.probe(firmware, {}, {.kind = kind, .backup = backup}, commands).empty());
    return commands.radio.frame;
  };
  const std::shared_ptr<core::Firmware> first = spec.firmware(spec.config);
  const std::shared_ptr<core::Firmware> second = spec.firmware(spec.config);
  EXPECT_EQ(sent_by(*first, core::EventKind::boot).bytes[0], 11);
  const core::Frame next = sent_by(*first, core::EventKind::alarm);
  EXPECT_EQ(next.bytes[0], 12);
  EXPECT_EQ(sent_by(*second, core::EventKind::boot).bytes[0], 11);
  EXPECT_EQ(sent_by(*second, core::EventKind::alarm), next);
  EXPECT_EQ(sent_by(*first, core::EventKind::alarm).bytes[0], 13);
  EXPECT_EQ(sent_by(*spec.firmware(spec.config), core::EventKind::boot).bytes[0], 11);
}

TEST(LibraryFile, OneThatIsCutShortIsRefused) {
  const std::string whole = test::contents_of(COUNTING_FIRMWARE);
  test::ScratchFolder folder;
  for (std::size_t size = 0; size < whole.size(); size += 1 + whole.size() / 150) {
    EXPECT_THROW(File(folder.write("cut.so", whole.substr(0, size))), Unusable) << size;
  }
}

TEST(LibraryFile, DamageIsRefusedOrHarmlessToTheReader) {
  const std::string whole = test::contents_of(COUNTING_FIRMWARE);
  test::ScratchFolder folder;
  Random random(1, 0, "damage");
  int refused = 0;
  for (int trial = 0; trial < 400; ++trial) {
    std::string bytes = whole;
    // The tables that are read lie at the two ends.
    const std::size_t into = random.below(2000);
    bytes[random.chance(0.5) ? into : bytes.size() - 1 - into] = static_cast<char>(random.next());
    try {
      EXPECT_EQ(File(folder.write("damaged.so", bytes)).object.bound_copy({}).size(), whole.size());
    } catch (const Unusable&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
}

}  // namespace
}  // namespace magpie::library
