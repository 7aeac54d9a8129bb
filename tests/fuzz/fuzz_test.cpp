// Keeps the fuzz targets working between fuzzing runs, on their corpus and on seeded random input.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <vector>

#include "fuzz/targets.h"
#include "manifest/load.h"
#include "node/random.h"

namespace magpie::fuzz {
namespace {

std::filesystem::path corpus(const char* target) {
  return std::filesystem::path(MAGPIE_SOURCE_DIR) / "tests/fuzz/corpus" / target;
}

void exercise(const char* name, void (*target)(Bytes)) {
  Random random(1, 0, name);
  std::vector<std::vector<std::uint8_t>> inputs;
  std::error_code no_corpus;
  for (const auto& file : std::filesystem::directory_iterator(corpus(name), no_corpus)) {
    std::ifstream stream(file.path(), std::ios::binary);
    const std::vector<std::uint8_t> whole(std::istreambuf_iterator<char>(stream), {});
    inputs.push_back(whole);
    for (int i = 0; i < 30; ++i)
      inputs.emplace_back(whole)[random.below(whole.size())] = whole[random.below(whole.size())];
  }
  for (int i = 0; i < 300; ++i) {
    for (std::uint8_t& byte : inputs.emplace_back(random.below(600)))
      byte = static_cast<std::uint8_t>(random.next());
  }
  for (const auto& input : inputs) ASSERT_NO_THROW(target(input)) << testing::PrintToString(input);
}

TEST(FuzzTargets, BuildingFrames) { exercise("building_frames", building_frames); }
TEST(FuzzTargets, BuildingStorage) { exercise("building_storage", building_storage); }
TEST(FuzzTargets, CellCurves) { exercise("cell_curves", cell_curves); }
TEST(FuzzTargets, Frames) { exercise("frames", frames); }
TEST(FuzzTargets, Storage) { exercise("storage", storage); }
TEST(FuzzTargets, ManifestText) { exercise("manifest_text", manifest_text); }
TEST(FuzzTargets, TraceFile) { exercise("trace_file", trace_file); }
TEST(FuzzTargets, PositionsFile) { exercise("positions_file", positions_file); }
TEST(FuzzTargets, LinkFile) { exercise("link_file", link_file); }
TEST(FuzzTargets, UartLog) { exercise("uart_log", uart_log); }

TEST(FuzzTargets, ManifestSeedsReachPastTheFirstError) {
  for (const char* seed : {"faults.yaml", "parts.yaml", "devices.yaml", "positions.yaml"}) {
    EXPECT_NO_THROW(manifest::load_file(corpus("manifest_text") / seed)) << seed;
  }
}

}  // namespace
}  // namespace magpie::fuzz
