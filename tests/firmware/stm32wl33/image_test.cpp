// The shipped images as files, the port's pure arithmetic, and the strictness of the bench itself.
#include <gmock/gmock.h>

#include <algorithm>

#include "board/footprint.h"
#include "firmware/stm32wl33/boards.h"
#include "stm32wl33/calendar.h"

namespace magpie::chip {
namespace {

TEST(Images, FitTheirBudgetsAndLinkNoHeapExceptionsOrFloatingPoint) {
  for (const std::string role : {"reporter", "sink"}) {
    const board::Image image = shipped_image(role);
    const board::Footprint used = board::footprint(image);
    EXPECT_EQ(image.provisioning().reporters, 1024);
    EXPECT_LE(used.flash_bytes, 160 * 1024);
    EXPECT_LE(used.ram_bytes, 24 * 1024);
    EXPECT_GT(used.ram_bytes, used.stack_bytes);
    EXPECT_TRUE(image.elf().symbols.contains("__aeabi_lmul")) << "library routines must be there to be seen";
    EXPECT_THAT(used.forbidden_symbols, testing::IsEmpty());
  }
}

TEST(Images, HoldTheSameBytesInAllThreeForms) {
  const board::Image elf = shipped_image("reporter");
  for (const char* extension : {"bin", "hex"}) {
    const board::Image other(fmt::format("{}/magpie-reporter.{}", MAGPIE_IMAGE_DIR, extension));
    EXPECT_TRUE(std::ranges::equal(other.flash(), elf.flash())) << extension;
  }
}

TEST(Images, CarryTheSiliconProfilesConfig) {
  const core::Config expected = silicon_manifest(1024).devices[1].config;
  const core::Config carried = shipped_image("reporter").provisioning().settings();
  EXPECT_EQ(carried.tick, expected.tick);
  EXPECT_EQ(carried.wake_airtime, core::milliseconds(136));
  EXPECT_EQ(carried.levels.radio_on, expected.levels.radio_on);
  EXPECT_EQ(carried.notify, expected.notify);
}

TEST(Crc16, MatchesThePublishedCheckAndAFrameThatStsExampleSends) {
  EXPECT_EQ(crc16(std::to_array<std::uint8_t>({'1', '2', '3', '4', '5', '6', '7', '8', '9'})), 0xBB3D);
  EXPECT_EQ(crc16(std::to_array<std::uint8_t>({7, 6, 5, 4, 3, 2, 1})), 0x368B);
}

TEST(Calendar, CountsEveryDayOfItsCentury) {
  using namespace std::chrono;
  const sys_days first = 2000y / 1 / 1;
  for (sys_days day = first; day < sys_days{2100y / 1 / 1}; ++day) {
    const year_month_day date{day};
    const Calendar calendar{{0x99, 0x58, 0x59, 0x23, to_bcd(unsigned{date.day()}),
                             to_bcd(unsigned{date.month()}),
                             to_bcd(static_cast<std::uint32_t>(int{date.year()} - 2000))}};
    ASSERT_EQ(calendar.time().since_zero.us, microseconds{day - first + 23h + 59min + 58s + 990ms}.count());
  }
}

/// Runs Thumb code from reset, with r0 loaded from a literal and r1 = 0x40.
void run_snippet(std::uint32_t r0, std::array<std::uint16_t, 2> code) {
  const std::array<std::uint32_t, 6> words{kRamStart + 0x100,
                                           kFlashStart + 9,
                                           0x2140'4802,  // ldr r0, [pc, #8]; movs r1, #0x40
                                           code[0] | std::uint32_t{code[1]} << 16U,
                                           0xBF30'BF30,  // wfi
                                           r0};
  BoardModel board({reinterpret_cast<const std::uint8_t*>(words.data()), sizeof(words)});
  board.power_on();
  board.run_until(1ms);
  EXPECT_EQ(board.state(), BoardModel::State::napping);
  EXPECT_EQ(board.cortex.instructions(), 5);
}

TEST(Bench, RefusesWhatTheChipOrTheRegisterTableLacks) {
  constexpr std::array<std::uint16_t, 2> kStore{0x6001, 0x46C0};   // str r1, [r0]; nop
  constexpr std::array<std::uint16_t, 2> kDivide{0xFBB0, 0xF0F1};  // udiv r0, r0, r1
  EXPECT_NO_THROW(run_snippet(kRamStart, kStore));
  EXPECT_NO_THROW(run_snippet(PWRC::EWUA::kRegister.address, kStore));
  EXPECT_THROW(run_snippet(kRamStart, kDivide), Violation);
  EXPECT_THROW(run_snippet(kRamStart + 2, kStore), Violation);
  EXPECT_THROW(run_snippet(kRamStart + kChipRamBytes, kStore), Violation);
  EXPECT_THROW(run_snippet(0x40002000, kStore), Violation) << "a register outside the table";
  EXPECT_THROW(run_snippet(PWRC::CR2::kRegister.address, kStore), Violation) << "a field outside the table";
  EXPECT_THROW(run_snippet(USART::BRR::kRegister.address, kStore), Violation) << "a block without its clock";
}

}  // namespace
}  // namespace magpie::chip
