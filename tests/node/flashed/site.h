// A folder with the shipped images in it, in which to run manifests as a user would.
#pragma once

#include <gmock/gmock.h>

#include "firmware/stm32wl33/small_image.h"
#include "support/workspace.h"

namespace magpie::flashed {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

class Site : public testing::Test, public Workspace {
 protected:
  Site() { shell("cp " MAGPIE_IMAGE_DIR "/magpie-* ."); }

  /// Leaves the manifest in net.yaml, and the results in `out`.
  nlohmann::json run(const std::string& manifest, int status = 0) {
    write("net.yaml", manifest);
    EXPECT_EQ(shell("magpie run net.yaml --out out --force"), status) << output;
    return json("out/summary.json");
  }

  /// One reporter that runs this C, on a full store and no harvest.
  nlohmann::json run_alone(const std::string& source, const std::string& duration, int status = 0,
                           const std::string& image = "small.elf") {
    chip::build_small_image(*this, source);
    return run("{duration: " + duration + ", reporters: 1, hardware: {profile: silicon, v_initial: 3.6V}, " +
                   "harvest: {power: 0W}, sink: {always_ready: true}, nodes: [{ids: 1, image: " + image +
                   "}]}",
               status);
  }
};

}  // namespace magpie::flashed
