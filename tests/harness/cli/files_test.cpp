// Users' files through whole commands: they are never replaced, and they give the run that they describe.
#include <gmock/gmock.h>

#include "support/shell.h"

namespace magpie {
namespace {

using testing::HasSubstr;

class UsersFiles : public testing::Test {
 protected:
  [[nodiscard]] test::ShellResult run(const std::string& script) const {
    return test::shell(script, folder_.path());
  }

  /// Standard error, of a command that must exit with 2 and leave every file and folder as it was.
  [[nodiscard]] std::string refusal(const std::string& script) const {
    const std::string listing = "find . -printf '%p %y\\n' -type f -exec cksum {} + | sort";
    const std::string before = run(listing).out;
    const test::ShellResult result = run(script);
    EXPECT_EQ(result.status, 2) << script;
    EXPECT_EQ(run(listing).out, before) << script;
    return result.err;
  }

  /// One for each reporter, from summary.json.
  [[nodiscard]] std::string of_reporters(const std::string& manifest, const std::string& key) {
    folder_.write("site.yaml",
                  "reporters: 2\nprotocol: {name: aloha}\nsink: {always_ready: true}\n" + manifest);
    const test::ShellResult result =
        run("magpie run site.yaml --out out --force >&2 && python3 -c \"import json; "
            "print(*(node['" +
            key + "'] for node in json.load(open('out/summary.json'))['nodes']), end='')\"");
    EXPECT_EQ(result.status, 0) << result.err;
    return result.out;
  }

  test::ScratchFolder folder_;
};

TEST_F(UsersFiles, NoCommandReplacesAnInput) {
  const char* light = "t_s,p_mw\n0,1\n1,2\n";
  for (const char* name : {"readings.csv", "runs.csv", "light.svg"}) folder_.write(name, light);
  folder_.write("summary.json", "{}");
  folder_.write("m.yaml", "{duration: 1s, reporters: 1, harvest: {trace: {file: readings.csv}}}");
  folder_.write("manifest.yaml", "{duration: 1s, reporters: 1}");
  folder_.write("README.txt", "{duration: 1s, reporters: 1}");
  folder_.write("c.yaml", "manifest: {duration: 1s, reporters: 1, harvest: {trace: {file: runs.csv}}}");
  ASSERT_EQ(run("mkdir -p old/failures && cp manifest.yaml old/failures/run-1.yaml && ln -s . here").status,
            0);
  folder_.write("again.yaml", "manifest: old/failures/run-1.yaml");
  for (const char* command :
       {"magpie run m.yaml --out . --force", "magpie run m.yaml --out here",
        "magpie run manifest.yaml --out . --force", "magpie campaign c.yaml --out . --force",
        "magpie campaign again.yaml --out old --force", "magpie deploy slurm README.txt --out . --force",
        "magpie trace info light.svg --plot here/light.svg"}) {
    EXPECT_THAT(refusal(command), HasSubstr("the output would replace")) << command;
  }
}

TEST_F(UsersFiles, ARunsOwnManifestMayBeRunAgainInPlace) {
  folder_.write("m.yaml", "{duration: 1s, reporters: 1}");
  EXPECT_EQ(run("magpie run m.yaml --out out && magpie run out/manifest.yaml --out out --force").status, 0);
  EXPECT_THAT(refusal("magpie run out/manifest.yaml --out out --force --set seed=2"), HasSubstr("an input"));
}

TEST_F(UsersFiles, LabelsReachTheResults) {
  folder_.write("at.csv", "name,x,y\ngate,0,0\n\"Hall, east\",1,0\nLab,2,0\n");
  EXPECT_EQ(of_reporters("duration: 1s\nmedium: {positions: {file: at.csv, unit: m}}", "label"),
            "Hall, east Lab");
}

TEST_F(UsersFiles, ALinksRatioChangesDuringTheRun) {
  folder_.write("links.csv",
                "time,src,dst,pdr,rssi\n0,1,0,1,-60\n0,2,0,1,-130\n100,1,0,0,-60\n150,2,0,1,-70\n");
  const char* site =
      "duration: 200s\nreporting: {every: 10s}\nharvest: {always_ready: true}\nmedium: {links: {file: "
      "links.csv}}";
  EXPECT_EQ(of_reporters(site, "readings_delivered"), "10 5");
}

TEST_F(UsersFiles, ALibraryThatCannotBeLoadedLeavesEarlierResults) {
  folder_.write("m.yaml", "{duration: 1s, reporters: 1}");
  ASSERT_EQ(run("magpie run m.yaml --out out && magpie new own && cd own && "
                "echo '__attribute__((constructor)) static void fail(void) { __builtin_trap(); }' >> "
                "protocol.c && make")
                .status,
            0);
  EXPECT_THAT(refusal("magpie run own/network.yaml --out out --force"), HasSubstr("constructors failed"));
}

TEST_F(UsersFiles, ExtensionsAreSpelledOutInTheRefusal) {
  folder_.write("m.yaml", "{duration: 1s, reporters: 1}");
  EXPECT_THAT(refusal("magpie check m.yaml --set protocol.extensions=All"), HasSubstr("did you mean 'all'?"));
  EXPECT_THAT(refusal("magpie check m.yaml --set protocol.extensions=adaptive"), HasSubstr("[adaptive]"));
}

}  // namespace
}  // namespace magpie
