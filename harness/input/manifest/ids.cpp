#include "manifest/ids.h"

#include <fmt/core.h>

#include <algorithm>

namespace magpie::manifest {

std::vector<NodeId> Roster::sink_ids() const {
  std::vector<NodeId> ids{kSinkId};
  for (NodeId id{reporters}; id.value < last();) ids.push_back({++id.value});
  return ids;
}

NodeId read_id(const text::Value& value, Roster roster, SinkIs sink) {
  const std::string& written = value.string();
  std::int64_t id = 0;
  try {
    id = value.integer(sink == SinkIs::allowed ? 0 : 1,
                       sink == SinkIs::allowed ? roster.last() : roster.reporters);
  } catch (const text::InputError&) {
    std::string sinks = sink == SinkIs::allowed ? "the sink is 0" : "the sink, 0, cannot be named here";
    if (roster.sinks > 1) {
      sinks = sink == SinkIs::allowed ? "the sinks are " + brief_ids(roster.sink_ids())
                                      : "a sink cannot be named here";
    }
    value.fail(fmt::format("the ID {} is out of range", text::quote(written)),
               fmt::format("reporters are 1 to {}; {}", roster.reporters, sinks));
  }
  return {static_cast<std::uint16_t>(id)};
}

std::vector<NodeId> read_ids(const text::Value& value, Roster roster, SinkIs sink) {
  std::vector<bool> named(roster.devices());
  const auto add_range = [&](const text::Value& item) {
    text::Value first = item;
    text::Value last = item;
    if (item.is("all")) {
      first.scalar = "1";
      last.scalar = std::to_string(roster.reporters);
    } else if (const std::size_t dash = item.string().find('-', 1); dash != std::string::npos) {
      first.scalar.resize(dash);
      last.scalar.erase(0, dash + 1);
    }
    const NodeId low = read_id(first, roster, sink);
    const NodeId high = read_id(last, roster, sink);
    if (low > high) item.fail("the range runs backwards", fmt::format("write {}-{}", high.value, low.value));
    for (NodeId id = low; id <= high; ++id.value) {
      if (named[id.value]) item.fail(fmt::format("the ID {} is repeated", id.value), "list it once");
      named[id.value] = true;
    }
  };
  if (value.kind == text::Value::Kind::scalar) {
    add_range(value);
  } else {
    for (const text::Value& item : value.items()) add_range(item);
  }
  std::vector<NodeId> ids;
  for (NodeId id; id.value <= roster.last(); ++id.value) {
    if (named[id.value]) ids.push_back(id);
  }
  if (ids.empty()) value.fail("no device is named", "write all, or a list such as [1, 3-7]");
  return ids;
}

text::Value write_ids(const std::vector<NodeId>& ids) {
  text::Value list = text::Value::list();
  for (std::size_t first = 0; first < ids.size();) {
    std::size_t last = first;
    while (last + 1 < ids.size() && ids[last + 1].value == ids[last].value + 1) ++last;
    if (last == first + 1) last = first;
    list.children.push_back(text::Value::of(last == first
                                                ? std::to_string(ids[first].value)
                                                : fmt::format("{}-{}", ids[first].value, ids[last].value)));
    first = last + 1;
  }
  return list;
}

std::string brief_ids(const std::vector<NodeId>& ids) {
  constexpr std::size_t kMostRanges = 12;
  const text::Value ranges = write_ids(ids);
  std::string brief;
  for (std::size_t i = 0; i < std::min(kMostRanges, ranges.children.size()); ++i)
    brief.append(i == 0 ? "" : ", ").append(ranges.children[i].scalar);
  return ranges.children.size() > kMostRanges ? fmt::format("{}... ({} in all)", brief, ids.size()) : brief;
}

std::string name_ids(std::string_view noun, const std::vector<NodeId>& ids) {
  return fmt::format("{}{} {}", noun, ids.size() == 1 ? "" : "s", brief_ids(ids));
}

NodePair read_pair(const text::Value& item, std::size_t most_parts, Roster roster, std::set<NodePair>& seen) {
  const std::vector<text::Value>& parts = item.children;
  if (item.kind != text::Value::Kind::list || parts.size() < 2 || parts.size() > most_parts) {
    item.fail("expected a pair of IDs", "write a list of pairs, such as [[1, 2], [4, 9]]");
  }
  const NodeId a = read_id(parts[0], roster, SinkIs::allowed);
  const NodeId b = read_id(parts[1], roster, SinkIs::allowed);
  if (a == b) item.fail("a device is paired with itself", "name two different devices");
  if (!seen.emplace(std::min(a, b), std::max(a, b)).second) {
    item.fail(fmt::format("the pair of {} and {} is repeated", a.value, b.value),
              "a pair holds both ways; list it once");
  }
  return {a, b};
}

text::Value write_pairs(const std::vector<NodePair>& pairs) {
  text::Value list = text::Value::list();
  for (const auto& [a, b] : pairs) {
    list.children.push_back(text::Value::list(
        {text::Value::of(std::to_string(a.value)), text::Value::of(std::to_string(b.value))}));
  }
  return list;
}

}  // namespace magpie::manifest
