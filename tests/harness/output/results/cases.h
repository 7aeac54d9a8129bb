// Runs the manifests in cases/, as a user would.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "support/workspace.h"

namespace magpie::run {

class Cases : public testing::Test {
 protected:
  Cases() {
    std::filesystem::copy(MAGPIE_SOURCE_DIR "/tests/harness/output/results/cases", here.path(),
                          std::filesystem::copy_options::recursive);
  }

  /// Into `out`. Returns its summary.
  nlohmann::json emulate(const std::string& arguments, int status = 0) {
    EXPECT_EQ(here.shell("magpie run " + arguments + " --out out --force"), status) << here.output;
    return here.json("out/summary.json");
  }

  Workspace here;
};

}  // namespace magpie::run
