#include "image/image.h"

#include <gmock/gmock.h>

#include <algorithm>

#include "board/footprint.h"
#include "board/provision.h"
#include "image/intel_hex.h"
#include "manifest/load.h"
#include "stm32wl33/memory_map.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace magpie::board {
namespace {

using stm32wl33::Provisioning;
using stm32wl33::Role;
using test::refused;

class ImageFile : public testing::Test {
 protected:
  /// A vector table, a provisioning record and a little code.
  static std::string blank_bytes(const Provisioning& record) {
    return std::string(0xC0, '\1') + std::string(reinterpret_cast<const char*>(&record), sizeof(record)) +
           "code!";
  }
  Image load(const std::string& bytes) { return Image(folder_.write("image", bytes)); }
  Image shipped(Role role) {
    Image image = load(blank_bytes({.role = role}));
    provision_as_shipped(image);
    return image;
  }
  static core::Config config_in(const Image& image) { return image.provisioning().settings(); }

  test::ScratchFolder folder_;
};

TEST_F(ImageFile, TheRecordKeepsItsStoredFormat) {
  Image image = shipped(Role::reporter);
  provision(image, {.id = 0x0102, .reporters = 0x0304, .carrier_hz = 868'000'000});
  const auto record = image.flash().subspan(0xC0, 256);
  EXPECT_THAT(std::vector(record.begin(), record.begin() + 16),
              testing::ElementsAre('M', 'G', 'P', 'I', stm32wl33::crc16(record.subspan(6)) % 256,
                                   stm32wl33::crc16(record.subspan(6)) / 256, 2, 1, 2, 1, 4, 3, 0x00, 0xA1,
                                   0xBC, 0x33));
  EXPECT_TRUE(image.contents_for("a.bin").ends_with("code!"));
  EXPECT_EQ(describe(image.provisioning()), "reporter 258 of 772 reporters, at 868 MHz, -2 dBm");
}

TEST_F(ImageFile, AnIdThatCannotWorkIsRefusedAndChangesNothing) {
  Image reporter = shipped(Role::reporter);
  Image sink = shipped(Role::sink);
  const std::string before = reporter.contents_for("a.bin");
  EXPECT_TRUE(refused([&] { provision(reporter, {.id = 6, .reporters = 5}); }, 0, {"ID 6 is not among 5"}));
  EXPECT_TRUE(refused([&] { provision(reporter, {.id = 0}); }, 0, {"from 1 to N"}));
  EXPECT_TRUE(refused([&] { provision(sink, {.id = 1}); }, 0, {"sink's ID is 0"}));
  EXPECT_EQ(reporter.contents_for("a.bin"), before);
}

TEST_F(ImageFile, AManifestGivesEachDeviceTheConfigOfItsEmulation) {
  const manifest::Manifest manifest = manifest::load_text(
      "{duration: 1h, reporters: 9, hardware: {profile: silicon, tick: 1s}, protocol: {extensions: "
      "[reliable]}}");
  Image image = shipped(Role::reporter);
  provision(image, {.id = 4, .manifest = &manifest});
  EXPECT_EQ(config_in(image).tick, core::seconds(1));
  EXPECT_EQ(describe(image.provisioning()), "reporter 4 of 9 reporters, at 915 MHz, reliable");
  EXPECT_TRUE(
      refused([&] { provision(image, {.reporters = 8, .manifest = &manifest}); }, 0, {"manifest has 9"}));

  const manifest::Manifest paper = manifest::load_text("{duration: 1h, reporters: 9}");
  EXPECT_TRUE(refused([&] { provision(image, {.manifest = &paper}); }, 0, {"not the chip's", "silicon"}));
}

TEST_F(ImageFile, OneFromAnotherBuildTakesAnIdButNoConfig) {
  Image image = shipped(Role::reporter);
  Provisioning record = image.provisioning();
  ++record.config_layout;
  image.set_provisioning(record);
  provision(image, {.id = 2, .reporters = 3});
  EXPECT_EQ(image.provisioning().config, record.config);
  const manifest::Manifest manifest = silicon_manifest(3);
  EXPECT_TRUE(refused([&] { provision(image, {.manifest = &manifest}); }, 0, {"another version"}));
}

TEST_F(ImageFile, SettingsAreStoredFieldByFieldAtFixedPlaces) {
  core::Config config{.tick = {0x0102}, .full = {0x0304}, .report_every = {0x0506}};
  config.extensions.adaptive = config.extensions.building = true;
  std::array<std::uint8_t, stm32wl33::kConfigBytes> bytes{};
  stm32wl33::encode_config(config, bytes);
  for (const auto& [place, value] :
       {std::pair{0, 2}, {1, 1}, {102, 4}, {103, 3}, {108, 90}, {115, 1}, {116, 1}, {121, 6}})
    EXPECT_EQ(bytes.at(place), value) << place;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    decltype(bytes) one_bit{};
    one_bit[index] = 1;
    stm32wl33::encode_config(stm32wl33::decode_config(one_bit), bytes);
    EXPECT_EQ(bytes, one_bit);
  }
}

TEST_F(ImageFile, OneOfTheFirstReleaseTakesWhatItKnowsInItsOwnFormat) {
  Image image = load(blank_bytes({.version = 1, .config_layout = Provisioning::kReleasedLayout}));
  const manifest::Manifest known = silicon_manifest(3, {"protocol.extensions=[reliable]"});
  provision(image, {.id = 2, .carrier_hz = 915'000'000, .manifest = &known});
  EXPECT_EQ(image.provisioning().version, 1);
  EXPECT_EQ(describe(image.provisioning()), "reporter 2 of 3 reporters, at 915 MHz, reliable");
  EXPECT_TRUE(
      refused([&] { provision(image, {.report_every = core::seconds(60)}); }, 0, {"earlier release"}));
}

TEST_F(ImageFile, ACutCopyIsKnownByTheLengthInItsRecord) {
  const std::string whole = shipped(Role::reporter).contents_for("a.bin");
  EXPECT_TRUE(refused([&] { load(whole.substr(0, whole.size() - 1)); }, 0, {"cut short"}));
}

TEST(IntelHex, LeavesTheFlashRecordOfTheFirstReleaseOutOfALargeImage) {
  static_assert(stm32wl33::kRecordsStart == 0x1004E000);
  std::vector<std::uint8_t> flash(stm32wl33::kFlashBudget, 7);
  std::fill_n(flash.begin() + 0xE000, stm32wl33::kRecordsRoom, 0xFF);
  const std::string hex = to_intel_hex(flash);
  EXPECT_THAT(hex, testing::Not(testing::HasSubstr("FFFFFFFF")));
  EXPECT_EQ(from_intel_hex(text::replace_all(hex, "\r", ""), "f"), flash);
}

TEST_F(ImageFile, AnythingElseIsRefusedByName) {
  EXPECT_TRUE(refused([&] { load(""); }, 0, {"image", "not a Magpie image"}));
  EXPECT_TRUE(refused([&] { load(std::string(5000, 'x')); }, 0, {"not a Magpie image"}));
  EXPECT_TRUE(refused([&] { load(blank_bytes({}) + std::string(170'000, 'x')); }, 0, {"not a Magpie image"}));
  EXPECT_TRUE(refused([&] { load(blank_bytes({.version = 3})); }, 0, {"format 3"}));
  EXPECT_TRUE(refused([&] { load("\177ELF\1\1"); }, 0, {"cut short"}));
  EXPECT_TRUE(refused([&] { load("\177ELF" + std::string(100, '\2')); }, 0, {"not for a Cortex-M"}));
  Image blank = load(blank_bytes({}));
  EXPECT_TRUE(refused([&] { provision(blank, {.id = 1, .reporters = 1}); }, 0, {"blank or damaged"}));
  EXPECT_TRUE(refused([&] { static_cast<void>(blank.contents_for("a.elf")); }, 0, {"start from the .elf"}));
  EXPECT_TRUE(refused([&] { static_cast<void>(blank.contents_for("a.txt")); }, 0, {"a.txt", ".hex"}));
}

TEST_F(ImageFile, HexReadsBackHoweverItWasSaved) {
  const Image image = shipped(Role::sink);
  const std::string hex = image.contents_for("a.HEX");
  std::string utf16 = "\xFF\xFE";
  for (const char letter : hex) utf16 += {letter, '\0'};
  for (const std::string& saved :
       {hex, "\xEF\xBB\xBF" + hex, text::lower(text::replace_all(hex, "\r", "")), utf16}) {
    EXPECT_TRUE(std::ranges::equal(load(saved).flash(), image.flash()));
  }
}

TEST(IntelHex, WritesTheStandardsRecordsAndNamesABadLine) {
  EXPECT_EQ(to_intel_hex(std::to_array<std::uint8_t>({1, 2})),
            ":020000041004E6\r\n:020000000102FB\r\n:00000001FF\r\n");
  const auto reading = [](const char* lines) { return [lines] { from_intel_hex(lines, "f"); }; };
  EXPECT_TRUE(refused(reading(":020000041004E6\n:020000000103FB\n"), 2, {"checksum"}));
  EXPECT_TRUE(refused(reading(":020000041004E6\n:FF0000000102\n"), 2, {"no Intel HEX record"}));
  EXPECT_TRUE(refused(reading(":020000000102FB\n"), 1, {"outside"}));
  EXPECT_TRUE(refused(reading(":020000041004E6\n"), 0, {"cut short"}));
}

TEST(Footprint, KnowsTheRoutinesOfHeapExceptionsAndFloatingPoint) {
  for (const char* name : {"malloc", "_sbrk_r", "_Znwj", "_ZdlPv", "__cxa_throw", "_Unwind_Resume",
                           "__aeabi_fadd", "__aeabi_ddiv", "__aeabi_i2d", "__muldf3", "__fixsfsi"}) {
    EXPECT_TRUE(is_forbidden_symbol(name)) << name;
  }
  for (const char* name :
       {"memcpy", "__aeabi_ldivmod", "__aeabi_idiv0", "__divdi3", "_ZN6magpie4core5crc32Ev"}) {
    EXPECT_FALSE(is_forbidden_symbol(name)) << name;
  }
}

}  // namespace
}  // namespace magpie::board
