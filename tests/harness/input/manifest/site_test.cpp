// The keys that describe a site: its calendar, light, sinks and layout.
#include <fmt/core.h>

#include "manifest/load.h"
#include "models/harvester.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace magpie::manifest {
namespace {

using namespace std::chrono_literals;
using Places = std::vector<Position>;

/// Three reporters. `rest` starts on line 3.
Manifest site(const std::string& rest, const std::filesystem::path& folder = ".",
              std::vector<std::string> overrides = {}) {
  return load_text("duration: 1d\nreporters: 3\n" + rest, folder, {std::move(overrides)});
}

std::int64_t nanowatts_of(const Manifest& manifest, std::uint16_t id) {
  const Device& device = manifest.devices[id];
  return node::Harvester(device.harvest, manifest.seed, {id}, &device.exposure).power().nanowatts;
}

TEST(Site, TheStartPlacesTimeZeroInTheWeekAndTheYear) {
  EXPECT_EQ(site("").start.label(TrueTime{26h}), "Tue 02:00");
  EXPECT_EQ(site("start: sunday 23:30").start.label(TrueTime{1h}), "Mon 00:30");
  const Calendar dated = site("start: 2028-02-28T08:00").start;
  EXPECT_EQ(dated.into_week, 8h);
  EXPECT_EQ(dated.label(TrueTime{41h + 5s}), "2028-03-01 01:00:05");
  EXPECT_EQ(site("start: 2026-03-08").start.into_week, 6 * 24h);
}

TEST(Site, HoursFollowTheCalendar) {
  const auto changes = [](const std::string& start, const std::string& hours) {
    const Manifest manifest =
        site(fmt::format("start: {}\nharvest: {{power: 1mW, hours: {}}}", start, hours));
    const node::Hours& lit = manifest.devices[1].exposure.hours;
    std::string story = lit.lit({}) ? "lit" : "dark";
    TrueTime time;
    for (int i = 0; i < 3 && !lit.always(); ++i)
      story += ", " + manifest.start.label(time = lit.next_change(time));
    return story;
  };
  EXPECT_EQ(changes("Fri 08:00", "Mon-Fri 08:00-18:00"), "lit, Fri 18:00, Mon 08:00, Mon 18:00");
  EXPECT_EQ(changes("Sun 12:00", "22:00-6:00"), "dark, Sun 22:00, Mon 06:00, Mon 22:00");
  EXPECT_EQ(changes("Wed 00:00", "Fri-Mon"), "dark, Fri 00:00, Tue 00:00, Fri 00:00");
  EXPECT_EQ(changes("Mon 09:00", "['Mon, Thu 08:00-12:00', Mon 11:00-13:00]"),
            "lit, Mon 13:00, Thu 08:00, Thu 12:00");
  EXPECT_EQ(changes("Mon 09:00", "00:00-24:00"), "lit");
}

TEST(Site, LightBecomesPowerAndASectionWithoutASourceChangesTheCommonOne) {
  const Manifest manifest = site(R"(
harvest: {light: 400lx, efficacy: 300lm/W, area: 10cm2, efficiency: 10%, hours: 00:00-12:00}
nodes: [{ids: 2, harvest: {area: 30cm2, scale: 0.5}}, {ids: 3, harvest: {power: 7uW}}])");
  EXPECT_EQ(nanowatts_of(manifest, 1), 133'333);
  EXPECT_EQ(nanowatts_of(manifest, 2), 200'000);
  EXPECT_FALSE(manifest.devices[2].exposure.hours.always());
  EXPECT_EQ(nanowatts_of(manifest, 3), 7'000);
  EXPECT_TRUE(manifest.devices[3].exposure.hours.always());
  EXPECT_EQ(
      nanowatts_of(
          site("harvest: {light: 1lx, area: 1cm2, efficiency: 1, scale: 2}", ".", {"harvest.power=1uW"}), 1),
      2'000);
}

TEST(Site, TheSpreadIsUniformAboutTheScale) {
  const Manifest manifest =
      load_text("{duration: 1s, reporters: 2000, harvest: {power: 1mW, scale: 2, spread: 25%}}");
  std::array<int, 4> quarters{};
  for (std::uint16_t id = 1; id <= 2000; ++id)
    ++quarters.at(static_cast<std::size_t>(nanowatts_of(manifest, id) - 1'500'000) / 250'000);
  // Four deviations of a binomial count.
  for (const int count : quarters) EXPECT_NEAR(count, 500, 4 * std::sqrt(2000 * 0.25 * 0.75));
}

TEST(Site, ADatedTraceLinesUpWithADatedStart) {
  test::ScratchFolder folder;
  folder.write("sky.csv", "time,power (uW)\n2026-03-01 00:00,1\n2026-03-02 00:00,2\n2026-03-03 00:00,3\n");
  const auto under = [&](const std::string& start, const std::string& more = "") {
    return site("start: " + start + "\nharvest: {trace: {file: sky.csv" + more + "}}", folder.path());
  };
  const Manifest lined_up = under("2026-03-02 08:00");
  for (std::uint16_t id = 1; id <= 3; ++id) EXPECT_EQ(nanowatts_of(lined_up, id), 2'000);
  EXPECT_EQ(std::get<node::TraceHarvest>(load_text(to_yaml(lined_up)).harvest).start, 32h);
  EXPECT_TRUE(lined_up.warnings.empty());
  EXPECT_EQ(under("2026-03-03 08:00").warnings.size(), 1U);
  EXPECT_EQ(nanowatts_of(under("2030-01-01", ", start: 2d"), 1), 3'000);
  EXPECT_FALSE(std::get<node::TraceHarvest>(under("Mon 08:00").harvest).start.has_value());
  EXPECT_TRUE(test::refused([&] { under("2026-03-04"); }, 4, {"2026-03-01 00:00 to 2026-03-04 00:00"}));
  EXPECT_TRUE(test::refused([&] { under("Mon", ", start: 3d"); }, 4, {"lasts only"}));
}

TEST(Site, FurtherSinksFollowTheReporters) {
  const Manifest manifest = site(R"(
reporting: {every: 5min}
sinks: [{always_ready: true}, {harvest: {power: 3mW}}, {}]
faults: [{at: 1s, kind: sink_outage}, {at: 1s, kind: sink_outage, nodes: 4}, {at: 1s, kind: blackout}])");
  ASSERT_EQ(manifest.devices.size(), 6U);
  EXPECT_EQ(nanowatts_of(manifest, 4), 3'000'000);
  EXPECT_TRUE(manifest.devices[5].config.is_sink());
  EXPECT_EQ(manifest.devices[5].config.reporters, 3);
  EXPECT_EQ(manifest.devices[5].config.report_every, core::seconds(300));
  EXPECT_EQ(manifest.faults[0].nodes, (std::vector<NodeId>{{0}, {4}, {5}}));
  EXPECT_EQ(manifest.faults[1].nodes, (std::vector<NodeId>{{4}}));
  EXPECT_EQ(manifest.faults[2].nodes.size(), 6U);
}

TEST(Site, LayoutsPlaceEveryDevice) {
  const auto places = [](const std::string& layout, const std::string& more = "") {
    return site("medium: {floors: {height: 3.1m, loss: 1dB}, positions: " + layout + "}\n" + more)
        .medium.positions;
  };
  EXPECT_EQ(places("{line: {spacing: 10cm}}"), (Places{{0}, {0.1}, {0.2}, {0.3}}));
  EXPECT_EQ(places("{grid: {spacing: 4m}}"), (Places{{2, 2}, {0, 0}, {4, 0}, {0, 4}}));
  EXPECT_EQ(places("{grid: {spacing: 4m, columns: 2, rows: 1}}"),
            (Places{{2, 0}, {0, 0}, {4, 0}, {0, 0, 3.1}}));
  EXPECT_EQ(places("{line: {spacing: 1m}}",
                   "sinks: [{}, {position: [9m, 1m]}]\nnodes: [{ids: 2, position: [0m, 5m]}]"),
            (Places{{0}, {1}, {0, 5}, {3}, {9, 1}}));

  const Places drawn = places("{random: {box: [80m, 40m]}}");
  for (const Position& each : drawn)
    EXPECT_TRUE(each.x_m > 0 && each.x_m < 80 && each.y_m > 0 && each.y_m < 40 && each.z_m == 0);
  EXPECT_NE(places("{random: {box: [80m, 40m]}}", "seed: 2"), drawn);
  EXPECT_EQ(places("{random: {box: [80m, 40m], seed: 1}}", "seed: 2"), drawn);
}

Manifest with_table(std::string_view table, std::vector<std::string> overrides = {}) {
  test::ScratchFolder folder;
  folder.write("at.csv", table);
  return site("medium: {positions: {file: at.csv, unit: m}}", folder.path(), std::move(overrides));
}

TEST(Site, APositionsFileReadsTheSameHoweverItIsSaved) {
  const std::string_view clean = "id,x,y,z\n0,1.5,2,0\n1,-3,4.25,1\n2,5,6,1\n3,7,8,4.5\n";
  std::string utf16 = "\xFF\xFE";
  for (const char letter : clean) utf16 += {letter, '\0'};
  const std::string_view spreadsheet =
      "\xEF\xBB\xBFsep=;\r\nFloor plan;2026;;\r\n;;;\r\nID;X (m);Y (m);Z "
      "(m)\r\n0;1,5;2;0\r\n1;-3;4,25;1\r\n2;5;6;1\r\n"
      "3;7;8;4,5\r\n;;;\r\n";
  const std::string_view with_total =
      "id,x,y,z,room\n0,1.5,2,0,\"two\nlines\"\n1,-3,4.25,1,\n2,5,6,1,\n3,7,8,4.5,\nTotal,10.5,20.25,6.5,\n";
  const std::string_view reordered =
      "room,y,x,Node ID,height\n\"Hall, east\",2,\"1,5\",0,0\nLab,4.25,-3,1,1\n7,6,5,2.0,1\nLab,8,7,3,4.5\n";
  for (const std::string_view table : std::initializer_list<std::string_view>{
           clean, utf16, "3 7 8 4.5\n# remark\n0  1.5 2 0\n1\t-3 4.25 1\n2 5 6 1", spreadsheet, with_total,
           reordered}) {
    EXPECT_EQ(with_table(table).medium.positions,
              (Places{{1.5, 2, 0}, {-3, 4.25, 1}, {5, 6, 1}, {7, 8, 4.5}}))
        << table;
  }
  EXPECT_EQ(with_table("id,x,y,z\n0,0,1,\n1,1,0,\n2,2,0,\n3,3,0,").medium.positions,
            (Places{{0, 1}, {1}, {2}, {3}}));
  EXPECT_EQ(with_table("id;x;y\n0;0;1\n1;1.200,5;0\n2;2 000;0\n3;3,000.5;0").medium.positions,
            (Places{{0, 1}, {1200.5}, {2000}, {3000.5}}));
  const Manifest fewer = with_table(clean, {"reporters=1", "medium.positions.unit=cm"});
  EXPECT_EQ(fewer.medium.positions, (Places{{0.015, 0.02, 0}, {-0.03, 0.0425, 0.01}}));
  EXPECT_EQ(fewer.warnings.size(), 1U);
}

TEST(Site, ABadPositionsFileIsRefusedByLine) {
  struct Case {
    std::string_view table;
    int line;
    std::string_view phrase;
  };
  for (const Case& each :
       std::initializer_list<Case>{{"id,x,y\n0,0,0\n1,1,1\n1,2,2\n", 4, "repeated from line 3"},
                                   {"id,x,y\n0,0,0\n1,1,1\n3,2,2\n", 3, "device 2 has no row"},
                                   {"id,x,y\n0,0,0\n9,1,1\n", 3, "ID 9 is out of range"},
                                   {"id,x,y\n0,0,0\n,1,1\n", 3, "has no ID"},
                                   {"id,x,y\n0,0,0\n1,nan,1\n", 3, "is not a number"},
                                   {"id,x,y,z\n0,0,0,0\n1,1,1\n", 3, "has no z"},
                                   {"0,0,0\n1,1,1,4\n", 2, "the first has none"},
                                   {"id,x,y\n0,0,0\n1,1,5,2,5\n", 3, "5 cells"},
                                   {"id,x,y\na,0,0\nb,1,1\n", 3, "enough for reporters: 1"},
                                   {"id,x,y\n0,0,0\n1,\"1,250\",1\n", 3, "thousands"},
                                   {"id,x (cm),y (cm)\n0,0,0\n", 1, "not in m"},
                                   {"id,x (ft),y (ft)\n0,0,0\n", 1, "not in m"},
                                   {"id,x,y\n0,8.51,47.31\n1,8.52,47.33\n", 2, "look like degrees"},
                                   {"id,x,y\n", 1, "no positions"}}) {
    EXPECT_TRUE(test::refused([&] { with_table(each.table); }, each.line, {each.phrase})) << each.table;
  }
}

TEST(Site, BadKeysAreRefused) {
  const std::string line = "positions: {line: {spacing: 1m}}";
  for (const auto& each : std::initializer_list<std::pair<std::string, std::string_view>>{
           {"start: 2026-02-30 08:00", "not a date"},
           {"start: Mon 24:00", "not a day and a time"},
           {"start: 2026-03-02T08:00Z", "no time zone"},
           {"stop_when: dark", "all_dark"},
           {"reporting: {every: 0s}", "out of range"},
           {"harvest: {power: 1mW, hours: 8-18}", "not a span of hours"},
           {"harvest: {power: 1mW, hours: Mon-Fry 08:00-18:00}", "not a span of hours"},
           {"harvest: {power: 1mW, hours: 08:00-25:00}", "not a span of hours"},
           {"harvest: {power: 1mW, hours: 08:00-08:00}", "ends when it begins"},
           {"harvest: {light: 400lx, efficiency: 10%}", "'area' is missing"},
           {"harvest: {power: 1mW, area: 1cm2}", "'light'"},
           {"harvest: {power: 1mW, spread: 101%}", "out of range"},
           {"harvest: {always_ready: true, scale: 2}", "no power to scale"},
           {"hardware: {v_initial: 3.7V}", "above the clamp"},
           {"sinks: []", "1 to 64"},
           {"faults: [{at: 1s, kind: sink_outage, nodes: 2}]", "only the sink"},
           {"sink: {position: [0m, 0m]}", ""},
           {"sink: {radio: {tx_power: 0dBm}}", "only where devices have positions"},
           {"medium: {shadowing: 4dB}", "no use for it"},
           {"medium: {link_loss: [{from: 1, to: 0, attenuation: 3dB}]}", "no use for it"},
           {"medium: {link_loss: [{from: 1, to: 0, loss: 1}, {from: 1, to: 0, loss: 0}]}", "repeated"},
           {"medium: {positions: {grid: {spacing: 1m, columns: 1, rows: 2}}}", "do not hold 3"},
           {"medium: {" + line + ", walls: [{from: [0m, 0m], to: [0m, 1m], loss: 3dB, floor: 1}]}",
            "there are none"},
           {"medium: {" + line + "}\nsinks: [{}, {}]", "device 4 has no position"},
           {"sink: {waypoints: [{at: 2s, position: [0m, 0m]}, {at: 1s, position: [1m, 0m]}]}\nmedium: {" +
                line + "}",
            "not after"}}) {
    // Devices that lack a position are blamed on their count.
    EXPECT_TRUE(test::refused([&] { site(each.first); }, each.second.empty() ? 2 : 3, {each.second}))
        << each.first;
  }
}

}  // namespace
}  // namespace magpie::manifest
