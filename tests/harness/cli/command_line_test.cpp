#include <gmock/gmock.h>

#include "support/shell.h"

namespace magpie {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class CommandLine : public testing::Test {
 protected:
  CommandLine() { folder_.write("m.yaml", "duration: 1min\nreporters: 2\n"); }

  [[nodiscard]] test::ShellResult run(const std::string& script) const {
    return test::shell(script, folder_.path());
  }

  /// Standard error, of a command that must exit with 2 and print nothing else.
  [[nodiscard]] std::string refusal(const std::string& script) const {
    const test::ShellResult result = run(script);
    EXPECT_EQ(result.status, 2) << script;
    EXPECT_EQ(result.out, "") << script;
    return result.err;
  }

  test::ScratchFolder folder_;
};

TEST_F(CommandLine, CheckPrintsTheThreeEquations) {
  const test::ShellResult result =
      run("magpie check --set hardware.rtc_leakage=0A m.yaml --set clock.drift=100ppm");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out, AllOf(HasSubstr("75.76 h"), HasSubstr("after 50 s"), HasSubstr("after 25 s"),
                                HasSubstr("416 uJ")));
}

TEST_F(CommandLine, BadInputStopsARunBeforeItStarts) {
  folder_.write("bad.yaml", "duration: 1min\nreporters: 2\nhardware: {capacitance: 47uF}\n");
  EXPECT_THAT(refusal("magpie run bad.yaml --out results"),
              AllOf(HasSubstr("bad.yaml:3: "), HasSubstr("would do")));
  EXPECT_FALSE(std::filesystem::exists(folder_.path() / "results"));
}

TEST_F(CommandLine, UsageErrorsGetASuggestion) {
  EXPECT_THAT(refusal("magpie"), HasSubstr("--help"));
  EXPECT_THAT(refusal("magpie chek m.yaml"), HasSubstr("did you mean 'check'"));
  EXPECT_THAT(refusal("magpie check"), HasSubstr("MANIFEST is required"));
  EXPECT_THAT(refusal("magpie check m.yaml --sett a=1"), HasSubstr("did you mean '--set'"));
  EXPECT_THAT(refusal("magpie check m.yaml extra"), HasSubstr("'extra'"));
  EXPECT_THAT(refusal("magpie run m.yaml --out a --threads 0"), HasSubstr("--threads: '0' is out of range"));
  EXPECT_THAT(refusal("magpie run m.yaml --out a --out b"), HasSubstr("--out"));
}

TEST_F(CommandLine, HelpAndVersionSucceed) {
  const test::ShellResult result = run("magpie --version; magpie trace info --help");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out, AllOf(testing::ContainsRegex("^magpie [0-9]+\\.[0-9]+"), HasSubstr("--period")));
}

TEST_F(CommandLine, OutputThatCannotBeWrittenIsAFailure) {
  EXPECT_EQ(run("magpie check m.yaml >/dev/full").status, 3);
}

TEST_F(CommandLine, TraceInfoPrintsJsonAndWarnsApartFromIt) {
  folder_.write("t.csv", "0;2\n500;-1\n");
  const test::ShellResult result = run("magpie trace info t.csv --unit A --voltage 3V --time-unit ms");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out, AllOf(HasSubstr(R"("samples": 2,)"), HasSubstr(R"("duration_s": 1,)"),
                                HasSubstr(R"("mean_power_w": 3,)"), HasSubstr(R"("energy_j": 3,)")));
  EXPECT_THAT(result.err, HasSubstr("warning: t.csv:2: negative"));
}

TEST_F(CommandLine, EveryExampleFormsItsNetworkAndRerunsFromItsResults) {
  const test::ShellResult result = run(R"sh(
    for example in ')sh" MAGPIE_SOURCE_DIR R"sh('/deploy/examples/*.yaml; do
      echo "$example" >&2
      magpie run "$example" --set duration=5min --out first --force
      magpie run first/manifest.yaml --out second --force
      grep -q '"completed": true' first/summary.json
      cmp first/received.csv second/received.csv
      [[ $(grep '"digest"' first/summary.json) == $(grep '"digest"' second/summary.json) ]] || exit 1
    done)sh");
  EXPECT_EQ(result.status, 0) << result.err;
}

TEST_F(CommandLine, TheFreestandingCheckCatchesEachThingThatItForbids) {
  const auto check = [&](const std::string& source) {
    folder_.write("code/code.cpp", source);
    return run("'" MAGPIE_SOURCE_DIR "/.ci/check-freestanding' code");
  };
  EXPECT_EQ(check("long long f(long long a, long long b) { return a / b; }").status, 0);
  for (const auto& [source, culprit] :
       {std::pair{"int* f() { return new int; }", "operator new"},
        {"float f(float a) { return a * a; }", "__aeabi_fmul"},
        {"#include <array>\nint f(std::array<int, 2> a, int i) { return a.at(i); }", "throw"},
        {"int calls; int f() { return ++calls; }", "calls"}}) {
    const test::ShellResult result = check(source);
    EXPECT_EQ(result.status, 1) << source;
    EXPECT_THAT(result.err, HasSubstr(culprit));
  }
}

}  // namespace
}  // namespace magpie
