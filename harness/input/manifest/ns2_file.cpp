// The positions and movements in an ns-2 script, as setdest, BonnMotion and SUMO write them.
#include <map>

#include "manifest/positions_file.h"
#include "manifest/table_file.h"

namespace magpie::manifest {
namespace {

/// Times count in these, and a jump takes one.
constexpr Nanos kInstant = std::chrono::microseconds{1};
constexpr double kLatestSeconds = 3e9;

std::vector<std::string_view> tcl_words(std::string_view line) {
  constexpr std::string_view kGaps = " \t\"\\;{}";
  line = line.substr(0, line.find('#'));
  std::vector<std::string_view> words;
  for (std::size_t start = line.find_first_not_of(kGaps); start != std::string_view::npos;) {
    const std::size_t end = line.find_first_of(kGaps, start);
    words.push_back(line.substr(start, end - start));
    start = line.find_first_not_of(kGaps, end);
  }
  return words;
}

/// The place of "setdest", or of the "set" before an axis.
std::optional<std::size_t> find_verb(const std::vector<std::string_view>& words) {
  for (std::size_t i = 1; i + 1 < words.size(); ++i) {
    const bool is_axis = words[i + 1] == "X_" || words[i + 1] == "Y_" || words[i + 1] == "Z_";
    // Without a value, "set" asks for one.
    if (words[i - 1].starts_with('$') &&
        (words[i] == "setdest" || (words[i] == "set" && is_axis && i + 2 < words.size())))
      return i;
  }
  return std::nullopt;
}

struct Ns2Command {
  Nanos at{};
  std::optional<std::size_t>
      axis;  ///< That is set to the first value. Without one, they are x, y and a speed.
  std::array<double, 3> values{};
  bool is_scheduled = false;
};

Nanos in_instants(double seconds) {
  return kInstant * std::llround(std::min(seconds, kLatestSeconds) / to_seconds(kInstant));
}

/// Cuts short the journey that is under way, and gives the place that it has reached.
Position halt(Track& track, Nanos at) {
  const Route::Waypoint goal = track.points.back();
  Position reached = goal.position;
  if (goal.at > at) {
    track.points.pop_back();
    const auto& [since, from] = track.points.back();
    const double share = to_seconds(at - since) / to_seconds(goal.at - since);
    const auto along = [share](double a, double b) { return std::round((a + (b - a) * share) * 1e6) / 1e6; };
    reached = {along(from.x_m, reached.x_m), along(from.y_m, reached.y_m), along(from.z_m, reached.z_m)};
  }
  track.add(at, reached);
  return reached;
}

void follow(const Ns2Command& command, Track& track) {
  if (command.axis) {
    const auto is_now = [&](const Route::Waypoint& point) { return point.at == command.at; };
    const auto recent = track.points.end() - std::min<std::ptrdiff_t>(2, std::ssize(track.points));
    if (std::none_of(recent, track.points.end(), is_now)) halt(track, command.at - kInstant);
    Position place = halt(track, command.at);
    *std::array{&place.x_m, &place.y_m, &place.z_m}.at(*command.axis) = command.values[0];
    return track.add(command.at, place);
  }
  const Position from = halt(track, command.at);
  const auto [x, y, speed] = command.values;
  const double distance = std::hypot(x - from.x_m, y - from.y_m);
  if (speed > 0 && distance > 0 && std::isfinite(distance))
    track.add(command.at + std::max(kInstant, in_instants(distance / speed)), {x, y, from.z_m});
}

/// The 3 of $node_(3) or $n3, or else the variable's name.
std::string node_id(std::string_view variable) {
  variable.remove_prefix(1);
  const std::size_t digits = variable.find_first_of("0123456789");
  const std::string_view prefix = variable.substr(0, digits);
  const bool is_usual = prefix == "node_(" || prefix == "node(" || prefix == "n(" || prefix == "n_(" ||
                        prefix == "n" || prefix == "node" || prefix == "node_";
  if (digits == std::string_view::npos || !is_usual) return std::string(variable);
  return plain_id(variable.substr(digits, variable.find(')', digits) - digits));
}

}  // namespace

bool is_ns2_command(std::string_view line) {
  return line.find('$') != std::string_view::npos && find_verb(tcl_words(line));
}

PositionsFile read_ns2_movements(const TableFile& file) {
  PositionsFile positions{.ids_are_indices = true};
  std::map<std::string, std::size_t> track_of;
  std::vector<std::vector<Ns2Command>> commands;
  for (const TableFile::Line& line : file.lines()) {
    const std::vector<std::string_view> words = tcl_words(line.text);
    const std::optional<std::size_t> verb = find_verb(words);
    if (!verb) continue;
    const auto number = [&](std::size_t place) {
      const std::optional<text::Decimal> value =
          place < words.size() ? trace::parse_number(words[place], '.') : std::nullopt;
      if (!value || !std::isfinite(value->to_double()) ||
          words[*verb - 1].find('$', 1) != std::string_view::npos)
        file.fail(line.number, "the command does not give its node and values as plain numbers",
                  "write them out; the script is read, and not run");
      return value->to_double();
    };
    Ns2Command command;
    if (const auto at = std::find(words.begin(), words.end(), "at"); at != words.end()) {
      command.at = in_instants(std::max(0.0, number(at - words.begin() + 1)));
      command.is_scheduled = true;
    }
    if (words[*verb] == "set") {
      command.axis = words[*verb + 1][0] - 'X';
      command.values[0] = number(*verb + 2);
    } else {
      command.values = {number(*verb + 1), number(*verb + 2), number(*verb + 3)};
    }
    const auto [found, is_new] = track_of.emplace(node_id(words[*verb - 1]), commands.size());
    if (is_new) {
      positions.tracks.push_back({{found->first, file.at(line.number)}, {Route::Waypoint{}}});
      commands.emplace_back();
    }
    commands[found->second].push_back(command);
  }
  for (std::size_t i = 0; i < commands.size(); ++i) {
    // Wherever it stands in the script, a starting position is set before anything moves.
    const auto rank = [](const Ns2Command& each) {
      return std::pair{each.at, each.is_scheduled || !each.axis};
    };
    std::stable_sort(commands[i].begin(), commands[i].end(),
                     [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    for (const Ns2Command& command : commands[i]) follow(command, positions.tracks[i]);
  }
  return positions;
}

}  // namespace magpie::manifest
