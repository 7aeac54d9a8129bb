// Firmware that shares nothing with the port, as a device in a run.
#include "site.h"

namespace magpie::flashed {
namespace {

/// Between 3.6 V and 1.8 V on 6.8 mF, less the converter's tenth.
constexpr double kUsableJoules = 6.8e-3 * (3.6 * 3.6 - 1.8 * 1.8) / 2 * 0.9;

constexpr const char* kListen = "radio(0x20000200, 4); REG(RADIO + 0x528) = 2;";

TEST_F(Site, AnImageThatLeavesTheRadioOnDrainsItsStore) {
  const auto summary =
      run_alone(std::string{"void start(void) {"} + kListen + "deepstop(); stop(); }", "10min");
  EXPECT_EQ(summary["brownouts"], 1);
  // The crystal's start and the 1.6 s of leakage take under a thousandth each.
  EXPECT_NEAR(summary["energy"]["by_use_j"]["radio_rx"].get<double>(), kUsableJoules, kUsableJoules * 2e-3);
  EXPECT_THAT(read("out/log.txt"), HasSubstr("the radio is still on"));
}

TEST_F(Site, OneThatTurnsItOffSleepsAtThreeMicrowattsAndCostsNoEvents) {
  const auto summary = run_alone(
      std::string{"void start(void) {"} + kListen + "REG(RADIO + 0x528) = 5; deepstop(); }", "10min");
  EXPECT_EQ(summary["brownouts"], 0);
  EXPECT_DOUBLE_EQ(summary["energy"]["by_use_j"]["sleep"].get<double>(), 3e-6 * 600);
  EXPECT_EQ(summary["firmware"]["counters"], nlohmann::json::object());
}

TEST_F(Site, EachInstructionIsPaidForAtItsClocksPower) {
  const auto summary = run_alone("void start(void) { for (;;) {} }", "2s");
  EXPECT_DOUBLE_EQ(summary["energy"]["by_use_j"]["cpu"].get<double>(), 7.5e-3 * (0.2 + 0.8 * 16 / 64) * 2);
}

TEST_F(Site, ABrownoutTearsAFlashEraseAndAnI2cTransfer) {
  const auto erasing = run_alone(R"(void start(void) {
    for (;;) { REG(0x40001010) = 1; REG(0x40001018) = 0x8000; REG(0x40001000) = 0x11; await(0x40001010, 1); } })",
                                 "20s");
  EXPECT_EQ(erasing["brownouts"], 1);
  EXPECT_EQ(erasing["torn_writes"], 1);
  // 40 ms at 3 mW for the processor and 3 mW for the flash, with at most 16 uW of sleep and leakage.
  EXPECT_EQ(erasing["flash"]["erases"], std::ceil(kUsableJoules / (6.016e-3 * 0.04)));

  const auto writing = run_alone(R"(void start(void) {
    for (volatile int turn = 0; turn < 1500000; ++turn) {}
    enable(RCC + 0x58, 1 << 21); REG(0x48100000) = 0xA000; REG(0x48100004) = 0xC0;
    REG(0x41000010) = 0xF000FFFF; REG(0x41000000) = 1;
    for (;;) {
      REG(0x41000004) = 0x69 * 2 | 129 << 16 | 1 << 13 | 1 << 25;
      for (int byte = 0; byte < 129; ++byte) { await(0x41000018, 2); REG(0x41000028) = 0x80; }
      await(0x41000018, 1 << 5); REG(0x4100001C) = 1 << 5;
    } })",
                                 "20s", 0, "{file: small.elf, board: magpie}");
  EXPECT_EQ(writing["brownouts"], 1);
  EXPECT_EQ(writing["torn_writes"], 1);
}

TEST_F(Site, AHardFaultAndTheWatchdogsResetAreInTheResults) {
  const auto summary = run_alone(R"(
    void on_fault(void) { print("ouch\n"); stop(); }
    void start(void) {
      slow_clock(); crystal(); uart();
      if (REG(0x20000010) & 1 << 29) { print("again\r\n"); deepstop(); }
      enable(RCC + 0x54, 1 << 14); REG(0x40003000) = 0xCCCC; REG(0x30000000);
    })",
                                 "3s");
  const auto& counters = summary["firmware"]["counters"];
  EXPECT_EQ(counters["hard faults"]["by_device"]["1"], 1);
  EXPECT_EQ(counters["watchdog resets"]["by_device"]["1"], 1);
  EXPECT_THAT(read("out/log.txt"), ContainsRegex("hard fault: a read of 0x30000000, at pc 0x1004.*\n.*ouch\n"
                                                 " +1.00.* 1  watchdog reset at pc.*\n.* 1  again\n$"));
}

TEST_F(Site, WhatIsNotModelledEndsTheRunWithItsRegisterAndProgramCounter) {
  const auto summary = run_alone("void start(void) { REG(0x40007008); stop(); }", "1s", 3);
  const std::string story = "device 1 .*small.elf: LCD SR .* not modelled, at pc 0x100400";
  EXPECT_THAT(output, ContainsRegex(story));
  EXPECT_EQ(summary["firmware"]["failure"]["device"], 1);
  EXPECT_EQ(shell("magpie run net.yaml --out other --workers 1"), 3);
  EXPECT_THAT(output, ContainsRegex(story));
}

std::string pair_manifest(const std::string& first_image) {
  return "{duration: 3s, reporters: 3, hardware: {profile: silicon}, harvest: {always_ready: true}, nodes: "
         "[{ids: 1, "
         "image: " +
         first_image + "}, {ids: 2, image: two.elf}, {ids: 3, image: three.elf}]}";
}

TEST_F(Site, APacketReachesOnlyAReceiverInItsFormatAndOnlyIfItIsWhole) {
  chip::build_small_image(*this, R"(
    void send(unsigned word) { REG(0x20000200) = word; REG(RADIO + 0x600) = 1; REG(RADIO + 0x528) = 1; }
    void start(void) {
      slow_clock(); radio(0x20000200, 4);
      send('n' | 'o' << 8); REG(RADIO + 0x528) = 5;
      send('h' | 'i' << 8 | '\n' << 16); await(RADIO + 0x600, 1); stop();
    })",
                          "one");
  const auto receiver = [](const std::string& setting) {
    return "void start(void) { radio(0x20000200, 4); uart();" + setting +
           "REG(RADIO + 0x528) = 2; await(RADIO + 0x600, 2); print((char*)0x20000200); stop(); }";
  };
  chip::build_small_image(*this, receiver(""), "two");
  chip::build_small_image(*this, receiver("REG(RADIO + 0x404) = 0x12345678;"), "three");
  const auto summary = run(pair_manifest("one.elf"));
  EXPECT_THAT(read("out/log.txt"), ContainsRegex("^ +0.50[0-9]+ +2  hi\n$"));
  EXPECT_EQ(summary["frames"]["main"]["fates"]["cut"], 1);
}

TEST_F(Site, AButtonSendsAFrameWithAnEightBitSyncWordThatWakesAReceiverOfItsLength) {
  chip::build_small_image(*this, R"(
    void start(void) {
      if (!REG(PWRC + 0x38)) { REG(PWRC + 0x30) = REG(PWRC + 0x34) = 1 << 11; deepstop(); }
      radio(0x20000200, 15);
      for (int at = 0; at < 15; ++at) ((char*)0x20000200)[at] = "\0\0\0\0\0\x99\7\6\5\4\3\2\1\x36\x8B"[at];
      REG(RADIO + 0x400) = 0; REG(RADIO + 0x410) = 3 << 21; REG(RADIO + 0x504) = 5 << 20 | 4 << 16 | 1573;
      REG(RADIO + 0x528) = 1; stop();
    })",
                          "one");
  const auto receiver = [](const std::string& setting) {
    return R"(void start(void) {
      if (REG(PWRC + 0x10)) { crystal(); uart(); print(REG(WAKE + 0x1C) == 0x04050607 ? "woken\n" : "wrong\n"); stop(); }
      slow_clock(); enable(RCC + 0x60, 8);
      REG(WAKE) = REG(WAKE) & ~0xFF | 60; REG(WAKE + 4) = REG(WAKE + 4) & ~0xFF00 | 96 << 8;)" +
           setting + "REG(WAKE + 0xC) = 7; await(WAKE + 0xC, 1); REG(PWRC + 8) = 1 << 10; deepstop(); }";
  };
  chip::build_small_image(*this, receiver(""), "two");
  chip::build_small_image(*this, receiver("REG(WAKE) -= 1 << 16;"), "three");
  run(pair_manifest("{file: one.elf, presses: [{pin: PA11, at: 2s}]}"));
  // The crystal, 120 ms on the air, 3 to 7 ms to respond, and the receiver's own crystal and line.
  EXPECT_THAT(read("out/log.txt"), ContainsRegex("^ +2.1(2[6-9]|3[01])[0-9]+ +2  woken\n$"));
}

}  // namespace
}  // namespace magpie::flashed
