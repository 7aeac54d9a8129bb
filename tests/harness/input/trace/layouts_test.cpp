// Made-up values in the layouts of real instruments and archives.
#include "harness/input/trace/read_with.h"
#include "support/refusal.h"
#include "trace/display.h"

namespace magpie::trace {
namespace {

Recording read_case(const char* name, const std::string& keys) {
  return read_with(std::filesystem::path(MAGPIE_SOURCE_DIR "/tests/harness/input/trace/cases") / name, keys);
}

TEST(Layouts, GiveTheirDurationAndEnergy) {
  const std::string panel = "area: 10cm2, efficiency: 10%";
  const std::vector<std::tuple<const char*, std::string, double, double>> cases = {
      {"scope-side-notes.csv", "column: 5, unit: V, load: 1kohm, period: 20ms", 0.16, 0.00061935},
      {"scope-side-notes.csv", "load: 1kohm", 0.16, 0.00061935},
      {"scope-increment.csv", "column: CH1, load: 1kohm", 0.04, 0.0001548375},
      {"satellite-hourly.csv", "column: ALLSKY_SFC_SW_DWN, unit: W/m2, " + panel, 28800, 1397.88},
      {"satellite-hourly.csv", panel, 28800, 1397.88},
      {"legend-below.csv", "column: G(i), " + panel, 28800, 1397.88},
      {"energy-per-interval.csv", "column: GHI, unit: Wh/m2, " + panel, 480, 27.9576},
      {"logger-volts-amps.csv", "column: V1, current_column: I1L", 8, 0.0005282329},
      {"light-from-r.txt", "column: Light, unit: lx, efficacy: 300lm/W, " + panel, 480, 0.07766},
      {"gap.csv", "missing: hold", 80, 0.03057},
      {"simba.json", "column: irradiance, unit: W/m2, " + panel, 12540, 707.136},
      {"hhmm.csv", "column: 4, time_column: MST, time_unit: hhmm, " + panel, 480, 23.298},
      {"hhmm.csv", panel, 480, 23.298},
      {"sheet-with-total.csv", "", 8, 0.046834},
      {"rf-dbm.csv", "efficiency: 40%", 0.8, 2.100362e-05},
  };
  for (const auto& [name, keys, seconds, joules] : cases) {
    SCOPED_TRACE(name + (": " + keys));
    const Recording recording = read_case(name, keys);
    EXPECT_DOUBLE_EQ(to_seconds(recording.duration), seconds);
    // The figures have seven digits.
    EXPECT_NEAR(recording.energy_j, joules, joules * 5e-7);
  }
}

TEST(Layouts, ANumberCountsColumnsEvenWhereOneIsTitledSo) {
  const Recording counted = read_case("scope-numbered.csv", "column: 2, unit: V, load: 1kohm");
  EXPECT_EQ(replayed(counted), "1:1000 2:1000");
  EXPECT_THAT(counted, warns("write name:2"));
  EXPECT_EQ(replayed(read_case("scope-numbered.csv", "column: 'name:2', load: 1kohm")), "1:4000 2:4000");
}

TEST(Layouts, InfoSaysWhatWasRead) {
  const std::string json = to_json(read_case("satellite-hourly.csv", "area: 10cm2, efficiency: 10%"));
  for (const char* fact : {R"("values": {"name": "ALLSKY_SFC_SW_DWN", "column": 5, "unit": "W/m2"})",
                           "column 4 ('HR') as hour", R"("first_time": "2024-05-01 00:00:00")",
                           R"("first_line": 7)", R"("last_line": 14)", R"("missing_cut": 3)"}) {
    EXPECT_THAT(json, testing::HasSubstr(fact));
  }
}

TEST(Layouts, DrawingsShowLightAndDarkWhereTheyAre) {
  const Recording recording = read_lines("0\n2\n", "unit: mW, period: 1s");
  std::string top_row = "      2 mW \u2502" + std::string(34, ' ');
  for (int i = 0; i < 34; ++i) top_row += "\u2588";
  EXPECT_THAT(draw_as_text(recording), testing::StartsWith(top_row + "\n"));
  EXPECT_THAT(draw_as_svg(recording), testing::HasSubstr(" 499 300.0 500 40.0 "));
}

}  // namespace
}  // namespace magpie::trace
