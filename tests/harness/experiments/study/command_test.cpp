// Uses `magpie study` as a user would.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "study/experiments.h"
#include "support/shell.h"

namespace magpie::study {
namespace {

using testing::HasSubstr;

class StudyCommand : public testing::Test {
 protected:
  test::ShellResult study(const std::string& arguments) {
    return test::shell("magpie study " + arguments + " --out out", folder_.path());
  }
  [[nodiscard]] std::string written(const std::string& name) const {
    return test::contents_of(folder_.path() / "out" / name);
  }
  [[nodiscard]] nlohmann::json summary() const { return nlohmann::json::parse(written("summary.json")); }

  test::ScratchFolder folder_;
};

TEST_F(StudyCommand, AllGivesEveryFigureWithoutAViolation) {
  const test::ShellResult result = study("all --quick");
  ASSERT_EQ(result.status, 0) << result.err;
  const nlohmann::json all = summary();
  EXPECT_EQ(all["complete"], true);
  EXPECT_THAT(result.err, HasSubstr("left out: it needs --measurements"));
  ASSERT_EQ(all["experiments"].size(), kExperiments.size() - 1);
  for (const auto& experiment : all["experiments"]) {
    for (const auto& figure : experiment["figures"]) {
      const std::string id = figure["id"];
      const std::string csv = written("figures/" + id + ".csv");
      EXPECT_GT(figure["points"].size(), 1U) << id;
      EXPECT_EQ(static_cast<std::size_t>(std::count(csv.begin(), csv.end(), '\n')),
                figure["points"].size() + 1)
          << id;
      EXPECT_THAT(csv, testing::Not(testing::ContainsRegex(",-?(nan|inf)"))) << id;
    }
  }
  const std::string page = written("report.html");
  EXPECT_THAT(page, HasSubstr("Table VII: first rendezvous"));
  EXPECT_EQ(test::shell("rm out/report.html; magpie report out", folder_.path()).status, 0);
  EXPECT_TRUE(written("report.html") == page);
}

TEST_F(StudyCommand, ContentionGivesOnePointsMeanAndP95) {
  ASSERT_EQ(study("contention --reporters 120 --k 32 --trials 2000").status, 0);
  // The standard deviation is about (714 - 613.8) / 1.645, so these are three and four standard errors.
  EXPECT_NEAR(summary()["mean"].get<double>(), 613.8, 4);
  EXPECT_NEAR(summary()["p95"].get<double>(), 714, 12);
  EXPECT_EQ(study("contention --reporters 1 --k adaptive --trials 1").status, 2);
  ASSERT_EQ(study("contention --reporters 1 --k adaptive --trials 1 --force").status, 0);
  EXPECT_EQ(summary()["mean"], 0);
}

TEST_F(StudyCommand, BadRequestsAreRefusedBeforeAnythingIsWritten) {
  for (const auto& [arguments, phrase] : {std::pair{"rendevous", "did you mean 'rendezvous'"},
                                          {"contention --k 1", "--k"},
                                          {"contention --k often", "adaptive"},
                                          {"contention --trials 0", "--trials"},
                                          {"contention --reporters 120 --k 2", "too many"},
                                          {"contention --reporters 8191 --k 2", "too many"},
                                          {"measured", "--measurements"},
                                          {"energy --reporters 5", "contention"}}) {
    const test::ShellResult result = study(arguments);
    EXPECT_EQ(result.status, 2) << arguments;
    EXPECT_THAT(result.err, HasSubstr(phrase));
    EXPECT_FALSE(std::filesystem::exists(folder_.path() / "out"));
  }
}

TEST_F(StudyCommand, SignalLeavesResultsMarkedIncomplete) {
  const test::ShellResult result = test::shell(
      "magpie study all --out out & until test -e out/summary.json; do sleep 0.05; done; kill -TERM $!; wait "
      "$!",
      folder_.path());
  EXPECT_EQ(result.status, 130);
  EXPECT_EQ(summary()["complete"], false);
}

}  // namespace
}  // namespace magpie::study
