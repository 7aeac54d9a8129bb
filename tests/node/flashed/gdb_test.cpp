// The real gdb, attached to one device of a run.
#include "site.h"

namespace magpie::flashed {
namespace {

class Gdb : public Site {
 protected:
  /// Returns the status of `magpie debug`. What both programs said is in `output`.
  int debug(const std::string& options, const std::string& commands) {
    write("commands", commands);
    return shell("magpie debug out --port 0 " + options + R"( >said 2>&1 & job=$!
      for try in $(seq 600); do address=$(grep -so '127.0.0.1:[0-9]*' said) && break; sleep 0.1; done
      gdb-multiarch -nx -batch small.elf -ex "target remote $address" -x commands || kill $job
      status=0; wait $job || status=$?
      cat said; exit $status)");
  }
};

TEST_F(Gdb, StopsAtABreakpointWithTimeHeldAndLeavesTheRunAsItWas) {
  const auto summary = run_alone(R"(
    volatile unsigned ticks;
    void on_systick(void) { ++ticks; }
    void start(void) { ticks = 0; REG(0xE000E014) = 16000000 - 1; REG(0xE000E010) = 7; stop(); })",
                                 "5s");
  EXPECT_EQ(debug("--device 1 --at 2.5s", R"(
break *on_systick
print ticks
continue
monitor time
shell sleep 0.3
monitor time
print ticks
print/x *(unsigned*)0xE000E014
stepi
print (char*)$pc - (char*)on_systick
delete
continue
)"),
            0);
  EXPECT_THAT(output,
              ContainsRegex("\\$1 = 2\n.*Breakpoint 1, on_systick.*\\$2 = 3\n\\$3 = 0xf423ff\n.*\\$4 = 2\n"));
  EXPECT_THAT(output, ContainsRegex("(4\\.00015[0-9]+ s\n){2}"));
  EXPECT_THAT(output, HasSubstr("exited normally"));
  EXPECT_THAT(output, HasSubstr(summary["digest"].get<std::string>()));
}

TEST_F(Gdb, StopsAtAHardFaultAndChangesMemory) {
  run_alone(R"(
    volatile unsigned mended;
    void on_fault(void) { crystal(); uart(); if (mended == 7) REG(0x40007008); stop(); }
    void start(void) { REG(0x30000000); stop(); })",
            "1s");
  EXPECT_EQ(debug("--device 1", "continue\nbacktrace\nset var mended = 7\ncontinue\ndetach\n"), 3);
  EXPECT_THAT(output, ContainsRegex("SIGSEGV.*#0  on_fault.*#2 .*start.*SIGABRT"));
  EXPECT_THAT(output, HasSubstr("LCD SR"));
}

TEST_F(Gdb, FindsTheInstructionThatEndedARun) {
  run_alone("void start(void) { slow_clock();\nREG(0x40007008) = 1;\nstop(); }", "1s", 3);
  EXPECT_EQ(debug("", "x/i $pc\nmonitor time\nkill\n"), 3);
  EXPECT_THAT(output, ContainsRegex("<start\\+[0-9]+>:\tstr.*0\\.5001"));
}

}  // namespace
}  // namespace magpie::flashed
