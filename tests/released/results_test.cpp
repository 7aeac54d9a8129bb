// Manifests, results, campaigns and checkpoints.
#include <sstream>

#include "manifest/load.h"
#include "released/stored.h"
#include "run/emulate.h"

namespace magpie::released {
namespace {

/// Every key of `old` is in `now`, with the same value.
void expect_kept(const nlohmann::json& old, const nlohmann::json& now) {
  for (const auto& [key, value] : old.items())
    EXPECT_EQ(now.value(key, nlohmann::json("absent")), value) << key;
}

void expect_same_keys(const nlohmann::json& old, const nlohmann::json& now) {
  if (old.is_array() && !old.empty()) return expect_same_keys(old[0], now.at(0));
  if (!old.is_object()) return;
  for (const auto& [key, value] : old.items()) {
    ASSERT_TRUE(now.contains(key)) << key;
    expect_same_keys(value, now[key]);
  }
}

TEST_F(Release010, ManifestsKeepTheirDigests) {
  std::istringstream table(here.read("manifests/digests.csv"));
  std::size_t compared = 0;
  std::string line;
  for (std::getline(table, line); std::getline(table, line);) {
    const std::vector<std::string_view> cells = text::split(line, ',');
    SCOPED_TRACE(line);
    const run::Result result = run::emulate(manifest::load_file(here.path() / "manifests" / cells[0]));
    EXPECT_EQ(result.violations.count, 0U);
    if (cells[0] == "extensions.yaml") continue;  // Their faults get corrected.
    EXPECT_EQ(result.digest, cells[1]);
    EXPECT_EQ(std::to_string(result.slots.delivered), cells[2]);
    EXPECT_EQ(std::to_string(result.readings.delivered), cells[3]);
    ++compared;
  }
  EXPECT_EQ(compared, 6U);
}

TEST_F(Release010, ARunIsDrawnAndRepeats) {
  ASSERT_EQ(here.shell("magpie report run && magpie timeline run --device 1 --to 20s >/dev/null"), 0)
      << here.output;
  const nlohmann::json old = here.json("run/summary.json");
  EXPECT_NE(here.read("run/report.html").find(old["digest"].get<std::string>()), std::string::npos);
  ASSERT_EQ(here.shell("magpie run run/manifest.yaml --out again"), 0) << here.output;
  EXPECT_EQ(here.json("again/summary.json")["digest"], old["digest"]);
  expect_same_keys(old, here.json("again/summary.json"));
  EXPECT_EQ(here.shell("cut -d, -f1-6 again/received.csv | cmp - run/received.csv"), 0) << here.output;
}

TEST_F(Release010, AFinishedCampaignIsDrawnAndMergesToTheSameRuns) {
  const nlohmann::json old = here.json("campaign-done/runs.json")["runs"];
  ASSERT_EQ(here.shell("magpie report campaign-done"), 0) << here.output;
  ASSERT_EQ(here.shell("magpie campaign campaign.yaml --out campaign-done --merge"), 0) << here.output;
  const nlohmann::json now = here.json("campaign-done/runs.json")["runs"];
  ASSERT_EQ(now.size(), 6U);
  for (std::size_t run = 0; run < now.size(); ++run) {
    expect_kept(old[run], now[run]);
    EXPECT_EQ(now[run]["build"], "0.1.0");
    EXPECT_TRUE(now[run]["reporters_heard"].is_null());
  }
}

TEST_F(Release010, AHalfDoneCampaignIsFinishedAndKeepsItsRuns) {
  const std::string journal = here.read("campaign-half/journal/0-of-2.jsonl");
  ASSERT_EQ(here.shell("magpie campaign campaign.yaml --out campaign-half --shard 0/2 && "
                       "magpie campaign campaign.yaml --out campaign-half"),
            0)
      << here.output;
  EXPECT_TRUE(here.said("warning") && here.said("3 runs by another build")) << here.output;
  EXPECT_EQ(here.read("campaign-half/journal/0-of-2.jsonl"), journal);
  const nlohmann::json whole = here.json("campaign-done/runs.json")["runs"];
  const nlohmann::json now = here.json("campaign-half/runs.json")["runs"];
  for (std::size_t run = 0; run < whole.size(); ++run) {
    EXPECT_EQ(now.at(run)["digest"], whole[run]["digest"]);
    EXPECT_EQ(now.at(run)["build"] == "0.1.0", run % 2 == 0);
  }
}

TEST_F(Release010, ItsJournalIsNotTakenForAnotherCampaigns) {
  for (const std::string change :
       {"seeds=4", "seeds=1", "manifest.duration=4min", "'sweep.reporters=[3, 6]'"}) {
    EXPECT_EQ(here.shell("magpie campaign campaign.yaml --out campaign-half --set " + change), 2) << change;
    EXPECT_TRUE(here.said("another campaign")) << here.output;
  }
}

TEST_F(Release020, ManifestsKeepTheirDigests) {
  std::istringstream table(here.read("manifests/digests.csv"));
  std::size_t compared = 0;
  std::string line;
  for (std::getline(table, line); std::getline(table, line);) {
    const std::vector<std::string_view> cells = text::split(line, ',');
    const run::Result result = run::emulate(manifest::load_file(here.path() / "manifests" / cells[0]));
    EXPECT_EQ(result.violations.count, 0U) << line;
    if (cells[0] == "site-building.yaml") continue;  // The faults of its extensions get corrected.
    EXPECT_EQ(result.digest, cells[1]) << line;
    ++compared;
  }
  EXPECT_EQ(compared, 2U);
}

TEST_F(Release020, ARunIsDrawnAndRunsAgain) {
  ASSERT_EQ(here.shell("magpie report run"), 0) << here.output;
  const nlohmann::json old = here.json("run/summary.json");
  EXPECT_NE(here.read("run/report.html").find(old["digest"].get<std::string>()), std::string::npos);
  ASSERT_EQ(here.shell("magpie run run/manifest.yaml --out again"), 0) << here.output;
  const nlohmann::json now = here.json("again/summary.json");
  expect_same_keys(old, now);
  // It has the building roles, which have been corrected since. They must serve it no worse.
  EXPECT_EQ(now["readings"]["taken"], old["readings"]["taken"]);
  EXPECT_GE(now["readings"]["delivered"], old["readings"]["delivered"]);
  // The last line names the version.
  EXPECT_EQ(here.shell("cmp <(sed '$d' again/manifest.yaml) <(sed '$d' run/manifest.yaml)"), 0)
      << here.output;
}

TEST_F(Release020, AFinishedCampaignIsDrawnAndMergesToTheSameRuns) {
  const nlohmann::json old = here.json("campaign-done/runs.json")["runs"];
  ASSERT_EQ(here.shell("magpie report campaign-done && test -s campaign-done/report.html"), 0) << here.output;
  ASSERT_EQ(here.shell("magpie campaign campaign.yaml --out campaign-done --merge"), 1) << here.output;
  EXPECT_TRUE(here.said("6 of 6 runs done, 3 failed")) << here.output;
  const nlohmann::json now = here.json("campaign-done/runs.json")["runs"];
  ASSERT_EQ(now.size(), 6U);
  for (std::size_t run = 0; run < now.size(); ++run) expect_kept(old[run], now[run]);
}

TEST_F(Release020, AHalfDoneCampaignIsFinishedAndKeepsItsRuns) {
  const std::string journal = here.read("campaign-half/journal/0-of-2.jsonl");
  ASSERT_EQ(here.shell("magpie campaign campaign.yaml --out campaign-half"), 1) << here.output;
  EXPECT_TRUE(here.said("3 runs by another build")) << here.output;
  EXPECT_EQ(here.read("campaign-half/journal/0-of-2.jsonl"), journal);
  const nlohmann::json whole = here.json("campaign-done/runs.json")["runs"];
  const nlohmann::json now = here.json("campaign-half/runs.json")["runs"];
  for (std::size_t run = 0; run < whole.size(); ++run) {
    for (const char* key : {"digest", "status", "yield"}) EXPECT_EQ(now.at(run)[key], whole[run][key]) << key;
    EXPECT_EQ(now.at(run)["build"].get<std::string>().starts_with("0.2.0"), run % 2 == 0);
  }
}

TEST_F(Release020, ARunThatWasBrokenOffIsFinishedWithTheFaultThatWasInjected) {
  ASSERT_EQ(here.shell("cd checkpoint && magpie run site.yaml --out broken-off --resume"), 0) << here.output;
  EXPECT_TRUE(here.said("the checkpoint is of another build (0.2.0")) << here.output;
  const nlohmann::json summary = here.json("checkpoint/broken-off/summary.json");
  EXPECT_EQ(summary["faults"].at(1)["kind"], "sink_outage");
  // As 0.2.0 finished it.
  EXPECT_EQ(summary["digest"], "4a2be830fcf723109521c894cb4589a9");
  EXPECT_EQ(here.read("checkpoint/broken-off/received.csv"), here.read("checkpoint/whole-received.csv"));
}

}  // namespace
}  // namespace magpie::released
