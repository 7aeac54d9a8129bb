// The ADC, the voltage detector, the comparator and the DAC.
#include "nucleo.h"

namespace magpie::chip {
namespace {

PinDrive volts(Nanos at, unsigned pin, std::uint16_t millivolts) {
  return {at, pin, PinDrive::Kind::voltage, millivolts};
}

const std::string kAdc = R"(
  #define ADC 0x41006000
  static void converter(void) { enable(RCC + 0x58, 3 << 4); REG(ADC + 8) = 1; pause(); })";

TEST_F(Nucleo, TheAdcRunsASequenceIntoDmaWithEachRangesTrim) {
  wiring_.drives = {volts(0s, 19, 1500), volts(0s, 18, 600)};
  // PB3 in the 2.4 V range, PB2 and their difference in the 3.6 V range, and the thermometer.
  EXPECT_THAT(results_of(kAdc + R"(volatile unsigned short codes[4]; void start(void) {
    converter(); enable(RCC + 0x50, 1); REG(0x48800000) = 16;
    REG(0x4870000C) = 4; REG(0x48700010) = ADC + 0x44; REG(0x48700014) = (unsigned)codes; REG(0x48700008) = 0x581;
    REG(ADC + 0x14) = 2 << 8 | 3; REG(ADC + 0x20) = 0xD804; REG(ADC + 4) |= 3 << 2 | 1 << 13;
    REG(ADC + 0x28) = REG(0x10001E08); REG(ADC + 0x2C) = REG(0x10001E14); REG(ADC + 0x30) = REG(0x10001E1C);
    REG(ADC + 0x34) = REG(0x10001E18); REG(ADC + 0x38) = 1 << 8 | 2 << 12 | 3 << 16;
    REG(ADC + 8) = 3; await(0x48700000, 2);
    keep(codes[0]); keep(codes[1]); keep(codes[2]); keep(codes[3] - REG(0x10001E60) + REG(0x10001E5C));
    keep(REG(ADC + 0x4C)); stop(); })"),
              // 4095 times 1.5/2.4, 0.6/3.6 and 4.5/7.2; then 25.0 C, and no overrun.
              ElementsAre(2559, 683, 2559, 250, 0xB));
}

TEST_F(Nucleo, TheAdcsWatchdogSeesAStepInContinuousConversions) {
  wiring_.drives = {volts(0s, 19, 1000), volts(4ms, 19, 3000)};
  results_of(kAdc + R"(
    void on_interrupt(void) { keep(REG(ADC + 0x4C) >> 4); REG(ADC + 8) = 0; REG(ADC + 0x4C) = ~0; }
    void start(void) {
      converter(); REG(ADC + 0x14) = 3 << 8; REG(ADC + 0x20) = 4; REG(ADC + 4) |= 1;
      REG(ADC + 0x3C) = 2048 << 16; REG(ADC + 0x40) = 1 << 8; REG(ADC + 0x50) = 16; interrupt(12); REG(ADC + 8) = 3; stop(); })",
             4ms);
  EXPECT_THAT(kept(), ElementsAre());
  run_for(1ms);
  EXPECT_THAT(kept(), ElementsAre(3)) << "and an overrun, since nothing was read";
}

TEST_F(Nucleo, TheDetectorInterruptsBelowItsLevelAndRecoversAboveItsHysteresis) {
  results_of(R"(
    void on_interrupt(void) { keep(REG(PWRC + 0x14) >> 11 & 1); REG(0x40000024) = 2; }
    void start(void) { enable(RCC + 0x54, 1 << 8); REG(0x40000020) = 2; interrupt(2); REG(PWRC + 4) = 3 << 1 | 1; stop(); })");
  EXPECT_EQ(board_->supply_band(), SupplyBand{.lowest = 2520});
  EXPECT_TRUE(draws(Consumer::detector));
  for (const std::uint32_t millivolts : {2520, 2519, 2619, 2500, 2620, 2500}) {
    board_->set_supply(millivolts);
    run_for(1ms);
  }
  EXPECT_THAT(kept(), ElementsAre(1, 1));
}

TEST_F(Nucleo, ADetectorWhoseInterruptIsOnlyHalfEnabledRaisesADoubt) {
  results_of("void start(void) { interrupt(2); REG(PWRC + 4) = 3 << 1 | 1; stop(); }");
  board_->set_supply(2500);
  run_until(2s);
  EXPECT_THAT(std::exchange(objections_, {}), ElementsAre(HasSubstr("not in SYSTEM_CTRL PWRC_IER")));
}

TEST_F(Nucleo, TheComparatorWakesItWhenTheDacsShareOfTheSupplyFallsBelowAPin) {
  wiring_.drives = {volts(0s, 17, 1200)};
  results_of(R"(void start(void) {
    if (REG(PWRC + 0x10)) { keep(REG(0x40009000) >> 30); stop(); }
    enable(RCC + 0x54, 3 << 10); REG(0x40006010) = 32; REG(0x40006000) = 1 << 14 | 1;
    REG(0x40009000) = 1 << 7 | 4 << 4 | 3 << 2 | 1; REG(PWRC + 8) = 8; deepstop(); })");
  EXPECT_EQ(board_->supply_band(), SupplyBand{.lowest = 2400});
  EXPECT_TRUE(draws(Consumer::slow_comparator) && draws(Consumer::dac));
  EXPECT_THAT(kept(), ElementsAre());
  board_->set_supply(2399);
  run_for(1ms);
  EXPECT_THAT(kept(), ElementsAre(1));
}

TEST_F(Nucleo, TheComparatorsReferenceFollowsTheSupplyAndItsEdgesInterrupt) {
  wiring_.drives = {volts(0s, 17, 1700), volts(1ms, 17, 1810), volts(2ms, 17, 1790), volts(3ms, 17, 1770)};
  // Half of 3.6 V, with 27 mV of hysteresis.
  results_of(R"(
    void on_interrupt(void) { keep(REG(0x40009000) >> 30); REG(0x4000003C) = 16; }
    void start(void) {
      enable(RCC + 0x54, 5 << 8); REG(0x40000030) = REG(0x40000038) = 16; interrupt(19);
      REG(0x40009000) = 3 << 22 | 3 << 16 | 1 << 7 | 1 << 4 | 1; stop(); })",
             3ms);
  EXPECT_THAT(kept(), ElementsAre(1));
  run_for(1ms);
  EXPECT_THAT(kept(), ElementsAre(1, 0));
}

TEST_F(Nucleo, TheDacMakesATriangleOnTheTimersTrigger) {
  EXPECT_THAT(results_of(R"(void start(void) {
    enable(RCC + 0x54, 1 << 11 | 2); REG(0x40006010) = 10; REG(0x40006000) = 1 << 8 | 2 << 6 | 7;
    REG(0x4000502C) = 999; REG(0x40005004) = 2 << 4; REG(0x40005000) = 1;
    for (int step = 0; step < 8; ++step) { await(0x40005010, 1); REG(0x40005010) = 0; keep(REG(0x4000602C)); }
    REG(0x40005000) = 0; stop(); })"),
              ElementsAre(10, 11, 12, 13, 12, 11, 10, 11));
  EXPECT_EQ(board_->pins.driven_voltage(PinModel::kDacPin), Voltage{.share = 11});
}

}  // namespace
}  // namespace magpie::chip
