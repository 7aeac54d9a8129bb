// The RTC, TIM2 and TIM16.
#include "nucleo.h"

namespace magpie::chip {
namespace {

/// Sets the calendar to two seconds before Thursday 29 February 2024, and leaves it unlocked.
const std::string kCalendar = R"(
  #define RTC 0x40004000
  static void calendar(void) {
    slow_clock(); enable(RCC + 0x54, 1 << 12); REG(RCC + 0x34) = 1 << 12; REG(RCC + 0x34) = 0; await(RCC + 0x1C, 1 << 7);
    REG(RTC + 0x24) = 0xCA; REG(RTC + 0x24) = 0x53;
    REG(RTC + 0xC) = 1 << 7; await(RTC + 0xC, 1 << 6);
    REG(RTC) = 0x235958; REG(RTC + 4) = 0x240228 | 3 << 13; REG(RTC + 0xC) = 0;
  })";
const std::string kTimers = "\n#define TIM2 0x40002000\n#define TIM16 0x40005000\n";

TEST_F(Nucleo, TheRtcsAlarmWakesItOnALeapDayAndCostsNoStepsMeanwhile) {
  boot(kCalendar + R"(void start(void) {
    if (REG(PWRC + 0x10)) { keep(REG(RTC)); keep(REG(RTC + 4)); keep(REG(RTC + 0xC) >> 8); stop(); }
    calendar(); REG(RTC + 0x1C) = 0x29123005; REG(RTC + 8) = 1 << 8 | 1 << 12; REG(PWRC + 8) = 2; deepstop(); })");
  run_for(1s);
  steps_ = 0;
  run_for(12h + 30min + 6s);
  EXPECT_EQ(steps_, 0);
  EXPECT_TRUE(draws(Consumer::rtc));
  run_for(1s);
  EXPECT_THAT(kept(), ElementsAre(0x123005, 0x240229 | 4U << 13U, 1));
}

TEST_F(Nucleo, TheRtcsWakeUpTimerAndFractionalAlarmKeepTheirPeriods) {
  const std::string handler = "void on_interrupt(void) { keep(REG(RTC + 0x28)); REG(RTC + 0xC) = 0; }";
  // 512 sixteenths of the slow clock are a quarter of a second, and the fraction counts down from 255.
  EXPECT_THAT(results_of(kCalendar + handler + R"(void start(void) {
    calendar(); REG(RTC + 0x14) = 511; REG(RTC + 8) = 1 << 10 | 1 << 14; interrupt(11); stop(); })",
                         1600ms),
              ElementsAre(191, 127, 63, 255));
  EXPECT_THAT(results_of(kCalendar + handler + R"(void start(void) {
    calendar(); REG(RTC + 0x1C) = 0x80808080; REG(RTC + 0x44) = 7 << 24 | 5; REG(RTC + 8) = 1 << 8 | 1 << 12;
    interrupt(11); stop(); })",
                         2s),
              ElementsAre(133, 5, 133));
}

TEST_F(Nucleo, TheRtcHoldsItsTimeUntilTheDateIsReadAndIgnoresWritesWhileLocked) {
  EXPECT_THAT(results_of(kCalendar + R"(void start(void) {
    calendar(); keep(REG(RTC));
    REG(0xE000E014) = 16100000; REG(0xE000E010) = 5; await(0xE000E010, 1 << 16);
    keep(REG(RTC)); REG(RTC + 4); keep(REG(RTC));
    REG(RTC + 0x24) = 0xFF; REG(RTC + 8) = 1 << 6; keep(REG(RTC + 8)); stop(); })",
                         2s),
              ElementsAre(0x235958, 0x235958, 0x235959, 0));
  EXPECT_THAT(std::exchange(objections_, {}), ElementsAre(HasSubstr("RTC CR")));
}

TEST_F(Nucleo, ATimerInterruptsOnceForEachRepetitionCount) {
  // 16 MHz over 1,600, 100 and 3 is an update every 30 ms.
  EXPECT_EQ(results_of(kTimers + R"(
    void on_interrupt(void) { REG(TIM16 + 0x10) = 0; keep(1); }
    void start(void) {
      enable(RCC + 0x54, 2); REG(TIM16 + 0x28) = 1599; REG(TIM16 + 0x2C) = 99; REG(TIM16 + 0x30) = 2;
      REG(TIM16) = 4; REG(TIM16 + 0x14) = 1; REG(TIM16 + 0xC) = 1; interrupt(26); REG(TIM16) = 1; stop(); })",
                       3001ms)
                .size(),
            100);
  EXPECT_TRUE(draws(Consumer::tim16));
}

TEST_F(Nucleo, ATimerThatNobodyHeedsCostsNoStepsAndStillCounts) {
  results_of(kTimers + R"(void start(void) {
    enable(RCC + 0x54, 1); REG(TIM2 + 0x2C) = 6; REG(TIM2 + 0x18) = 6 << 4; REG(TIM2 + 0x34) = 3; REG(TIM2 + 0x20) = 1;
    REG(TIM2) = 1; stop(); })");
  const std::uint32_t before = board_->bus.read(0x40002024).value;
  steps_ = 0;
  run_for(24h);
  EXPECT_EQ(steps_, 0);
  EXPECT_EQ(board_->bus.read(0x40002024).value, (before + std::int64_t{16'000'000} * 86'400) % 7);
}

TEST_F(Nucleo, PwmReachesItsPinAndTakesANewWidthAtTheNextUpdate) {
  wiring_.traced_pins = port_a({6});
  results_of(kTimers + R"(void start(void) {
    enable(RCC + 0x54, 1); REG(TIM2 + 0x28) = 15; REG(TIM2 + 0x2C) = 999; REG(TIM2 + 0x18) = 6 << 4 | 8; REG(TIM2 + 0x34) = 250;
    REG(TIM2 + 0x14) = 1; REG(TIM2 + 0x20) = 1; REG(0x48000020) = 4 << 24; REG(0x48000000) |= 2 << 12; REG(TIM2) = 1;
    REG(TIM2 + 0x34) = 600; stop(); })",
             2500us);
  std::vector<Nanos> lengths;
  for (std::size_t edge = 2; edge < edges_.size(); ++edge)
    lengths.push_back(edges_[edge].at - edges_[edge - 1].at);
  EXPECT_THAT(lengths, ElementsAre(750us, 600us, 400us));
}

TEST_F(Nucleo, TimersCaptureASquareWaveAndTheSlowClock) {
  wiring_.drives = {{.pin = 26, .kind = PinDrive::Kind::square, .period = 1ms}};
  const std::string twice = R"(
    static void measure(unsigned timer, unsigned reg, unsigned flag) {
      await(timer + 0x10, flag); unsigned first = REG(timer + reg);
      await(timer + 0x10, flag); keep((REG(timer + reg) - first) & 0xFFFF); stop(); })";
  EXPECT_THAT(results_of(kTimers + twice + R"(void start(void) {
    enable(RCC + 0x54, 1); REG(0x48100024) = 4 << 8; REG(0x48100000) = 2 << 20;
    REG(TIM2 + 0x18) = 1 << 8; REG(TIM2 + 0x20) = 1 << 4; REG(TIM2) = 1; measure(TIM2, 0x38, 4); })",
                         10ms),
              ElementsAre(16'000));
  wiring_.drives.clear();
  // Eight periods of 32,768 Hz are 3,906.25 of 16 MHz.
  EXPECT_THAT(results_of(kTimers + twice + R"(void start(void) {
    slow_clock(); REG(RCC + 8) |= 3 << 24; enable(RCC + 0x54, 2);
    REG(TIM16 + 0x50) = 2; REG(TIM16 + 0x18) = 1 | 3 << 2; REG(TIM16 + 0x20) = 1; REG(TIM16) = 1; measure(TIM16, 0x34, 2); })",
                         510ms),
              ElementsAre(testing::AnyOf(3906, 3907)));
}

TEST_F(Nucleo, ASinglePulseStopsItsTimerAndItsCurrent) {
  EXPECT_THAT(results_of(kTimers + R"(void start(void) {
    enable(RCC + 0x54, 1); REG(TIM2 + 0x2C) = 999; REG(TIM2 + 0x24) = 500; REG(TIM2) = 1 | 8 | 16;
    await(TIM2 + 0x10, 1); keep(REG(TIM2)); keep(REG(TIM2 + 0x24)); stop(); })"),
              ElementsAre(24, 999));
  EXPECT_FALSE(draws(Consumer::tim2));
}

}  // namespace
}  // namespace magpie::chip
