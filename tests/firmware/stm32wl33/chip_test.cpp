// The chip model under firmware that is not the port: what it must allow, and what it must not.
#include <gmock/gmock.h>

#include "firmware/stm32wl33/boards.h"
#include "firmware/stm32wl33/small_image.h"

namespace magpie::chip {
namespace {

class Chip : public testing::Test {
 protected:
  BoardModel& boot(const std::string& source) {
    BoardModel& board = bench_.add(board::Image::of_any_firmware(build_small_image(folder_, source)).flash());
    board.bus.port_only = false;
    board.power_on();
    return board;
  }
  std::string output_of(const std::string& source, Nanos time = 1s) {
    const BoardModel& board = boot(source);
    bench_.run_for(time);
    return board.uart.output;
  }
  /// What a bench has against this body of `start`.
  std::string objection(const std::string& body) {
    bench_ = {};
    try {
      output_of("void start(void) {" + body + "; stop(); }");
    } catch (const Violation& violation) {
      return violation.what();
    }
    return "";
  }

  test::ScratchFolder folder_;
  Bench bench_;
};

TEST_F(Chip, ExceptionsNestByPriorityAndWaitWhileMasked) {
  EXPECT_EQ(output_of(R"(
    void on_svc(void) { print("s"); }
    void on_pendsv(void) { print("p"); }
    void on_radio(void) { print("r"); }
    void on_port_a(void) { print("<"); REG(0xE000ED04) = 1 << 28; REG(0xE000E200) = 1 << 21; print(">"); }
    void start(void) {
      crystal(); uart();
      REG(0xE000E40C) = 0x80u << 24; REG(0xE000E414) = 0x40 << 8; REG(0xE000ED20) = 0xC0 << 16;
      REG(0xE000E100) = 1 << 15 | 1 << 21;
      asm("cpsid i"); REG(0xE000E200) = 1 << 15; print("m"); asm("cpsie i");
      asm("svc 0");
      // A thread on the process stack keeps its registers and flags through an exception.
      unsigned kept;
      asm volatile(".syntax unified; msr psp, %1; movs r0, #2; msr control, r0; movs r1, #7; cmp r1, #7; svc 0;"
                   "beq 1f; movs r1, #0; 1: mrs r0, control; adds %0, r0, r1; movs r0, #0; msr control, r0"
                   : "=l"(kept) : "l"(0x20001004) : "r0", "r1", "cc");
      print(kept == 9 ? "." : "!"); stop();
    })"),
            "m<r>pss.");
}

TEST_F(Chip, SysTickInterruptsALoopThatIsCountedExactlyWithoutBeingRun) {
  BoardModel& board = boot(R"(
    volatile unsigned ticks;
    void on_systick(void) { ++ticks; }
    void start(void) { ticks = 0; REG(0xE000E014) = 16000000 - 1; REG(0xE000E018) = 0; REG(0xE000E010) = 7; for (;;) ticks; })");
  bench_.run_for(BoardModel::kWakeUpTime);
  board.run_until(BoardModel::kWakeUpTime + 1h + 1ms);
  EXPECT_EQ(board.cortex.memory(0x20000100, 2)[0] + 256 * board.cortex.memory(0x20000100, 2)[1], 3600);
  EXPECT_EQ(board.cortex.instructions(), (1h + 1ms) / 125ns);
}

TEST_F(Chip, DeepstopEndsOnTheRadioTimerOrAPinAndForgetsTheUpperBankUnlessAsked) {
  BoardModel& board = boot(R"(
    void start(void) {
      unsigned timer = REG(PWRC + 0x10), pin = REG(PWRC + 0x38);
      REG(PWRC + 0x10) = timer; REG(PWRC + 0x38) = pin;
      crystal(); uart();
      if (timer | pin) { print(timer ? "timer " : "pin "); print(REG(0x20004000) == 42 ? "kept\n" : "lost\n"); }
      if (timer) REG(PWRC + 4) |= 1 << 5;
      if (!timer && !pin) {
        slow_clock(); enable(RCC + 0x60, 1);
        REG(RADIO + 0x784) = REG(RADIO + 0x70C) + 2 * 524288; REG(RADIO + 0x788) = 1 << 30;
        REG(PWRC + 8) = 1 << 9; REG(PWRC + 0x30) = REG(PWRC + 0x34) = 1 << 11;
      }
      REG(0x20004000) = 42; deepstop();
    })");
  bench_.run_for(OscillatorModel::kSlowCrystalStartUp + 2s);
  EXPECT_EQ(board.uart.output, "");
  bench_.run_for(10ms);
  board.pins.pull_low(PinModel::Driver::button, 1U << 11U);
  bench_.run_for(10ms);
  EXPECT_EQ(board.uart.output, "timer lost\npin kept\n");
}

// What ST's examples do, which the model once refused or lacked.
TEST_F(Chip, AllowsWhatStsPowerManagerDoesAroundDeepstop) {
  BoardModel& board = boot(R"(
    void start(void) {
      if (REG(PWRC + 0x38)) {
        await(RCC, 1 << 17);  // The crystal starts again by itself.
        crystal(); uart();
        print(REG(RCC + 0x54) == 1 << 8 && REG(RADIO + 0x70C) >= 16 ? "back" : "lost"); stop();
      }
      slow_clock(); radio(0x20000200, 4); enable(RCC + 0x54, 1 << 8); enable(RCC + 0x58, 1 << 21);
      // Whole blocks are copied out and back, with their gaps, flags and data registers.
      for (unsigned at = 0; at < 0x150; at += 4) REG(RADIO + at) = REG(RADIO + at);
      for (unsigned at = 0; at < 0x2C; at += 4) { REG(0x48000000 + at) = REG(0x48000000 + at); REG(0x41000000 + at); }
      REG(RADIO + 0x528) = 0;
      *(volatile unsigned char*)0xE000E401 = 0xC0;
      REG(RCC + 8) &= ~(7 << 5); REG(RCC + 8) |= 2 << 5;  // The system clock changes under the radio.
      REG(PWRC + 0x30) = REG(PWRC + 0x34) = 1 << 11; deepstop();
    })");
  bench_.run_for(1s);
  ASSERT_EQ(board.state(), BoardModel::State::deepstop);
  board.pins.pull_low(PinModel::Driver::button, 1U << 11U);
  bench_.run_for(10ms);
  EXPECT_EQ(board.uart.output, "back");
}

TEST_F(Chip, NamesTheRegisterAndProgramCounterOfWhatItLacks) {
  EXPECT_THAT(objection("REG(0x40007008)"), testing::ContainsRegex("LCD SR .* not modelled, at pc 0x100400"));
  EXPECT_THAT(objection("REG(PWRC + 0x1C) |= 1 << 10"),
              testing::ContainsRegex("PWRC CR5 .* switching regulator.* at pc 0x100400"));
}

// Each of these is what the port of release 0.1.0 did.
TEST_F(Chip, ObjectsToWhatStsCodeTakesCareNotToDo) {
  for (const auto& [body, phrase] : std::vector<std::pair<std::string, std::string>>{
           {"REG(RCC + 0x58) |= 1 << 10; REG(0x4100400C) = 139", "read back"},
           {"enable(RCC + 0x54, 1 << 14); REG(0x40003000) = 0xCCCC", "watchdog needs the slow clock"},
           {"slow_clock(); enable(RCC + 0x54, 1 << 14); REG(0x40003000) = 0x5555; REG(0x40003004) = 6; "
            "deepstop()",
            "settings must arrive"},
           {"enable(RCC + 0x60, 8); REG(WAKE + 0xC) = 7", "receiver needs the slow clock"},
           {"uart(); print(\"x\")", "locked to the crystal"},
           {"radio(0x20000200, 4); REG(RCC + 8) &= ~(1 << 12); REG(RADIO + 0x528) = 1", "4 MHz"},
           {"enable(RCC + 0x58, 3 << 4); REG(0x41006020) = 12; REG(0x41006008) = 1;"
            "for (volatile int turn = 0; turn < 999; ++turn) {} REG(0x41006008) = 3",
            "averaged over 128"}}) {
    EXPECT_THAT(objection(body), testing::HasSubstr(phrase));
  }
}

TEST_F(Chip, TheWakeUpReceiverMissesAnEnableThatComesStraightAfterADisable) {
  const BoardModel& board = boot(R"(
    void start(void) {
      slow_clock(); enable(RCC + 0x60, 8);
      REG(WAKE + 0xC) = 7; await(WAKE + 0xC, 1);
      REG(WAKE + 0xC) = 6; REG(WAKE + 0xC) = 7; stop();
    })");
  ASSERT_TRUE(run_to(bench_, 1s, 50us, [&] { return board.wake_receiver.listening(); }));
  bench_.run_for(1ms);
  EXPECT_FALSE(board.wake_receiver.listening());
}

TEST(Port, WaitsForAColdClockAndTrimsAnUntrimmedPart) {
  Bench bench;
  const Device sink(bench, 0, 2);
  std::ranges::fill(sink.board.cortex.memory(kTrimmedTagAddress, 4), 0xFF);
  sink.board.clock.start_cold();
  sink.board.power_on();
  bench.run_for(Am1805Model::kColdStart + 100ms);
  EXPECT_EQ(sink.log().size(), 1);
  EXPECT_EQ(sink.board.resets, 0);
  EXPECT_EQ(sink.board.state(), BoardModel::State::deepstop);
  EXPECT_LT(sink.board.running_time, 30ms) << "it naps while it waits";
}

TEST(Port, PausesBetweenRestartsWhileTheClocksCrystalStands) {
  Bench bench;
  const Device sink(bench, 0, 2);
  const Device reporter(bench, 1, 2);
  for (const Device* device : {&sink, &reporter}) device->board.clock.run_crystal(false);
  for (const Device* device : {&sink, &reporter}) device->board.power_on();
  bench.run_for(100s);
  // One restart at once, and then the watchdog's, every 32 s.
  for (const Device* device : {&sink, &reporter}) EXPECT_LE(device->board.resets, 4);
}

TEST(Port, APressOfTheButtonOnTheClocksLineOnlyWakesIt) {
  Bench bench;
  const Device sink(bench, 0, 2);
  sink.board.power_on();
  bench.run_for(2s);
  sink.board.pins.pull_low(PinModel::Driver::button, 1);
  bench.run_for(300ms);
  sink.board.pins.pull_low(PinModel::Driver::button, 0);
  const int wake_ups = sink.board.wake_ups;
  bench.run_for(1min);
  EXPECT_GE(sink.board.wake_ups - wake_ups, 14);
  EXPECT_EQ(sink.board.resets, 0);
}

}  // namespace
}  // namespace magpie::chip
