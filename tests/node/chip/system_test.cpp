// The processor, resets, power, flash and pins.
#include "nucleo.h"

namespace magpie::chip {
namespace {

constexpr const char* kButtonHandler = R"(
  void on_port_a(void) { keep(REG(0x4000001C)); REG(0x4000001C) = ~0; }
  void start(void) { enable(RCC + 0x54, 1 << 8); REG(0x40000018) = 1; interrupt(15); keep(REG(0x48000010) & 1); stop(); })";

TEST_F(Nucleo, NoClockChipHoldsItsButtonDown) {
  boot(kButtonHandler).clock.start_cold();
  run_for(2s);
  EXPECT_THAT(kept(), ElementsAre(1));
  wiring_.drives = {{.at = 1s, .pin = 0, .kind = PinDrive::Kind::low}};
  EXPECT_THAT(results_of(kButtonHandler, 2s), ElementsAre(1, 1));
}

TEST_F(Nucleo, AResetAfterAWakeUpIsNotTakenForAnother) {
  wiring_.drives = {{.at = 1s, .pin = 11, .kind = PinDrive::Kind::low}};
  EXPECT_THAT(results_of(R"(void start(void) {
    keep(REG(RCC + 0x94));
    if (!REG(RCC + 0x94) && REG(PWRC + 0x38)) REG(0xE000ED0C) = 0x05FA0004;
    if (REG(PWRC + 0x88)) stop();
    REG(PWRC + 0x30) = REG(PWRC + 0x34) = 1 << 11; deepstop(); })",
                         2s),
              ElementsAre(0, 0, 1U << 28U));
  EXPECT_EQ(board_->resets, 1);
}

TEST_F(Nucleo, TheRegulatorIsNotReadyWhileItIsBypassed) {
  EXPECT_THAT(results_of(R"(void start(void) {
    REG(PWRC + 0x1C) |= 1 << 9; keep(REG(PWRC + 0x14) & 7);
    REG(PWRC + 0x1C) &= ~(1 << 9); keep(REG(PWRC + 0x14) & 7); stop(); })"),
              ElementsAre(3, 6));
}

TEST_F(Nucleo, AProtectedPageRefusesAWriteAndItsNeighbourTakesIt) {
  EXPECT_THAT(results_of(R"(void start(void) {
    REG(0x40001038) = (2 | 100 << 8) << 16;
    for (int page = 99; page <= 102; ++page) {
      REG(0x40001010) = ~0; REG(0x40001018) = page * 512; REG(0x40001040) = page; REG(0x40001000) = 0x33;
      await(0x40001010, 1); keep(REG(0x40001010) & 8); keep(REG(0x10040000 + page * 2048));
    }
    stop(); })"),
              ElementsAre(0, 99, 8, UINT32_MAX, 8, UINT32_MAX, 0, 102));
}

TEST_F(Nucleo, EachChipHasItsOwnUniqueId) {
  const std::string source = "void start(void) { keep(REG(0x10001EF0)); keep(REG(0x10001EF4)); stop(); }";
  const auto first = results_of(source);
  EXPECT_EQ(results_of(source), first);
  seed_ = 2;
  EXPECT_THAT(results_of(source), ElementsAre(testing::Ne(first[0]), testing::Ne(first[1])));
}

TEST_F(Nucleo, ADisabledInterruptEndsAWaitForAnEventOnlyIfAskedTo) {
  wiring_.drives = {{.at = 1s, .pin = 0, .kind = PinDrive::Kind::low}};
  const auto waiter = [](const std::string& control) {
    return "void start(void) { enable(RCC + 0x54, 1 << 8); REG(0x40000018) = 1; REG(0xE000ED10) = " +
           control + R"(; keep(1); asm("wfe"); keep(2); asm("wfe"); keep(3); stop(); })";
  };
  EXPECT_THAT(results_of(waiter("0"), 2s), ElementsAre(1));
  EXPECT_THAT(results_of(waiter("1 << 4"), 2s), ElementsAre(1, 2));
}

TEST_F(Nucleo, AnUnprivilegedThreadNeedsAHandlerToGetItsRightsBack) {
  EXPECT_THAT(results_of(R"(
    static unsigned control(void) { unsigned word; asm volatile("mrs %0, control" : "=l"(word)); return word; }
    static void set(unsigned word) { asm volatile("msr control, %0" :: "l"(word)); }
    void on_svc(void) { set(0); }
    void on_fault(void) { stop(); }
    void start(void) { set(1); set(0); keep(control()); asm("cpsid i; svc 0"); keep(control()); set(1); REG(0xE000E100); })"),
              ElementsAre(1, 0));
  EXPECT_THAT(std::exchange(objections_, {}), ElementsAre(HasSubstr("a read of 0xe000e100")));
}

TEST_F(Nucleo, TheWatchdogResetsForAReloadBeforeItsWindow) {
  const auto feeder = [](const std::string& milliseconds) {
    return R"(void start(void) {
      if (REG(0x20000010) & 1 << 29) stop();
      slow_clock(); enable(RCC + 0x54, 1 << 14); REG(0x40003000) = 0xCCCC; REG(0x40003000) = 0x5555; REG(0x40003010) = 2047;
      REG(0xE000E014) = 16000 * )" +
           milliseconds + R"(; REG(0xE000E010) = 5;
      for (;;) { await(0xE000E010, 1 << 16); REG(0x40003000) = 0xAAAA; } })";
  };
  // The count takes 500 ms, and the window opens half way.
  results_of(feeder("260"), 3s);
  EXPECT_EQ(board_->watchdog_resets, 0);
  results_of(feeder("240"), 3s);
  EXPECT_EQ(board_->watchdog_resets, 1);
}

TEST_F(Nucleo, AnOutputIsTracedAndHeldThroughDeepstop) {
  wiring_.traced_pins = port_b({4});
  results_of(R"(void start(void) {
    REG(0x48100000) = 1 << 8; REG(0x48100018) = 1 << 4; REG(0x48100028) = 1 << 4; deepstop(); })");
  std::vector<bool> levels;
  for (const Edge& edge : edges_) levels.push_back(edge.high);
  EXPECT_THAT(levels, ElementsAre(true, false, true, false));
  EXPECT_EQ(board_->state(), BoardModel::State::deepstop);
}

TEST_F(Nucleo, SemihostingPrintsAndSaysThatItNeedsADebugger) {
  const std::string host = R"(static int host(int call, const void* pointer) {
    register int r0 asm("r0") = call; register const void* r1 asm("r1") = pointer;
    asm volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory"); return r0; })";
  results_of(host + R"(void start(void) {
    static const unsigned name[] = {(unsigned) ":tt", 4, 3};
    unsigned text[] = {host(1, name), (unsigned) "cde", 2};
    host(3, "a"); host(4, "b"); host(5, text); stop(); })");
  EXPECT_EQ(printed_, "abcd");
  EXPECT_THAT(std::exchange(objections_, {}), testing::Each(HasSubstr("needs a debugger")));
  EXPECT_THAT(stop_of("asm(\"movs r0, #7; bkpt 0xAB\")"), HasSubstr("semihosting call 0x7"));
}

TEST_F(Nucleo, ALoopThatWaitsForEverIsReportedOnceAndAnIdleOneIsNot) {
  wiring_.reports_waits = true;
  const std::string ticking =
      "void on_systick(void) {} void start(void) { REG(0xE000E014) = 15999; REG(0xE000E010) = 7;";
  results_of(ticking + "REG(RCC); for (;;) {} }", 20s);
  results_of(ticking + "for (;;) { await(0xE000E010, 1 << 16); REG(0x48000014) ^= 1; } }", 20s);
  EXPECT_TRUE(waits_.empty());
  results_of(ticking + "await(RCC, 1 << 17); }", 20s);
  results_of(ticking + "asm(\"cpsid i\"); for (;;) {} }", 20s);
  EXPECT_THAT(waits_, ElementsAre(testing::Field(&notice::Waiting::polled, 0x48400000),
                                  testing::Field(&notice::Waiting::polled, 0)));
}

}  // namespace
}  // namespace magpie::chip
