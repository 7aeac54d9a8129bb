// `magpie energy`, and under which use an image's computation is metered.
#include <map>
#include <sstream>

#include "site.h"
#include "stm32wl33/observer.h"

namespace magpie::flashed {
namespace {

/// At the 16 MHz of a reset, with the 3 uW that the chip always draws.
constexpr double kRunningWatts = 3.003e-3, kWaitingWatts = 1.203e-3, kInstructionSeconds = 125e-9;

/// Each turn is two instructions.
const std::string kWork = R"(
  #define WORK(name, turns) __attribute__((naked, noinline)) void name(void) { \
    asm(".syntax unified; ldr r0, =" #turns "; 1: subs r0, #1; bne 1b; bx lr; .ltorg"); }
)";

class EnergySite : public Site {
 protected:
  struct Row {
    double joules = 0, radio = 0, running = 0, waiting = 0;
  };

  std::map<std::string, Row> rows(const std::string& options = "") {
    EXPECT_EQ(shell("magpie energy out --device 1 --format csv " + options), 0) << output;
    std::map<std::string, Row> found;
    std::istringstream table(output.substr(output.find('\n') + 1));
    for (std::string line; std::getline(table, line);) {
      std::size_t comma = line.size();
      for (int figure = 0; figure < 4; ++figure) comma = line.rfind(',', comma - 1);
      Row& row = found[line.substr(0, comma)];
      char mark = 0;
      std::istringstream(line.substr(comma + 1)) >> row.joules >> mark >> row.radio >> mark >> row.running >>
          mark >> row.waiting;
    }
    return found;
  }

  void expect_the_sum_to_be_the_summarys(const nlohmann::json& summary) {
    double sum = 0;
    for (const auto& [name, row] : rows()) sum += row.joules;
    EXPECT_NEAR(sum / summary["energy"]["consumed_j"].get<double>(), 1, 1e-10);
  }
};

TEST_F(EnergySite, EachFunctionPaysForItsInstructionsItsWaitsAndTheRadioMeanwhile) {
  const auto summary = run_alone(kWork + R"(
    WORK(light, 10000) WORK(_Z5heavyii, 30000)
    void on_systick(void) { REG(0xE000E010) = 0; }
    __attribute__((noinline)) void nap(void) { REG(0xE000E014) = 159999; REG(0xE000E010) = 7; asm("wfi"); }
    __attribute__((noinline)) void send(void) { REG(RADIO + 0x528) = 1; while (!(REG(RADIO + 0x600) & 1)) {} }
    void start(void) { light(); _Z5heavyii(); light(); nap(); radio(0x20000200, 32); send(); deepstop(); })",
                                 "1s");
  auto found = rows();
  EXPECT_DOUBLE_EQ(found["light"].running, 2 * 20'002 * kInstructionSeconds);
  EXPECT_NEAR(found["\"heavy(int, int)\""].joules, 60'002 * kInstructionSeconds * kRunningWatts, 1e-15);
  const Row nap = found["nap"];
  EXPECT_NEAR(nap.waiting, 10e-3, 2 * kInstructionSeconds);
  EXPECT_NEAR(nap.joules, nap.running * kRunningWatts + nap.waiting * kWaitingWatts, 1e-15);
  EXPECT_NEAR(found["send"].radio, summary["energy"]["by_use_j"]["radio_tx"].get<double>(), 1e-14);
  EXPECT_DOUBLE_EQ(found["(boot ROM)"].running, 150e-6);
  EXPECT_NEAR(found["(DEEPSTOP)"].joules, found["(DEEPSTOP)"].waiting * 3e-6, 1e-15);
  expect_the_sum_to_be_the_summarys(summary);

  found = rows("--from 3ms --to 4ms");
  EXPECT_EQ(found.size(), 2U) << "the function, and the converter's loss";
  EXPECT_DOUBLE_EQ(found["\"heavy(int, int)\""].running, 1e-3);
  EXPECT_EQ(shell("magpie energy out --device 1 --from 3ms --to 4ms"), 0);
  EXPECT_THAT(output,
              ContainsRegex("\n +3.003 uJ +90.0 % +1 ms +heavy\\(int, int\\)\n.*\n +3.337 uJ +in all\n$"));
}

TEST_F(EnergySite, ALoopThatIsCountedAndNotRunIsSharedAmongItsFunctionsThroughABrownout) {
  // Of each turn's five instructions, three are the callee's.
  const auto summary = run_alone(R"(
    __attribute__((naked, noinline)) void callee(void) { asm("nop; nop; bx lr"); }
    __attribute__((naked)) void start(void) { asm("1: bl callee; b 1b"); })",
                                 "1min");
  ASSERT_EQ(summary["brownouts"], 1);
  auto found = rows();
  EXPECT_NEAR(found["callee"].running, 1.5 * found["start"].running, 5 * kInstructionSeconds);
  expect_the_sum_to_be_the_summarys(summary);
}

TEST_F(EnergySite, TheShippedImagesFunctionsAddUpThroughFaults) {
  expect_the_sum_to_be_the_summarys(run(R"({duration: 2min, reporters: 1, reporting: {every: 10s},
    hardware: {profile: board}, harvest: {power: 5mW}, sink: {always_ready: true}, protocol: {extensions: all},
    nodes: [{ids: 1, image: magpie-reporter.elf}],
    faults: [{at: 50s, kind: write_cut, nodes: [1]}, {at: 70s, for: 1s, kind: node_outage, nodes: [1]}]})"));
  EXPECT_THAT(output, HasSubstr("magpie::"));
  EXPECT_EQ(shell("magpie energy out --device 0"), 2);
  EXPECT_THAT(output, HasSubstr("device 0 runs no flash image"));
  EXPECT_EQ(shell("magpie energy net.yaml --device 1 --set nodes.0.image=magpie-reporter.hex"), 2);
  EXPECT_THAT(output, HasSubstr("does not name its functions"));
}

TEST_F(EnergySite, OnlyThePortsLookAtItsStoreCountsAsSleepAndNeverAnEventsComputation) {
  const auto sleep_joules = [this](const std::string& event) {
    chip::build_small_image(*this, kWork + "#define KEY \"" + std::to_string(stm32wl33::Observation::kKey) +
                                       R"("
      WORK(look, 4000) WORK(compute, 400000)
      __attribute__((naked, noinline)) void event(void) { asm("ldr r0, =" KEY "; mov r2, #0; )" +
                                       event + R"(; bx lr; .ltorg"); }
      void start(void) {
        if (REG(PWRC + 0x38)) { REG(PWRC + 0x38) = 1; look(); event(); compute(); } else event();
        REG(PWRC + 0x30) = REG(PWRC + 0x34) = 1; deepstop(); })");
    const auto summary = run(R"({duration: 1s, reporters: 1, hardware: {profile: silicon, v_initial: 3.6V},
      harvest: {power: 0W}, sink: {always_ready: true},
      nodes: [{ids: 1, image: {file: small.elf, presses: [{pin: PA0, at: 0.5s}]}}]})");
    EXPECT_GT(summary["energy"]["by_use_j"]["cpu"], 0.1 * 3e-3);
    return summary["energy"]["by_use_j"]["sleep"].get<double>() - 3e-6;
  };
  // The boot ROM's 150 us and the look's 1 ms, with the few instructions around them.
  EXPECT_NEAR(sleep_joules(".inst.n 0xBF10"), 1.15e-3 * 3e-3, 30 * kInstructionSeconds * 3e-3);
  EXPECT_NEAR(sleep_joules("nop"), 0, 1e-18);
}

}  // namespace
}  // namespace magpie::flashed
