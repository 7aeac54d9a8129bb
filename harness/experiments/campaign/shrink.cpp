#include "campaign/shrink.h"

#include <algorithm>
#include <utility>

#include "manifest/load.h"
#include "text/yaml.h"

namespace magpie::campaign {
namespace {

/// Removes runs of items, from long to single, wherever `fails` still holds. Returns whether any went.
template <typename Item>
bool reduce(std::vector<Item>& items, std::size_t least, const std::function<bool()>& fails) {
  const std::size_t before = items.size();
  for (std::size_t chunk = items.size(); chunk > 0; chunk /= 2) {
    for (std::size_t start = 0; start < items.size();) {
      std::vector<Item> kept = items;
      items.erase(items.begin() + start, items.begin() + std::min(start + chunk, items.size()));
      if (items.size() >= least && fails()) continue;
      items = std::move(kept);
      start += chunk;
    }
  }
  return items.size() < before;
}

void drop_defaults(text::Value& map, const text::Value& defaults) {
  std::erase_if(map.children, [&](const text::Value& entry) {
    const text::Value* usual = defaults.find(entry.key);
    return usual != nullptr && text::to_flow_yaml(*usual) == text::to_flow_yaml(entry);
  });
}

}  // namespace

manifest::Manifest shrink(manifest::Manifest failing,
                          const std::function<bool(const manifest::Manifest&)>& fails) {
  int trials = 0;
  const std::function<bool()> still_fails = [&] { return trials++ < kMostShrinkTrials && fails(failing); };
  for (bool smaller = true; smaller;) {
    smaller = reduce(failing.faults, 0, still_fails);
    for (manifest::Fault& fault : failing.faults) {
      smaller = reduce(fault.nodes, fault.sample.value_or(1), still_fails) || smaller;
      smaller = reduce(fault.links, 1, still_fails) || smaller;
    }
  }
  return failing;
}

bool shrink_site(manifest::Manifest& failing, Traits& traits,
                 const std::function<manifest::Manifest(const Traits&)>& site_with,
                 const std::function<bool(const manifest::Manifest&)>& fails) {
  return reduce(traits, 0, [&] {
    manifest::Manifest plainer;
    try {
      plainer = site_with(traits);
    } catch (const text::InputError&) {
      return false;  // The rest of the manifest needs that trait.
    }
    plainer.faults = failing.faults;
    for (manifest::Fault& fault : plainer.faults) {
      const auto gone = [&](NodeId id) { return id.value >= plainer.devices.size(); };
      if (std::erase_if(fault.nodes, gone) > 0 && fault.nodes.empty()) return false;
    }
    if (!fails(plainer)) return false;
    failing = std::move(plainer);
    return true;
  });
}

std::string brief_yaml(const manifest::Manifest& manifest) {
  std::string full = manifest::to_yaml(manifest);
  text::Value root = text::parse_yaml(full, "manifest");
  text::Value defaults =
      text::parse_yaml(manifest::to_yaml(manifest::load_text("{duration: 1s, reporters: 1}")), "");
  for (const char* key : {"version", "seed", "duration", "reporters"}) defaults.erase(key);
  drop_defaults(root, defaults);
  for (text::Value& section : root.children) {
    if (section.key == "hardware" || section.key == "medium" || section.key == "protocol") {
      drop_defaults(section, defaults.require(section.key, ""));
    }
  }
  // Some defaults follow from other keys, such as the profile.
  std::string brief = text::to_yaml(root);
  try {
    if (manifest::to_yaml(manifest::load_text(brief)) == full) return brief;
  } catch (const text::InputError&) {
    return full;
  }
  return full;
}

}  // namespace magpie::campaign
