#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "manifest/assumptions.h"
#include "manifest/load.h"
#include "manifest/part_keys.h"
#include "models/generator.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace magpie::manifest {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

class Parts : public testing::Test {
 protected:
  /// The text begins on line 3.
  Manifest load(const std::string& yaml, const std::vector<std::string>& overrides = {}) {
    return load_text("duration: 30d\nreporters: 4\n" + yaml, folder_.path(), {.overrides = overrides});
  }
  testing::AssertionResult refuses(const std::string& yaml, std::int64_t line, std::string_view phrase) {
    return test::refused([&] { load(yaml); }, line, {phrase});
  }
  node::Generator lit_cell(const std::string& light, const std::string& cell) {
    loaded_ = load("harvest: {light: " + light + ", cell: " + cell + "}");
    const auto& cells = std::get<node::CellHarvest>(loaded_.harvest);
    return {cells.panel, cells.light_lx};
  }
  std::vector<std::string> assumed(const std::string& yaml) {
    std::vector<std::string> names;
    for (const Assumption& each : assumptions_of(load(yaml))) names.push_back(each.part + " " + each.figure);
    return names;
  }

  test::ScratchFolder folder_;
  Manifest loaded_;
};

double peak_w(const node::Generator& cell) {
  double peak = 0;
  for (int millivolts = 0; millivolts < 6000; millivolts += 10)
    peak = std::max(peak, millivolts / 1e3 * cell.current_at({millivolts / 1e3}).value);
  return peak;
}

TEST_F(Parts, EveryShippedPartReadsAndStatesItsSources) {
  std::map<catalogue::Kind, int> counts;
  for (const auto& [key, part] : catalogue::installed_parts()) {
    ++counts[key.first];
    EXPECT_NO_THROW(check_part(key, part)) << key.second;
    for (const auto& figures : part.figures) EXPECT_NE(figures.source, "No source is given") << key.second;
  }
  EXPECT_GE(std::min({counts[catalogue::Kind::cell], counts[catalogue::Kind::charger],
                      counts[catalogue::Kind::store]}),
            4);
}

TEST_F(Parts, CellsGiveTheirPublishedPower) {
  // Their fits are within 3.3% of the short-circuit current, or 5% of the current at the peak.
  EXPECT_NEAR(peak_w(lit_cell("300lx", "am-1417")), 29e-6, 29e-6 * 0.05);
  EXPECT_NEAR(peak_w(lit_cell("1000lx", "AM-1417")), 65e-6, 65e-6 * 0.05);
  EXPECT_NEAR(peak_w(lit_cell("200lx", "{part: am-1522}")), 135e-6, 135e-6 * 0.05);
  EXPECT_NEAR(peak_w(lit_cell("20klx", "kxob25-02x8f")), 842e-6, 842e-6 * 0.05);
  EXPECT_NEAR(lit_cell("200lx", "{part: am-1815, area: 14.1cm2}").current_at({3}).value, 21e-6, 1e-9);
}

TEST_F(Parts, CurvesReadAlikeHoweverTheyWereSaved) {
  folder_.write("plain.csv",
                "lux,voltage_V,current_uA\n200,0.5,40\n200,1.0,39\n200,1.5,36\n200,2.0,20\n200,2.2,0\n");
  folder_.write(
      "german.csv",
      "\xEF\xBB\xBFMessung 7\r\nI (mA);U [mV];Illuminance "
      "(lx)\r\n0;2200;200\r\n0,02;2000;200\r\n0,036;1500;200\r\n0,039;1000;200\r\n0,04;500;200\r\n");
  folder_.write("cell_lux200.json",
                R"({"0":{"0.5":-0.00004,"1.0":-0.000039,"1.5":-0.000036,"2.0":-0.00002,"2.2":0}})");
  folder_.write(
      "units.csv",
      "lux,voltage_V,current_uA\n200 lx,500mV,40 uA\n200,1 V,0.039 mA\n200,1.5 V,36\n200,2,20\n200,2.2,0\n");
  EXPECT_NEAR(lit_cell("200lx", "{curves: plain.csv}").current_at({1.5}).value, 36e-6, 1e-15);
  const std::string resolved = to_yaml(loaded_);
  for (const std::string file : {"german.csv", "units.csv", "cell_lux200.json"}) {
    lit_cell("200lx", "{curves: " + file + "}");
    EXPECT_EQ(to_yaml(loaded_), resolved) << file;
    EXPECT_THAT(loaded_.warnings, testing::IsEmpty());
  }
  std::filesystem::rename(folder_.path() / "cell_lux200.json", folder_.path() / "iv-curve.json");
  EXPECT_NEAR(lit_cell("500lx", "{curves: iv-curve.json}").current_at({1.5}).value, 36e-6, 1e-15);
  EXPECT_THAT(loaded_.warnings, testing::ElementsAre(HasSubstr("taken for one at 500 lx")));
  EXPECT_NEAR(lit_cell("500lx", "{curves: iv-curve.json, measured_at: 250lx}").current_at({0}).value, 80e-6,
              1e-15);
}

TEST_F(Parts, APointGroupsThousandsInATableOfDecimalCommas) {
  folder_.write("bright.csv", "lux;V;uA\n1.000;0,5;40\n1.000;1;39\n1.000;1,5;36\n1.000;2;20\n1.000;2,2;0\n");
  EXPECT_NEAR(lit_cell("1000lx", "{curves: bright.csv}").current_at({1.5}).value, 36e-6, 1e-15);
}

TEST_F(Parts, SweepThatStopsShortIsExtendedAsADiode) {
  std::string table = "lux,V,I_uA\n";
  for (int step = 1; step <= 25; ++step)
    table += "100," + std::to_string(step / 10.0) + "," +
             std::to_string(100 * (1 - std::exp((step / 10.0 - 3) / 0.6))) + "\n";
  folder_.write("short.csv", table + "100,2.51,0\n");
  EXPECT_NEAR(lit_cell("100lx", "{curves: short.csv}").open_circuit().value, 3, 1e-3);
  EXPECT_THAT(loaded_.warnings, testing::ElementsAre(HasSubstr("stops short at 2.5 V")));
}

TEST_F(Parts, BadCurvesAreRefusedByLine) {
  const auto refuses_table = [&](const std::string& table, std::int64_t line, std::string_view phrase) {
    folder_.write("cell.csv", table);
    return refuses("harvest: {light: 200lx, cell: {curves: cell.csv}}", line, phrase);
  };
  EXPECT_TRUE(refuses_table("lux,voltage_V,current\n200,1,2\n", 1, "current with its unit"));
  EXPECT_TRUE(refuses_table("lux,voltage_V,current_uA\n200,1,2\n200,x,1\n", 3, "'x', is not a number"));
  EXPECT_TRUE(refuses_table("lux,voltage_V,current_uA\n200,1,2\n200,2,0\n", 2, "fewer than three"));
  EXPECT_TRUE(
      refuses_table("lux,voltage_V,current_uA\n200,1,2\n200,2,2\n200,3,2\n", 2, "stops before it bends"));
  EXPECT_TRUE(
      refuses_table("cell,lux,voltage_V,current_uA\na,200,1,2\nb,200,1,2\n", 1, "set name to a or b"));
  EXPECT_TRUE(refuses_table("lux;V;uA\n200;0;9\n200;1;8\n200;2;0\n1.000;0;40\n1.000;1;35\n1.000;2;0\n", 3,
                            "less current at 200 lx than at 1 lx"));
  EXPECT_TRUE(refuses_table("{\"0\":\n{\"1\": 2,,}}", 2, "not valid JSON"));
}

TEST_F(Parts, StoreSetsItsFiguresUnlessTheyAreGiven) {
  node::Hardware hardware = load("hardware: {store: {part: pb-1f, parallel: 2}, leakage: 1uA}").hardware;
  EXPECT_EQ(std::tuple(hardware.capacitance.value, hardware.esr.value, hardware.leakage.value,
                       hardware.tolerance.high),
            std::tuple(2, 0.25, 1e-6, 0.8));
  hardware = load("hardware: {profile: board, capacitance: 1F}").hardware;
  EXPECT_EQ(std::tuple(hardware.capacitance.value, hardware.esr.value, hardware.tolerance.high),
            std::tuple(1, 0.2, 0));
  EXPECT_EQ(load("hardware: {capacitance: 1F}", {"hardware.store=pb-470mf"}).hardware.capacitance.value,
            0.47);
  EXPECT_TRUE(refuses("hardware: {store: pb-1}", 3, "pb-1f"));
  EXPECT_TRUE(refuses("hardware: {store: pb-1f, v_max: 6V}", 3, "rated for 5 V"));
}

TEST_F(Parts, ResolvedManifestNeedsNoCatalogueAndNoCurves) {
  folder_.write("cell.csv", "lux,voltage_V,current_uA\n200,0.5,40\n200,1.0,39\n200,2.0,20\n200,2.2,0\n");
  folder_.write("mine/parts.yaml",
                "cells: {own: {curves: ../cell.csv, area: 2cm2}}\nstores: {big: {capacitance: 3F, esr: "
                "80mohm, leakage: 9uA}}");
  folder_.write("day.csv",
                "time,temperature_C,light_lx\n2026-03-02 00:00,-4.5,0\n2026-03-12 00:00,20,300\n2026-04-12 "
                "00:00,21,0\n");
  const Manifest first = load(R"(start: 2026-03-02 08:00
holidays: [2026-03-04..2026-03-05, 2026-03-06, 2026-02-01]
parts: mine
temperature: {trace: {file: day.csv}}
hardware: {profile: board}
harvest:
  cell: {part: own, series: 2, area: 4cm2}
  spread: 10%
  sources:
    - {light: 300lx, hours: Mon-Fri 08:00-18:00, occupancy: {present: 1h, absent: 10min, room: lab}}
    - {trace: {file: day.csv}}
    - {power: 3uW}
sink: {harvest: {current: 2mA, hours: 00:00-24:00}, hardware: {capacitance: 1F, charger: {drop: 0.2V}}, temperature: 20C}
nodes:
  - {ids: [1], group: far, temperature: -20 °C, hardware: {store: big, charger: {part: bq25570, tracking: 70%}}}
  - {ids: [2], harvest: {cell: {parallel: 3}}, hardware: {store: none, esr: 1ohm}}
  - {ids: [3], harvest: {light: 100lx, cell: {curves: cell.csv}}}
medium:
  building: itu-office
  positions: {line: {spacing: 2m}}
  floors: {height: 3m}
  walls: [{from: [1m, -1m], to: [1m, 1m], material: brick}]
faults: [{at: 2026-03-03 09:30, kind: blackout, for: 1h}, {at: Wed 08:00, kind: rtc_loss, nodes: all}]
)");
  EXPECT_EQ(first.faults[0].at, 25h + 30min);
  EXPECT_EQ(first.faults[1].at, 48h);
  EXPECT_EQ(first.exposure.hours.lit_time({}, TrueTime{node::kWeek}), 20h);
  EXPECT_EQ(first.devices[4].climate.temperature.at({}).value, Celsius{-4.5});
  EXPECT_EQ(std::tuple(first.medium.propagation.exponent, first.medium.floors.value_or(Floors{}).loss_db,
                       first.medium.walls[0].loss_db),
            std::tuple(3, 15, 9.7));

  const std::string resolved = to_yaml(first);
  std::filesystem::remove_all(folder_.path() / "mine");
  std::filesystem::remove(folder_.path() / "cell.csv");
  const Manifest second = load_text(resolved);
  EXPECT_EQ(to_yaml(second), resolved);
  for (std::size_t id = 0; id < first.devices.size(); ++id) {
    EXPECT_TRUE(first.devices[id].hardware == second.devices[id].hardware) << id;
    EXPECT_TRUE(first.devices[id].exposure.hours == second.devices[id].exposure.hours) << id;
  }
}

TEST_F(Parts, ChipLimitsAreRefusedOnBoardAndWarnedOfOnSilicon) {
  const std::string loud = "medium: {positions: {line: {spacing: 1m}}, path_loss: {tx_power: 30dBm}}\n";
  EXPECT_TRUE(refuses("hardware: {profile: board, v_max: 12V}", 3, "cannot take 12 V"));
  EXPECT_TRUE(refuses(loud + "hardware: {profile: board}", 3, "cannot send +30 dBm"));
  EXPECT_THAT(load(loud + "hardware: {profile: silicon, v_max: 12V}").warnings,
              testing::ElementsAre(HasSubstr("+30 dBm"), HasSubstr("12 V")));
  EXPECT_THAT(load(loud + "hardware: {v_max: 12V}").warnings, testing::IsEmpty());
}

TEST_F(Parts, KeysThatDoNotFitAreRefused) {
  EXPECT_TRUE(refuses("harvest: {power: 1mW, cell: am-1815}", 3, "needs a 'light'"));
  EXPECT_TRUE(refuses("harvest: {light: 1lx, cell: am-1815, area: 1cm2}", 3, "goes under 'cell'"));
  EXPECT_TRUE(refuses("harvest: {sources: [{always_ready: true}]}", 3, "no source that can be added"));
  EXPECT_TRUE(refuses("holidays: 2026-12-25", 3, "a date needs the run to have one"));
  EXPECT_TRUE(
      refuses("start: 2026-03-02\nfaults: [{at: 2026-03-01, kind: blackout}]", 4, "before the run starts"));
  EXPECT_TRUE(refuses("temperature: 70F", 3, "not a temperature in Celsius"));
}

TEST_F(Parts, OnlyAssumedFiguresInUseAreNamed) {
  using testing::Contains;
  using testing::Not;
  EXPECT_THAT(assumed("hardware: {profile: board}\nharvest: {light: 100lx}"),
              testing::AllOf(Contains("aem10941 tracking"), Contains("bestcap-22mf leakage"),
                             Not(Contains("am-1522 area")), Not(Contains("am-1522 curves in other light"))));
  EXPECT_THAT(assumed("hardware: {profile: board, leakage: 2uA}\nharvest: {power: 1mW}"),
              testing::ElementsAre("bestcap-22mf esr", "stm32wl33 currents and times"));
}

}  // namespace
}  // namespace magpie::manifest
