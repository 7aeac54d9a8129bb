#include "campaign/plan.h"

#include <algorithm>

#include "manifest/load.h"
#include "node/random.h"
#include "protocols/registry.h"
#include "text/yaml.h"

namespace magpie::campaign {

std::size_t Plan::points() const {
  std::size_t count = 1;
  for (const Axis& axis : sweep) count *= axis.values.size();
  return count;
}

std::vector<const text::Value*> Plan::swept(std::size_t point) const {
  std::vector<const text::Value*> values(sweep.size());
  for (std::size_t i = sweep.size(); i-- > 0; point /= sweep[i].values.size()) {
    values[i] = &sweep[i].values[point % sweep[i].values.size()];
  }
  return values;
}

std::vector<const text::Value*> Plan::drawn(std::size_t run) const {
  std::vector<const text::Value*> values;
  values.reserve(draw.size());
  for (const Axis& axis : draw) {
    values.push_back(&axis.values[Random(seed_of(run), 0, axis.key).below(axis.values.size())]);
  }
  return values;
}

std::vector<std::pair<std::string_view, const text::Value*>> Plan::changes(std::size_t run) const {
  std::vector<std::pair<std::string_view, const text::Value*>> all;
  for (const auto& [axes, values] : {std::pair{&sweep, swept(point_of(run))}, {&draw, drawn(run)}}) {
    for (std::size_t i = 0; i < values.size(); ++i) all.emplace_back((*axes)[i].key, values[i]);
  }
  if (arms.children.empty()) return all;
  const text::Value& arm = arms.require(all.front().second->scalar, "");
  auto place = all.erase(all.begin());
  for (const text::Value& entry : arm.entries()) place = std::next(all.emplace(place, entry.key, &entry));
  return all;
}

Expectations Plan::expected_of(std::optional<std::size_t> point) const {
  const auto holds = [&](const auto& condition) {
    return point && label(*swept(*point)[condition.first]) == condition.second;
  };
  Expectations all;
  for (const auto& [where, expected] : demands) {
    if (!std::all_of(where.begin(), where.end(), holds)) continue;
    all.forms = all.forms || expected.forms;
    all.recovers = all.recovers || expected.recovers;
    if (expected.sustainable) all.sustainable = expected.sustainable;
    all.limits.insert(all.limits.end(), expected.limits.begin(), expected.limits.end());
  }
  return all;
}

Traits Plan::traits_of(std::size_t run) const {
  return random_site ? draw_traits(*random_site, seed_of(run)) : Traits{};
}

manifest::Manifest Plan::site_of(std::size_t run, const Traits& traits) const {
  text::Value root = base;
  for (const auto& [key, value] : changes(run)) text::set_path(root, key, *value);
  // A layout may be drawn from the seed while it is loaded.
  text::set_path(root, "seed", text::Value::of(std::to_string(seed_of(run))));
  const auto load = [this](text::Value yaml) {
    return manifest::load_value(std::move(yaml), folder,
                                {.protocols = protocols::names(), .libraries_read = libraries});
  };
  if (random_site) draw_site(*random_site, traits, seed_of(run), root, load);
  manifest::Manifest manifest = load(std::move(root));
  if (base.find("name") == nullptr) manifest.name = name;
  return manifest;
}

manifest::Manifest Plan::manifest_of(std::size_t run) const {
  manifest::Manifest manifest = site_of(run, traits_of(run));
  if (!random_faults) return manifest;
  std::vector<manifest::Fault> faults = draw_faults(*random_faults, manifest.seed, manifest.reporters);
  spread_sink_outages(faults, manifest);
  manifest.faults.insert(manifest.faults.end(), faults.begin(), faults.end());
  return manifest;
}

std::string label(const text::Value& value) {
  return value.kind == text::Value::Kind::scalar ? value.scalar : text::to_flow_yaml(value);
}

}  // namespace magpie::campaign
