#include "core/wire.h"

#include <gtest/gtest.h>

#include <random>

namespace magpie::core::testing {
namespace {

constexpr NodeId kLastId{kMaxReporters};
constexpr TimeShare kFullShare{true, {{(std::int64_t{1} << 48) - 1}}, 4095, {255, {254}, {253}}};

TEST(Wire, ASyncFillsItsEightBytesInAFixedLayout) {
  const Frame frame = encode_wake(Sync{{1}, 0x030201, {4, {5}, {6}}});
  ASSERT_EQ(frame.size, 8);
  EXPECT_EQ(frame.bytes, (std::array<std::uint8_t, kPacketBytes>{0x0C, 0x00, 1, 2, 3, 4, 5, 6}));
}

TEST(Wire, TheLargestRosterSurvivesToItsLastField) {
  const Subtree subtree{kMaxReporters, UINT32_MAX, {kLastId, {65535}}, {65534}, Progress::confirmed};
  const Roster sent{kLastId, {8190}, {8189}, Roster::Claim::child, true, subtree, {200}, kFullShare};
  const auto got = std::get<Roster>(decode_packet(encode_packet(sent)));
  EXPECT_EQ(got.to, sent.to);
  EXPECT_EQ(got.subtree, subtree);
  EXPECT_EQ(got.time.time, kFullShare.time);
  EXPECT_EQ(got.time.plan, kFullShare.plan);
}

TEST(Wire, AgesAreExactForHoursAndWithinSecondsForDays) {
  Data sent{.reception = {.count = 4}, .home = kLastId, .any_sink = true, .timed = true};
  sent.reception.readings[0].age = Age::of(seconds(20 * 86400));
  sent.reception.readings[1].age = Age::of(seconds(19 * 86400));
  sent.reception.readings[2].age = Age::of(seconds(7 * 3600) + milliseconds(100));
  const auto got = std::get<Data>(decode_packet(encode_packet(sent)));
  EXPECT_FALSE(got.reception.readings[0].age.known());
  EXPECT_EQ(got.reception.readings[1].age.span(), seconds(19 * 86400) + milliseconds(3200));
  EXPECT_EQ(got.reception.readings[2].age, sent.reception.readings[2].age);
  EXPECT_FALSE(got.reception.readings[3].age.known());
  EXPECT_EQ(got.home, kLastId);
  EXPECT_TRUE(got.any_sink);
}

TEST(Wire, AFullDataPacketKeepsEveryReading) {
  Data sent{{.source = kLastId, .epoch = {7}, .slot = 4096, .count = Reception::kMaxReadings}};
  for (std::uint16_t i = 0; i < Reception::kMaxReadings; ++i) {
    sent.reception.readings.at(i) = {UINT32_MAX - 3 + i, static_cast<std::uint16_t>(65000 + i)};
  }
  const auto got = std::get<Data>(decode_packet(encode_packet(sent)));
  EXPECT_EQ(got.reception.slot, 4096);
  EXPECT_EQ(got.reception.readings.back().sequence, 3U);
  EXPECT_EQ(got.reception.readings.back().value, 65007);
}

TEST(Wire, AFrameOfAnyOtherLengthIsNothing) {
  for (std::uint8_t size = 0; size < kPacketBytes; ++size) {
    Frame packet = encode_packet(Range{});
    Frame wake = encode_wake(Beacon{});
    packet.size = wake.size = size;
    EXPECT_EQ(decode_packet(packet).index(), 0U);
    EXPECT_EQ(decode_wake(wake).index() != 0, size == kWakeFrameBytes);
  }
}

TEST(Wire, WhateverDecodesEncodesToTheSameMessage) {
  std::mt19937 random(1);
  int decoded = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    Frame frame{.size = kPacketBytes};
    for (std::uint8_t& byte : frame.bytes) byte = static_cast<std::uint8_t>(random());
    const Frame packet = encode_packet(decode_packet(frame));
    ASSERT_EQ(encode_packet(decode_packet(packet)), packet);
    frame.size = kWakeFrameBytes;
    const Frame wake = encode_wake(decode_wake(frame));
    ASSERT_EQ(encode_wake(decode_wake(wake)), wake);
    decoded += decode_wake(wake).index() != 0 ? 1 : 0;
  }
  EXPECT_GT(decoded, 2000);
}

}  // namespace
}  // namespace magpie::core::testing
