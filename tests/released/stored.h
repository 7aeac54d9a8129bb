// What release 0.1.0 stored. docs/compatibility.md says how each file was made.
#pragma once

#include <gtest/gtest.h>

#include "support/workspace.h"

namespace magpie::released {

/// Each test works on a copy.
class Released : public testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::copy(MAGPIE_SOURCE_DIR "/tests/released/0.1.0", here.path(),
                          std::filesystem::copy_options::recursive);
  }

  Workspace here;
};

}  // namespace magpie::released
