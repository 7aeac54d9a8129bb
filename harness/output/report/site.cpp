#include "report/site.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "manifest/measured_links.h"
#include "medium/topology.h"

namespace magpie::report {
namespace {

using manifest::MediumSettings;
using manifest::Position;

/// More lines than this make no picture.
constexpr std::size_t kMostPairs = 10'000;
constexpr std::size_t kMostFloors = 24;
constexpr double kMostSquares = 6000;
/// Of sinks and walls, over all squares. It bounds the time that a campus's map takes.
constexpr double kMostTests = 2e7;

template <typename Pair>
void write_pairs(JsonText& json, const std::string& name, const std::vector<Pair>& pairs, auto ends_of) {
  json.field(name + "_count", pairs.size());
  json.key(name).list([&] {
    for (const Pair& pair : std::span(pairs).first(std::min(pairs.size(), kMostPairs)))
      json.value(ends_of(pair));
  });
}

/// Squares over the devices and the walls, and a little beyond.
struct Squares {
  double left = 0, bottom = 0, step = 1;
  std::size_t columns = 0, rows = 0;

  Squares(const MediumSettings& medium, double most) {
    std::vector<Position> places = medium.positions;
    for (const manifest::Wall& wall : medium.walls) places.insert(places.end(), {wall.from, wall.to});
    const auto [west, east] = std::ranges::minmax(places, {}, &Position::x_m);
    const auto [south, north] = std::ranges::minmax(places, {}, &Position::y_m);
    const double margin = 1 + 0.03 * std::max(east.x_m - west.x_m, north.y_m - south.y_m);
    const double width = east.x_m - west.x_m + 2 * margin;
    const double height = north.y_m - south.y_m + 2 * margin;
    left = west.x_m - margin;
    bottom = south.y_m - margin;
    step = std::sqrt(width * height / most);
    columns = static_cast<std::size_t>(std::ceil(width / step));
    rows = static_cast<std::size_t>(std::ceil(height / step));
  }
};

/// The site with the sinks as its first devices, then an ordinary reporter in each square, and nothing left
/// to chance.
MediumSettings survey_of(const manifest::Manifest& manifest, std::span<const Position> sinks,
                         const Squares& squares, double z_m) {
  const MediumSettings& medium = manifest.medium;
  MediumSettings survey{.topology = medium.topology,
                        .propagation = medium.propagation,
                        .floors = medium.floors,
                        .walls = medium.walls,
                        .physical = medium.physical};
  for (NodeId sink; sink.value < sinks.size(); ++sink.value) {
    survey.positions.push_back(sinks[sink.value]);
    const auto own = medium.radios.find(manifest.sink_id(sink.value));
    if (own != medium.radios.end()) survey.radios[sink] = own->second;
  }
  for (std::size_t row = 0; row < squares.rows; ++row) {
    for (std::size_t column = 0; column < squares.columns; ++column) {
      survey.positions.push_back({squares.left + (static_cast<double>(column) + 0.5) * squares.step,
                                  squares.bottom + (static_cast<double>(row) + 0.5) * squares.step, z_m});
    }
  }
  return survey;
}

/// Each is a row, a column and a number of squares from there to the right.
std::vector<std::array<std::size_t, 3>> gaps_in(const medium::Topology& survey, std::size_t sinks,
                                                const Squares& squares) {
  std::vector<std::array<std::size_t, 3>> gaps;
  for (std::size_t square = 0; square < squares.rows * squares.columns; ++square) {
    const NodeId reporter{static_cast<std::uint16_t>(sinks + square)};
    bool heard = false;
    for (NodeId sink; sink.value < sinks && !heard; ++sink.value)
      heard = survey.reaches(reporter, sink, node::Radio::main);
    if (heard) continue;
    const std::size_t row = square / squares.columns;
    const std::size_t column = square % squares.columns;
    if (gaps.empty() || gaps.back()[0] != row || gaps.back()[1] + gaps.back()[2] != column)
      gaps.push_back({row, column, 0});
    ++gaps.back()[2];
  }
  return gaps;
}

}  // namespace

void write_topology(JsonText& json, const manifest::MediumSettings& medium) {
  constexpr std::array<std::string_view, 3> kKinds{"clique", "links", "positions"};
  json.key("topology").object([&] {
    json.field("kind", kKinds.at(static_cast<std::size_t>(medium.topology)));
    json.key("positions_m").list([&] {
      for (const manifest::Position& position : medium.positions)
        json.value(std::array{position.x_m, position.y_m});
    });
    json.key("floors").list([&] {
      for (const manifest::Position& position : medium.positions) json.value(medium.floor_of(position));
    });
    json.key("walls").list([&] {
      for (const manifest::Wall& wall : medium.walls) {
        json.object([&] {
          json.field("from", std::array{wall.from.x_m, wall.from.y_m})
              .field("to", std::array{wall.to.x_m, wall.to.y_m});
          if (wall.floor) json.field("floor", *wall.floor);
        });
      }
    });
    write_pairs(json, "links", manifest::linked_pairs(medium), [](manifest::Link link) {
      return std::array{link.a, link.b};
    });
    write_pairs(json, "hidden", medium.hidden, [](manifest::NodePair pair) {
      return std::array{pair.first, pair.second};
    });
    json.field("hidden_fraction", medium.hidden_fraction);
  });
}

void write_coverage(JsonText& json, const manifest::Manifest& manifest, std::span<const Position> sinks) {
  const MediumSettings& medium = manifest.medium;
  std::map<int, std::vector<double>> heights;
  for (const Position& position : medium.positions)
    heights[medium.floor_of(position)].push_back(position.z_m);
  while (heights.size() > kMostFloors) heights.erase(std::prev(heights.end()));
  const auto tests = static_cast<double>(heights.size() * sinks.size() * (medium.walls.size() + 10));
  const Squares squares(medium, std::clamp(kMostTests / tests, 100.0, kMostSquares));
  json.key("coverage").object([&] {
    json.field("left_m", squares.left).field("bottom_m", squares.bottom).field("step_m", squares.step);
    json.key("floors").list([&] {
      for (auto& floor : heights) {
        std::ranges::sort(floor.second);
        const double median_height = floor.second[floor.second.size() / 2];
        const medium::Topology survey(survey_of(manifest, sinks, squares, median_height), manifest.seed);
        json.object(
            [&] { json.field("floor", floor.first).field("gaps", gaps_in(survey, sinks.size(), squares)); });
      }
    });
  });
}

void write_routes(JsonText& json, const manifest::Manifest& manifest, const run::Routes& routes,
                  TrueTime time) {
  MediumSettings steady = manifest.medium;
  steady.fading = {};
  medium::Topology topology(std::move(steady), manifest.seed, manifest.reporters);
  topology.follow_moves(manifest.faults);
  const auto margin_to = [&](NodeId from, NodeId to) -> std::optional<double> {
    constexpr double kAnyLevelDbm = -1000;
    const std::optional<medium::Level> level =
        topology.level_above(kAnyLevelDbm, from, to, node::Radio::main, time);
    if (!level) return {};
    return level->dbm() - topology.sensitivity_dbm(to, node::Radio::main);
  };
  const auto margin_of = [&](NodeId device) {
    if (const std::optional<NodeId> next = routes[device].next) return margin_to(device, *next);
    std::optional<double> best;
    for (std::size_t sink = 0; sink < manifest.sink_count(); ++sink)
      best = std::max(best, margin_to(device, manifest.sink_id(sink)));
    return best;
  };
  json.key("routes").list([&] {
    for (NodeId device{1}; device.value <= manifest.reporters; ++device.value) {
      json.object([&] {
        if (const std::optional<NodeId> next = routes[device].next) json.field("next", *next);
        json.field("relayed", routes[device].relayed);
        if (const std::optional<double> margin = margin_of(device))
          json.field("margin_db", std::round(*margin * 10) / 10);
      });
    }
  });
}

}  // namespace magpie::report
