#include "manifest/measured_links.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "manifest/link_file.h"
#include "manifest/placement.h"

namespace magpie::manifest {
namespace {

using text::Value;

/// Gains are relative, so nobody needs all of them this low.
constexpr double kHighestLikelyLevel = -30;

void add_listed_levels(Manifest& manifest, const Value& medium, const Value& list) {
  MediumSettings& settings = manifest.medium;
  const auto has_level = [](const Value& item) {
    return item.children.size() == 3 && is_level(item.children[2]);
  };
  const auto is_low = [](const Link& link) { return link.gain_db <= kHighestLikelyLevel; };
  const auto is_inaudible = [&](const Link& link) {
    return link.gain_db < settings.propagation.main_sensitivity_dbm;
  };
  const bool lists_levels = std::any_of(list.children.begin(), list.children.end(), has_level);
  const bool look_like_levels = std::all_of(settings.links.begin(), settings.links.end(), is_low);
  // A resolved manifest names its topology, and keeps its meaning.
  const bool must_be_levels =
      look_like_levels &&
      (settings.physical || (medium.find("topology") == nullptr &&
                             std::any_of(settings.links.begin(), settings.links.end(), is_inaudible)));
  if (look_like_levels && settings.physical) {
    manifest.warnings.push_back(text::located(list.where, "these gains are read as levels; write dBm"));
  } else if (look_like_levels) {
    manifest.warnings.push_back(text::located(
        list.where,
        must_be_levels
            ? "these gains are read as levels; write dBm, or add topology: links to keep them relative"
            : "gains in dB are relative, and never too weak to hear; write measured levels in dBm"));
  }
  if (!lists_levels && !must_be_levels) return;
  for (std::size_t i = 0; i < settings.links.size(); ++i) {
    Link& link = settings.links[i];
    const Value& item = list.children[i];
    if (lists_levels && !has_level(item))
      item.fail("other links have a level in dBm, and this has none", "give one to all");
    const double level =
        lists_levels ? item.children[2].quantity(text::Dimension::level, {"-200dBm", "60dBm"}) : link.gain_db;
    settings.measured.push_back({link.a, link.b, {}, level});
    settings.measured.push_back({link.b, link.a, {}, level});
  }
  settings.links.clear();
}

/// How far into the file the run begins. As with a trace, a dated start lines up with the file's dates.
Nanos offset_into(const LinkFile& file, const Value& keys, const Calendar& calendar) {
  if (const Value* start = keys.find("start")) return start->time({"0s", "36600d"});
  if (!file.first_date || !calendar.date) return {};
  const Nanos offset = calendar.date->time_since_epoch() + calendar.into_week % node::kDay - *file.first_date;
  if (offset < -node::kDay || offset > file.rows.back().at + node::kDay) {
    keys.fail("the links were measured on other days than the run's start, " + calendar.label({}),
              "move 'start' into those dates, or give the file an offset of its own, such as start: 0s");
  }
  return offset;
}

void warn_of_links(Manifest& manifest, const Value& keys, bool lacks_reverse) {
  const double sensitivity = manifest.medium.propagation.main_sensitivity_dbm;
  const auto is_lost_here = [&](const MeasuredLink& link) {
    return link.delivery > 0 && link.delivery < 1 && link.level_dbm.value_or(0) < sensitivity;
  };
  if (std::any_of(manifest.medium.measured.begin(), manifest.medium.measured.end(), is_lost_here)) {
    manifest.warnings.push_back(text::located(
        keys.where, fmt::format("some links that delivered are below {} dBm, and deliver {} here; set "
                                "medium.path_loss.main_sensitivity to that of the radio that measured them",
                                sensitivity, manifest.medium.physical ? "less" : "nothing")));
  }
  if (lacks_reverse && keys.key == "links" && keys.find("both_ways") == nullptr) {
    manifest.warnings.push_back(text::located(
        keys.where,
        "no link is listed in both directions, so each is one-way; set both_ways to true or false"));
  }
}

void add_file(Manifest& manifest, const Value& root, const Value& keys, const std::filesystem::path& folder) {
  keys.allow_keys({"file", "channel", "sink", "both_ways", "start"});
  const Value& name = keys.require("file", "links.csv");
  const LinkFile file = read_link_file(folder / name.string(), keys);
  manifest.warnings.insert(manifest.warnings.end(), file.warnings.begin(), file.warnings.end());
  const auto is_labelled = [](const Device& device) { return !device.label.empty(); };
  const bool had_labels = std::any_of(manifest.devices.begin(), manifest.devices.end(), is_labelled);
  const bool is_placed = !manifest.medium.positions.empty();
  const Value* sink = keys.find("sink");
  if (sink != nullptr && (had_labels || is_placed))
    sink->fail("the devices are numbered already", "remove it");
  const auto devices = number_devices(
      file.names, {.may_leave_out = is_cut_short(root, name), .may_lack_sink = is_placed, .sink = sink},
      manifest);
  if (!had_labels && is_labelled(manifest.devices[0]) && sink == nullptr) {
    keys.fail("the file's IDs are not the devices' numbers, and nothing says which is the sink",
              is_placed ? "give the devices these labels, in their file of positions or with 'label'"
                        : "name it, as in sink: " + text::quote(file.names[0].id));
  }

  const Nanos offset = offset_into(file, keys, manifest.start);
  std::set<NodePair> listed;
  for (const LinkFile::Row& row : file.rows) {
    if (devices[row.from] && devices[row.to]) listed.emplace(*devices[row.from], *devices[row.to]);
  }
  const bool both_ways = keys.find("both_ways") != nullptr && keys.find("both_ways")->boolean();
  std::map<std::tuple<NodeId, NodeId, Nanos>, const LinkFile::Row*> latest;
  for (const LinkFile::Row& row : file.rows) {
    const Nanos at = row.at == Nanos{} ? row.at : std::max(row.at - offset, Nanos{});
    if (!devices[row.from] || !devices[row.to] || at > manifest.duration) continue;
    const NodeId from = *devices[row.from];
    const NodeId to = *devices[row.to];
    latest[{from, to, at}] = &row;
    if (both_ways && !listed.contains({to, from})) latest[{to, from, at}] = &row;
  }
  std::vector<MeasuredLink>& measured = manifest.medium.measured;
  for (const auto& [key, row] : latest) {
    const auto& [from, to, at] = key;
    const bool follows = !measured.empty() && measured.back().from == from && measured.back().to == to;
    // Where only listed links exist, one that never worked need not be listed.
    const bool changes_nothing =
        follows ? measured.back().level_dbm == row->level_dbm && measured.back().delivery == row->delivery
                : keys.key == "links" && !row->level_dbm && row->delivery == 0;
    if (!changes_nothing) measured.push_back({from, to, at, row->level_dbm, row->delivery});
  }
  if (measured.empty())
    keys.fail("no link of the file joins two of the devices during the run",
              "check the file and its channel");
  const auto has_reverse = [&](const NodePair& pair) { return listed.contains({pair.second, pair.first}); };
  warn_of_links(manifest, keys, std::none_of(listed.begin(), listed.end(), has_reverse));
}

}  // namespace

bool is_level(const Value& part) { return text::lower(text::trim(part.string())).ends_with("dbm"); }

std::vector<Link> linked_pairs(const MediumSettings& medium) {
  std::vector<Link> pairs = medium.links;
  if (medium.topology != MediumSettings::Topology::links) return pairs;
  std::set<NodePair> seen;
  for (const Link& link : pairs) seen.insert(std::minmax(link.a, link.b));
  for (const MeasuredLink& link : medium.measured) {
    if (link.delivery > 0 && seen.insert(std::minmax(link.from, link.to)).second)
      pairs.push_back({link.from, link.to});
  }
  return pairs;
}

void read_measured_links(Manifest& manifest, const Value& root, const std::filesystem::path& folder) {
  const Value* medium = root.find("medium");
  if (medium == nullptr) return;
  const bool has_links = manifest.medium.topology == MediumSettings::Topology::links;
  for (const Value* key : {has_links ? medium->find("links") : nullptr, medium->find("link_loss")}) {
    if (key == nullptr) continue;
    const std::size_t before = manifest.medium.measured.size();
    if (key->kind == Value::Kind::map) {
      add_file(manifest, root, *key, folder);
    } else if (key->key == "links") {
      add_listed_levels(manifest, *medium, *key);
    }
    const std::size_t count = manifest.medium.measured.size();
    if (before > 0 && count > before)
      key->fail("another key gives measured links too", "keep one of the two");
    if (count > kMaxMeasuredLinks) {
      key->fail(fmt::format("the run needs {} measurements of links, and the limit is {}", count,
                            kMaxMeasuredLinks),
                "shorten its duration, or keep fewer rows");
    }
  }
}

}  // namespace magpie::manifest
