// What a manifest connects to a chip, and what its parts draw, in whole runs.
#include "site.h"

namespace magpie::flashed {
namespace {

std::string lone_device(const std::string& keys, const std::string& duration = "2s") {
  return "{duration: " + duration + ", reporters: 1, hardware: {profile: silicon, v_initial: 3.6V}, " +
         "harvest: {power: 0W}, sink: {always_ready: true}, nodes: [{ids: 1, image: {file: small.elf, " +
         keys + "}}]}";
}

TEST_F(Site, AnImageWithoutThePortIsOnAPlainNucleoUnlessItAsksForTheClockChip) {
  chip::build_small_image(
      *this,
      R"(void start(void) { crystal(); uart(); print(REG(0x48000010) & 1 ? "up\n" : "down\n"); deepstop(); })");
  EXPECT_EQ(run(lone_device(""))["energy"]["by_use_j"]["clock"], 0);
  EXPECT_THAT(read("out/log.txt"), HasSubstr("up"));
  EXPECT_GT(run(lone_device("board: magpie"))["energy"]["by_use_j"]["clock"], 0);
  EXPECT_THAT(read("out/log.txt"), HasSubstr("down"));
}

TEST_F(Site, TextPinsAndSensorsComeFromTheManifestAndFromTheResolvedOne) {
  chip::build_small_image(*this, R"(
    #define I2C 0x41001000
    void start(void) {
      crystal(); uart(); REG(0x48000000) |= 2u << 30 | 0xA000; REG(0x48000024) = 1 << 28; REG(0x41004000) |= 4;
      char line[5] = {0};
      await(0x4100401C, 1 << 5); line[0] = REG(0x41004024);
      await(0x4100401C, 1 << 5); line[3] = REG(0x41004024);
      line[1] = '0' + (REG(0x48100010) & 3);
      enable(RCC + 0x58, 1 << 23); REG(0x48000004) = 0xC0; REG(I2C) = 1;
      REG(I2C + 4) = 0x88 | 1 << 16 | 1 << 13 | 1 << 10 | 1 << 25; await(I2C + 0x18, 4); line[2] = REG(I2C + 0x24);
      print(line); REG(0x48100000) = 1 << 8; stop();
    })");
  const auto summary = run(lone_device(R"(uart: [{at: 1s, text: "a\r"}], trace: [PB.04],
    pins: [{pin: pb0, level: low}, {pin: PB1, level: 0.2V}, {pin: PB1, at: 0.5s, level: 2.5V}],
    sensors: [{bus: i2c2, address: 0x44, registers: [{from: 0, bytes: [0x41]}, {at: 1s, from: 0, bytes: [66]}]}])"));
  EXPECT_THAT(
      read("out/log.txt"),
      ContainsRegex("^ +0.0+ +1  pin PB4 high\n +1.000[0-9]+ +1  a2B\n +1.000[0-9]+ +1  pin PB4 low\n$"));
  EXPECT_EQ(shell("magpie run out/manifest.yaml --out other --workers 1"), 0) << output;
  EXPECT_EQ(json("other/summary.json")["digest"], summary["digest"]);
}

TEST_F(Site, WrongWiringIsRefusedWithItsLineAndCause) {
  chip::build_small_image(*this, "void start(void) { stop(); }");
  for (const auto& [keys, cause] : std::vector<std::pair<std::string, std::string>>{
           {"pins: [{pin: PC0, level: low}]", "no such pin"},
           {"pins: [{pin: PA0, level: 5V}]", "3.6"},
           {"sensors: [{bus: i2c1, address: 0x88}]", "from 0 to 0x7f"},
           {"sensors: [{bus: spi1, address: 1}]", "a pin to 'select'"},
           {"board: magpie, sensors: [{bus: i2c1, address: 0x69}]", "the clock chip has this address"},
           {"sensors: [{bus: i2c1, address: 1, registers: [{from: 0xFF, bytes: [1, 2]}]}]",
            "past the last register"}}) {
    write("net.yaml", lone_device(keys));
    EXPECT_EQ(shell("magpie check net.yaml"), 2) << keys;
    EXPECT_THAT(output, testing::AllOf(HasSubstr("net.yaml:1"), HasSubstr(cause)));
  }
}

TEST_F(Site, TheDetectorFiresAsTheStoreFallsThroughItsLevel) {
  const auto summary = run_alone(R"(
    void on_interrupt(void) { REG(PWRC + 4) = 0; deepstop(); }
    void start(void) {
      enable(RCC + 0x54, 1 << 8); REG(0x40000020) = 2; REG(0xE000E100) = 1 << 2; REG(PWRC + 4) = 6 << 1 | 1; for (;;) {} })",
                                 "10s");
  // From 3.6 V to 2.91 V on 6.8 mF, less the converter's tenth. Sleep and leakage take under a hundredth.
  const double joules = 6.8e-3 * (3.6 * 3.6 - 2.91 * 2.91) / 2 * 0.9;
  EXPECT_NEAR(summary["energy"]["by_use_j"]["cpu"].get<double>(), joules, joules * 0.01);
}

TEST_F(Site, TheRtcDrawsItsCurrentInDeepstop) {
  const auto summary =
      run_alone("void start(void) { slow_clock(); enable(RCC + 0x54, 1 << 12); deepstop(); }", "100s");
  // It starts with the slow crystal, half a second and the boot ROM's 150 us in.
  EXPECT_NEAR(summary["energy"]["by_use_j"]["sleep"].get<double>(), 3e-6 * 100 + 0.9e-6 * 99.5, 1e-9);
}

TEST_F(Site, ALowerLevelCostsLessAndGoesOnTheAir) {
  const auto joules_at = [this](const std::string& code) {
    const auto summary = run_alone(
        "void start(void) { radio(0x20000200, 32); REG(RADIO + 0x428) = 0x25C; REG(RADIO + 0x424) = " + code +
            " << 24; REG(RADIO + 0x528) = 1; await(RADIO + 0x600, 1); deepstop(); }",
        "1s");
    return summary["energy"]["by_use_j"]["radio_tx"].get<double>();
  };
  const double usual = joules_at("0x4D");
  EXPECT_LT(joules_at("0x1D"), usual / 4);
  EXPECT_EQ(shell("magpie timeline out --device 1"), 0);
  EXPECT_THAT(output, HasSubstr("at -10 dBm"));
}

TEST_F(Site, AWaveformShowsTheCurrentAndTheTracedPinsButNoTextThatLooksLikeThem) {
  chip::build_small_image(*this, R"(void start(void) {
    slow_clock(); REG(0x48100000) = 1 << 8; crystal(); uart(); print("pin PB4 high\n"); deepstop(); })");
  run(lone_device("trace: [PB4]"));
  EXPECT_EQ(shell("magpie waveform out --device 1 --from 0.1s --to 1.1s --step 250ms --format csv"), 0)
      << output;
  // The processor's 3 mW at 16 MHz, and the 3 uW that the chip always draws, through a converter of 90%.
  EXPECT_THAT(output, ContainsRegex(
                          "^time_s,current_mA,power_mW,voltage_V\n0.100000000,0.93[0-9]+,3.33667,3.5[0-9]+\n"
                          "0.35.*\n0.600000000,[0-9.]+,0.003333,.*\n0.85.*\n$"));
  EXPECT_EQ(shell("magpie waveform out --device 1 --from 0.1s --step 1s"), 0) << output;
  EXPECT_THAT(
      output,
      ContainsRegex(
          "wire 1 PB4 PB4.*\n#100000000\n.*1PB4\n#5001[0-9]{5}\n0PB4\n#1100000000\n[^P]*#2000000000\n$"));
  EXPECT_EQ(shell("magpie waveform out --device 1 --step 1us"), 2);
}

TEST_F(Site, TextWithNoEndOfLineIsLoggedAfterASecondOrAsPowerFails) {
  chip::build_small_image(*this, R"(void start(void) { crystal(); uart(); print("name? "); stop(); })");
  run(lone_device(""));
  EXPECT_THAT(read("out/log.txt"), ContainsRegex("^ +1.00[0-9]+ +1  name\\?"));
  EXPECT_EQ(shell("magpie run net.yaml --out cut --set 'faults=[{at: 0.5s, kind: rtc_loss, nodes: [1]}]'"), 0)
      << output;
  EXPECT_THAT(read("cut/log.txt"), ContainsRegex("^ +0.50+ +1  name\\?"));
}

TEST_F(Site, TheDefaultHandlerHasItsOwnNameAndNotThatOfAnUnusedInterrupt) {
  run_alone(R"(
    asm(".text; .thumb; default_handler: b default_handler; .size default_handler, 2;"
        ".weak adc_handler; .thumb_set adc_handler, default_handler");
    void start(void) { asm("cpsid i"); adc_handler(); })",
            "6s");
  EXPECT_THAT(read("out/log.txt"), HasSubstr("interrupts held off, in default_handler, at pc"));
}

TEST_F(Site, ALongWaitIsLoggedWithItsFunctionAndRegister) {
  const auto summary = run_alone(R"(
    __attribute__((noinline)) void await_crystal(void) { while (!(REG(RCC) & 1 << 17)) {} }
    void start(void) { await_crystal(); })",
                                 "7s");
  EXPECT_EQ(summary["firmware"]["counters"]["long waits"]["total"], 1);
  EXPECT_THAT(read("out/log.txt"),
              HasSubstr("a loop has polled RCC CR (0x48400000) for 5 s, in await_crystal, at pc"));
}

}  // namespace
}  // namespace magpie::flashed
