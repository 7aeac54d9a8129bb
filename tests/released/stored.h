// What each release stored. docs/compatibility.md says how the files were made.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "support/workspace.h"

namespace magpie::released {

/// Each test works on a copy.
class Stored : public testing::Test {
 protected:
  explicit Stored(const std::string& release) {
    std::filesystem::copy(MAGPIE_SOURCE_DIR "/tests/released/" + release, here.path(),
                          std::filesystem::copy_options::recursive);
  }

  Workspace here;
};

struct Release010 : Stored {
  Release010() : Stored("0.1.0") {}
};
struct Release020 : Stored {
  Release020() : Stored("0.2.0") {}
};

}  // namespace magpie::released
