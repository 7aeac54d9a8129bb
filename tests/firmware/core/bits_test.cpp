#include "core/bits.h"

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <vector>

namespace magpie::core::testing {
namespace {

TEST(BitWriter, ItsFastWaysGiveTheBytesOfThePlainOneAtAnyOffsetAndWhenCutShort) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const auto lead = static_cast<unsigned>(1 + random() % 32);
    const std::uint64_t value = random();
    const auto layout = [&](auto& io) {
      io(static_cast<std::uint16_t>(value), 13);
      io(value, 54);
      io(static_cast<std::uint32_t>(value), 29);
      io(static_cast<std::uint32_t>(value >> 8U), 32);
      io(true, 1);
    };
    std::vector<std::byte> run(1 + random() % 11);
    for (std::byte& byte : run) byte = static_cast<std::byte>(random());

    std::vector<std::uint8_t> plain(random() % 40);
    std::vector<std::uint8_t> fast(plain.size(), 0xFF);
    BitWriter plain_writer(plain);
    plain_writer(UINT32_MAX, lead);
    for (const std::byte byte : run) plain_writer(byte, 8);
    layout(plain_writer);
    BitWriter fast_writer(fast);
    fast_writer(UINT32_MAX, lead);
    fast_writer.bytes(run);
    fast_writer.fixed(layout);
    ASSERT_EQ(fast, plain) << trial;
    ASSERT_EQ(fast_writer.bytes_used(), plain_writer.bytes_used());
  }
}

TEST(BitWriter, AWideFieldMayTakeAnyNumberOfBits) {
  for (unsigned bits = 1; bits <= 64; ++bits) {
    std::array<std::uint8_t, 9> bytes{};
    BitWriter writer(bytes);
    writer(UINT64_MAX, bits);
    writer(0U, 1);
    BitReader reader(bytes);
    std::uint64_t value = 0;
    unsigned after = 1;
    reader(value, bits);
    reader(after, 1);
    ASSERT_EQ(value, UINT64_MAX >> (64 - bits));
    ASSERT_EQ(after, 0) << bits;
  }
}

}  // namespace
}  // namespace magpie::core::testing
