// Positions, movements and links from the files of other tools.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "manifest/load.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace magpie::manifest {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

/// Two reporters. `rest` starts on line 3, and calls the file F. Whatever is read must survive being
/// resolved.
Manifest with_file(std::string_view contents, const std::string& rest,
                   std::vector<std::string> overrides = {}) {
  test::ScratchFolder folder;
  folder.write("F", contents);
  folder.write("named", "mac,x,y\ngate,0,0\nb7,1,0\na9,2,0\n");
  Manifest manifest = load_text("duration: 1h\nreporters: 2\n" + rest, folder.path(), {std::move(overrides)});
  EXPECT_EQ(to_yaml(load_text(to_yaml(manifest))), to_yaml(manifest));
  return manifest;
}

constexpr const char* kPlaced = "medium: {positions: {file: F}}";
constexpr const char* kPlacedInMetres = "medium: {positions: {file: F, unit: m}}";
constexpr const char* kLinked = "medium: {links: {file: F}}";

/// As "gate 0,0; 5,5 60s 45,5": each device's label, position and waypoints.
std::string layout_of(const Manifest& manifest) {
  const auto place = [](const Position& at) {
    return fmt::format("{},{}{}", at.x_m, at.y_m, at.z_m == 0 ? "" : fmt::format(",{}", at.z_m));
  };
  std::string all;
  for (NodeId id; id.value < manifest.devices.size(); ++id.value) {
    const std::string& label = manifest.devices[id.value].label;
    all += (all.empty() ? "" : "; ") + (label.empty() ? "" : label + " ") +
           place(manifest.medium.positions.at(id.value));
    if (!manifest.medium.routes.contains(id)) continue;
    for (const auto& [at, position] : manifest.medium.routes.at(id).waypoints)
      all += fmt::format(" {}s {}", text::Decimal{at.count(), -9}.to_string(), place(position));
  }
  return all;
}

/// As "1>0 -61 0.4; 2>0 60s 1".
std::string links_of(const Manifest& manifest) {
  std::string all;
  for (const auto& [from, to, at, level, delivery] : manifest.medium.measured) {
    all += fmt::format("{}{}>{}{}{} {}", all.empty() ? "" : "; ", from.value, to.value,
                       at == 0s ? "" : fmt::format(" {}s", at / 1s), level ? fmt::format(" {}", *level) : "",
                       delivery);
  }
  return all;
}

TEST(PositionFiles, DegreesAreProjectedAboutTheSink) {
  // A twentieth of a degree is 6371.0088 km x pi / 3600 northwards, and cos(10 degrees) of that eastwards.
  for (const char* contents :
       {"id,latitude,longitude\n0,10,20\n1,10.05,20\n2,10,20.05\n",
        "Lng;Lat\n20;10\nNA;NA\n20;10,05\n20,05;10\n",
        "id,GPS_Lat (deg),GPS_Long (deg),alt\n2,10 N,20.05\u00B0 E,NA\n0,10N,20E,7\n1,10.05N,20E,9\n",
        R"({"type": "FeatureCollection", "features": [
            {"geometry": {"type": "Point", "coordinates": [20, 10]}}, {"geometry": {"type": "Polygon"}},
            {"geometry": {"type": "Point", "coordinates": ["20", "10.05"]}},
            {"geometry": {"type": "MultiPoint", "coordinates": [[20.05, 10]]}}]})"}) {
    for (const char* keys : {kPlaced, kPlacedInMetres})
      EXPECT_EQ(layout_of(with_file(contents, keys)), "0,0; 0,5559.754; 5475.289,0.415") << contents;
  }
  EXPECT_EQ(layout_of(with_file("lat,lon\n0,179.995\n0,-179.995\n0.01S,179.995\n", kPlaced)),
            "0,0; 1111.951,0; 0,-1111.951");
  EXPECT_EQ(layout_of(with_file(
                "id,Easting,Northing\n0,465000,5247000\n1,465010.1,5247000\n2,465000,5246990\n", kPlaced)),
            "0,0; 10.1,0; 0,-10");
  EXPECT_TRUE(
      test::refused([] { with_file("id,lat,lon\n0,47,8\n1,0,0\n2,47,9\n", kPlaced); }, 3, {"1000 km"}));
  EXPECT_TRUE(test::refused([] { with_file("id,lat,lon\n0,120,8\n", kPlaced); }, 2, {"no latitude"}));
}

TEST(PositionFiles, IdsThatAreNotOurNumbersAreLabelsInRowOrder) {
  const auto layout = [](const char* contents) { return layout_of(with_file(contents, kPlacedInMetres)); };
  EXPECT_EQ(layout("mac,x,y\n02-0A,0,1\n02-01,2,1\n02-02,4,1\n"), "02-0A 0,1; 02-01 2,1; 02-02 4,1");
  EXPECT_EQ(layout("Grand Hall,0,1\nMax,2,1\nnull,4,1\n"), "Grand Hall 0,1; Max 2,1; null 4,1");
  EXPECT_EQ(layout("1 0 1\n2 2 1\n3 4 1\n"), "1 0,1; 2 2,1; 3 4,1");
  EXPECT_EQ(layout("x,y,serial\n0,1,90017\n2,1,90002\n4,1,1e3\n"), "90017 0,1; 90002 2,1; 1e3 4,1");
  EXPECT_EQ(layout("id,x,y\n2,4,1\n0,0,1\n1,2,1\n"), "0,1; 2,1; 4,1");
  const char* named = "id,x,y\na,1,0\nb,2,0\nc,3,0\n";
  EXPECT_EQ(layout_of(with_file(named, "medium: {positions: {file: F, unit: m, sink: c}}")),
            "c 3,0; a 1,0; b 2,0");
  EXPECT_EQ(layout_of(with_file(named, kPlacedInMetres, {"reporters=1"})), "a 1,0; b 2,0");
  EXPECT_EQ(
      layout_of(with_file("1,1,0\n2,2,0\n3,3,0\n",
                          kPlacedInMetres + std::string("\nsink: {position: [9m, 9m]}"), {"reporters=2"})),
      "9,9; 1,0; 2,0");
  EXPECT_TRUE(test::refused([&] { with_file(named + std::string("d,4,0\n"), kPlacedInMetres); }, 5,
                            {"'reporters' to 3"}));
}

TEST(PositionFiles, GeoJsonIsLabelledByWhatTellsItsPointsApart) {
  const auto point = [](const char* properties) {
    return fmt::format(R"({{"properties": {}, "geometry": {{"type": "Point", "coordinates": [8, 47, 3]}}}})",
                       properties);
  };
  const std::string features = fmt::format(R"("features": [{}, {}, {}])", point(R"({"id": 7, "name": "a"})"),
                                           point(R"({"id": 7, "name": "b"})"), point(R"({"name": "c"})"));
  EXPECT_EQ(layout_of(with_file("{" + features + "}", kPlaced)), "a 0,0,3; b 0,0,3; c 0,0,3");
  EXPECT_TRUE(test::refused(
      [&] { with_file(R"({"crs": {"properties": {"name": "EPSG:2056"}}, )" + features + "}", kPlaced); }, 0,
      {"WGS 84"}));
  EXPECT_TRUE(test::refused([&] { with_file("{\n\n" + features, kPlaced); }, 3, {"cut short"}));
}

TEST(PositionFiles, ACoojaSimulationGivesItsMotes) {
  const char* contents = R"(<?xml version="1.0" encoding="UTF-8"?>
<simconf><simulation>
  <mote><interface_config>Position<x>1.5</x><y>2</y><z>1.0E-1</z></interface_config>
        <interface_config>MoteID<id>1</id></interface_config></mote>
  <motetype><mote><interface_config><pos x="3" y="-4"/></interface_config><interface_config><id>2</id></interface_config></mote>
  <mote><interface_config><pos x="5" y="6"/></interface_config><interface_config><id>30</id></interface_config></mote></motetype>
</simulation><plugin><plugin_config><mote>0</mote></plugin_config><bounds x="9" y="9"/></plugin></simconf>)";
  EXPECT_EQ(layout_of(with_file(contents, kPlaced)), "1 1.5,2,0.1; 2 3,-4; 30 5,6");
  EXPECT_TRUE(
      test::refused([&] { with_file(std::string(contents).substr(0, 100), kPlaced); }, 3, {"not valid XML"}));
}

TEST(MobilityFiles, CoojasGivePositionsAndWaypoints) {
  const std::string start = "0 0 5 5\n1 0 15 5\n2 0 5 25\n";
  const std::string moves = start + "1 60 45 5\n2 60 5 55\n";
  const char* expected = "5,5; 15,5 60s 45,5; 5,25 60s 5,55";
  EXPECT_EQ(layout_of(with_file(moves, kPlaced)), expected);
  EXPECT_EQ(layout_of(with_file("#node time(s) x y\n" + moves, kPlaced)), expected);
  EXPECT_EQ(layout_of(with_file(moves, "nodes: [{ids: all, waypoints: {file: F}}]")), expected);
  EXPECT_EQ(layout_of(with_file(moves, "nodes: [{ids: 1, waypoints: {file: F, id: 2}}]")),
            "5,5; 5,25 60s 5,55; 5,25");
  const Manifest still = with_file(start, kPlacedInMetres);
  EXPECT_EQ(layout_of(still), "5,5; 15,5; 5,25");
  EXPECT_THAT(still.warnings, ElementsAre(HasSubstr("read as a time")));
  EXPECT_TRUE(test::refused(
      [&] { with_file(start, "medium: {positions: {file: F, unit: m}, floors: {height: 3m, loss: 9dB}}"); },
      1, {"add a line of titles"}));
}

TEST(MobilityFiles, Ns2sJourneysTakeTheirTimeAndMayBeCutShort) {
  const char* contents = R"tcl(# nodes: 3
$ns_ at 10.0 "$node_(1) setdest 30.0 40.0 5.0"
$node_(0) set X_ 1.0
$node_(0) set Y_ 2.0
$node_(1) set X_ 0.0
$node_(2) set Y_ 7.0
$god_ set-dist 0 1 2
$ns_ at 0.0 "$node_(2) setdest 100 7 1"
$ns_ at 20.0 "$node_(2) setdest 20 17 2"
$ns_ at 30.0 "$node_(0) set X_ 8"
$ns_ at 30.0 "$node_(0) set Y_ 9"
)tcl";
  EXPECT_EQ(layout_of(with_file(contents, kPlaced)),
            "1,2 29.999999s 1,2 30s 8,9; 0,0 10s 0,0 20s 30,40; 0,7 20s 20,7 25s 20,17");
  EXPECT_TRUE(test::refused([] { with_file("$node_($i) set X_ 5\n", kPlaced); }, 1, {"plain numbers"}));
}

TEST(MobilityFiles, WaypointsMayBeginAtZeroAndFollowLabels) {
  const std::string named = "medium: {positions: {file: named, unit: m}}\n";
  EXPECT_EQ(
      layout_of(with_file(
          "", named + "sink: {waypoints: [{at: 0s, position: [7m, 7m]}, {at: 1s, position: [8m, 7m]}]}")),
      "gate 7,7 1s 8,7; b7 1,0; a9 2,0");
  EXPECT_EQ(
      layout_of(with_file(
          "time,node,x,y\n2031-03-03 08:01,a9,4,0\n2031-03-03 08:00,a9,3,0\n2031-03-03 08:00,gate,0,0\n",
          named + "nodes: [{ids: all, waypoints: {file: F}}]")),
      "gate 0,0; b7 1,0; a9 3,0 60s 4,0");
  EXPECT_TRUE(
      test::refused([&] { with_file("time,lat,lon\n0,47,8\n", named + "sink: {waypoints: {file: F}}"); }, 4,
                    {"in degrees"}));
}

TEST(MobilityFiles, TimesThatMayBeASpreadsheetsDaysNeedAUnit) {
  const std::string rows = ",x,y\n0,47910.5,0,0\n1,47910.5,1,0\n2,47910.5,2,0\n2,47911,3,0\n";
  EXPECT_TRUE(test::refused([&] { with_file("id,time" + rows, kPlaced); }, 2, {"time (s)"}));
  EXPECT_EQ(layout_of(with_file("id,time (s)" + rows, kPlaced)), "0,0; 1,0; 2,0 47910.5s 2,0 47911s 3,0");
}

TEST(MobilityFiles, ADenseOneKeepsOnlyTheTurnsThatTheRunReaches) {
  std::string contents = "0 0 0 0\n1 0 1 0\n";
  for (int second = 0; second <= 31'000; ++second)
    contents += fmt::format("2 {} {} 0\n", second, std::abs(second - 50));
  EXPECT_EQ(layout_of(with_file(contents, kPlaced, {"duration=2min"})), "0,0; 1,0; 50,0 50s 0,0 121s 71,0");
}

TEST(LinkFiles, ReadTheSameHoweverTheyAreSaved) {
  for (const char* contents :
       {"src,dst,mean_rssi,pdr\n1,0,-61,1.0\n0,1,-63,1\n2,0,-92,0.4\n1,1,0,0\n",
        "From;To;PRR (%);RSSI min;RSSI avg (dBm)\n1;0;100;-70;-61\n0;1;100;-70;-63,0\n2;0;40;-99;-92\n",
        "tx,rx,tx power,level,loss\n1,0,14,-61 dBm,0%\n0,1,14,-63 dBm,0%\n2,0,14,-92 dBm,60%\n",
        "1 0 1.0 -61\n0 1 1.0 -63\n2 0 0.4 -92\n"}) {
    const Manifest manifest = with_file(contents, kLinked);
    EXPECT_EQ(links_of(manifest), "0>1 -63 1; 1>0 -61 1; 2>0 -92 0.4") << contents;
    EXPECT_EQ(manifest.medium.topology, MediumSettings::Topology::links);
    EXPECT_THAT(manifest.warnings, ElementsAre());
  }
  const char* uplinks = "source,destination,pdr\nb7,gate,0.5\na9,gate,0\n";
  EXPECT_EQ(links_of(with_file(uplinks, "medium: {links: {file: F, sink: gate, both_ways: true}}")),
            "0>1 0.5; 1>0 0.5");
  EXPECT_EQ(links_of(with_file(uplinks, "medium: {positions: {file: named, unit: m}, link_loss: {file: F}}")),
            "1>0 0.5; 2>0 0");
  EXPECT_THAT(with_file("src,dst,pdr\n1,0,1\n", kLinked).warnings, ElementsAre(HasSubstr("both_ways")));
  EXPECT_TRUE(test::refused([&] { with_file(uplinks, kLinked); }, 3, {"which is the sink"}));
  EXPECT_TRUE(test::refused([] { with_file("src,dst,pdr\n1,0,1\n1,0,0.5\n", kLinked); }, 3,
                            {"repeated from line 2"}));
  EXPECT_TRUE(test::refused([] { with_file("src,dst,rssi\n1,0,61\n", kLinked); }, 2, {"dBm"}));
  EXPECT_TRUE(test::refused([] { with_file("1 0 37\n", kLinked); }, 1, {"no titles"}));
}

TEST(LinkFiles, AK7TraceChangesOverTimeOnOneChannel) {
  const char* contents = R"({"location": "made up", "node_count": 3, "channels": [11, 12, 13]}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2031-03-03T08:00:00.0,1,0,11,-70.5,1.0,100
2031-03-03T08:00:10.0,1,0,12,-90,0.2,100
2031-03-03T08:00:20.0,0,1,,-71,0.9,100
2031-03-03T08:10:00.0,1,0,11,,0.0,100
2031-03-03T08:20:00.0,2,0,11,-80,0.5,100
2031-03-03T10:00:00.0,1,0,11,-60,1.0,100
)";
  const std::string keys = "medium: {links: {file: F, channel: 11}}";
  EXPECT_EQ(links_of(with_file(contents, keys)), "0>1 -71 0.9; 1>0 -70.5 1; 1>0 600s 0; 2>0 1200s -80 0.5");
  EXPECT_EQ(links_of(with_file(contents, keys + "\nstart: 2031-03-03 09:30")),
            "0>1 -71 0.9; 1>0 1800s -60 1; 2>0 -80 0.5");
  EXPECT_TRUE(test::refused([&] { with_file(contents, kLinked); }, 3, {"set channel to 11 or 12"}));
  EXPECT_TRUE(test::refused([&] { with_file(contents, keys + "\nstart: 2026-01-01"); }, 3, {"other days"}));
}

TEST(LinkFiles, ListedLevelsAreMeasuredAndGainsStayRelative) {
  const char* both_ways = "0>1 -60 1; 1>0 -60 1; 0>2 -130 1; 2>0 -130 1";
  EXPECT_EQ(
      links_of(with_file(
          "", "medium: {links: [[0, 1, -60dBm], [0, 2, -130dBm]], path_loss: {main_sensitivity: -137dBm}}")),
      both_ways);
  EXPECT_EQ(links_of(with_file("", "medium: {links: [[0, 1, -60dB], [0, 2, -130dB]]}")), both_ways);
  const Manifest resolved =
      with_file("", "medium: {topology: links, links: [[0, 1, -60dB], [0, 2, -130dB]]}");
  EXPECT_EQ(links_of(resolved), "");
  EXPECT_THAT(resolved.warnings, ElementsAre(HasSubstr("relative")));
  EXPECT_TRUE(test::refused([] { with_file("", "medium: {links: [[0, 1, -60dBm], [0, 2, -6dB]]}"); }, 3,
                            {"give one to all"}));
}

TEST(TraceFiles, AResolvedManifestKeepsWhatItsReleaseRead) {
  test::ScratchFolder folder;
  const std::string file = folder.write("F", "t_s,p_uw\n1930262402,3\n1930262401,2\n1930262400,1\n");
  const auto load = [&](const std::string& keys) {
    return load_text(
        fmt::format("{{duration: 1s, reporters: 1, start: '2031-03-03 00:00:01', "
                    "harvest: {{trace: {{file: '{}', period: 1s{}}}}}}}",
                    file, keys));
  };
  const auto first_nanowatts = [](const Manifest& manifest) {
    return manifest.traces.at(0).power->samples.at(0).power.nanowatts;
  };
  const Manifest today = load("");
  EXPECT_EQ(first_nanowatts(today), 1000);
  EXPECT_EQ(std::get<node::TraceHarvest>(today.harvest).start, 1s);
  EXPECT_EQ(to_yaml(load_text(to_yaml(today))), to_yaml(today));

  // The hash is the one that 0.2.0 gives.
  const Manifest released = load(", hash: xxh3-f4e7338034408e4d");
  EXPECT_EQ(first_nanowatts(released), 3000);
  EXPECT_EQ(std::get<node::TraceHarvest>(released.harvest).start, std::nullopt);
  EXPECT_THAT(released.warnings, ElementsAre(HasSubstr("as 0.2.0 read it"), HasSubstr("not lined up")));
  EXPECT_EQ(to_yaml(load_text(to_yaml(released))), to_yaml(released));
  EXPECT_TRUE(test::refused([&] { load(", hash: xxh3-0"); }, 1, {"is not the trace"}));
}

TEST(TraceFiles, APathThatIsNotUtf8SurvivesTheResolvedManifest) {
  test::ScratchFolder folder;
  std::filesystem::create_directory(folder.path() / "B\xFCro");
  folder.write("B\xFCro/light.csv", "t_s,p_mw\n0,1\n1,2\n");
  const Manifest manifest = load_text("{duration: 1s, reporters: 1, harvest: {trace: {file: light.csv}}}",
                                      folder.path() / "B\xFCro");
  EXPECT_EQ(load_text(to_yaml(manifest)).traces.at(0).path, manifest.traces.at(0).path);
}

}  // namespace
}  // namespace magpie::manifest
