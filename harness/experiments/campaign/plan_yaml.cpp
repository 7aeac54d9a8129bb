#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <set>

#include "campaign/expectations.h"
#include "campaign/plan.h"
#include "campaign/search.h"
#include "manifest/fields.h"
#include "manifest/load.h"
#include "text/yaml.h"

namespace magpie::campaign {
namespace {

using manifest::field;
using text::Value;

/// With `random_site` every seed has a manifest of its own. So many are checked before anything runs.
constexpr std::size_t kSitesChecked = 50;
/// Of all keys under `sweep`, and again under `draw`.
constexpr std::size_t kMostValues = 200'000;
/// Each distinct manifest is loaded before anything runs, which takes time for each of its devices.
constexpr std::size_t kMostReportersChecked = 10'000'000;

[[noreturn]] void too_many_runs(const Value& value) {
  value.fail(fmt::format("the campaign would have more than {} runs", kMaxRuns), "split it into several");
}

/// "7", or "5-40".
std::vector<std::uint64_t> read_whole_numbers(const Value& item) {
  Value first = item;
  Value last = item;
  if (const std::size_t dash = item.string().find('-', 1); dash != std::string::npos) {
    first.scalar.resize(dash);
    last.scalar.erase(0, dash + 1);
  }
  const std::uint64_t low = first.unsigned64();
  const std::uint64_t high = last.unsigned64();
  if (low > high) item.fail("the range runs backwards", fmt::format("write {}-{}", high, low));
  if (high - low >= kMaxRuns) too_many_runs(item);
  std::vector<std::uint64_t> numbers;
  for (std::uint64_t step = 0; step <= high - low; ++step) numbers.push_back(low + step);
  return numbers;
}

bool is_range(const Value& value) {
  return value.kind == Value::Kind::scalar && value.scalar.find('-', 1) != std::string::npos &&
         value.scalar.find_first_not_of("0123456789-") == std::string::npos;
}

std::vector<std::uint64_t> read_seeds(Value value) {
  if (value.kind == Value::Kind::scalar) {
    if (!is_range(value)) value.scalar = fmt::format("1-{}", value.integer(1, kMaxRuns));
    return read_whole_numbers(value);
  }
  std::set<std::uint64_t> seeds;
  for (const Value& item : value.items()) {
    for (const std::uint64_t seed : read_whole_numbers(item)) {
      if (!seeds.insert(seed).second) item.fail(fmt::format("the seed {} is repeated", seed), "list it once");
    }
    if (seeds.size() > kMaxRuns) too_many_runs(item);
  }
  if (seeds.empty()) value.fail("there is no seed", "write a count, or a list such as [1, 7, 100-199]");
  return {seeds.begin(), seeds.end()};
}

std::vector<Axis> read_axes(const Value& map, std::set<std::string>& taken) {
  std::vector<Axis> axes;
  std::size_t values = 0;
  for (const Value& entry : map.entries()) {
    if (entry.key == "seed") entry.fail("seeds are not swept", "use the campaign's 'seeds'");
    if (!taken.insert(entry.key).second)
      entry.fail("this key is both swept and drawn", "keep one of the two");
    Axis& axis = axes.emplace_back(Axis{entry.key, {}});
    if (is_range(entry)) {
      for (const std::uint64_t number : read_whole_numbers(entry)) {
        axis.values.emplace_back(entry).scalar = std::to_string(number);
      }
    } else if (entry.kind == Value::Kind::list) {
      axis.values = entry.items();
    }
    if (axis.values.empty()) {
      entry.fail(
          "expected the values that this key takes",
          "write a list such as [5, 20] or a range such as 5-40, under a whole path such as harvest.power");
    }
    if (values += axis.values.size(); values > kMostValues)
      map.fail(fmt::format("together its keys take more than {} values", kMostValues),
               "split the campaign into several");
  }
  return axes;
}

Axis read_arms(const Value& map) {
  Axis axis{std::string(kArmKey), {}};
  if (map.kind != Value::Kind::map || map.children.empty())
    map.fail("expected a name for each arm", "write arms: {paper: {}, building: {protocol.extensions: all}}");
  for (const Value& arm : map.entries()) {
    Value& name = axis.values.emplace_back(Value{Value::Kind::scalar, arm.key, {}, {}, arm.path, arm.where});
    manifest::read_name(name);
    if (const Value* seed = arm.find("seed"))
      seed->fail("every arm has the same seeds", "use the campaign's 'seeds'");
  }
  return axis;
}

/// An arm's keys are set first, so one that varies would undo them.
void require_arms_to_stand(const Value& arms, const std::set<std::string>& varied) {
  for (const Value& arm : arms.entries()) {
    for (const Value& entry : arm.entries()) {
      for (const std::string& key : varied) {
        if (entry.key == key || entry.key.starts_with(key + "."))
          entry.fail(fmt::format("{} is also swept, drawn or searched", key), "keep one of the two");
      }
    }
  }
}

RandomFaults read_random_faults(const Value& map) {
  RandomFaults faults;
  // The last kind, a move, needs a place to go to.
  static_assert(manifest::kFaultKindNames.back() == "move");
  const text::Names kinds{manifest::kFaultKindNames.begin(), manifest::kFaultKindNames.end() - 1};
  manifest::read_fields(map,
                        {field("most", faults.most, 1, 1000), field("from", faults.from, {"0s", kSpan.high}),
                         field("until", faults.until, kSpan), field("longest", faults.longest, kSpan),
                         field("drift", faults.drift, {"0ppm", "10000ppm"})},
                        {"kinds"});
  const Value& until = map.require("until", "10min");
  if (faults.until < faults.from) until.fail("this is before 'from'", "both count from the start of the run");
  if (const Value* chosen = map.find("kinds")) {
    for (const Value& item : chosen->items())
      faults.kinds.push_back(static_cast<manifest::Fault::Kind>(item.choice(kinds)));
    if (faults.kinds.empty()) chosen->fail("no kind is named", "leave 'kinds' out to have them all");
  } else {
    for (std::size_t kind = 0; kind < kinds.size(); ++kind)
      faults.kinds.push_back(static_cast<manifest::Fault::Kind>(kind));
  }
  return faults;
}

void read_where(const Value& map, const std::vector<Axis>& sweep, Demand& demand) {
  for (const Value& entry : map.entries()) {
    const auto axis =
        std::find_if(sweep.begin(), sweep.end(), [&](const Axis& each) { return each.key == entry.key; });
    if (axis == sweep.end()) entry.fail("this key is not swept", "spell it as under 'sweep'");
    std::vector<std::string> labels(axis->values.size());
    std::transform(axis->values.begin(), axis->values.end(), labels.begin(), label);
    const std::size_t chosen =
        Value{Value::Kind::scalar, label(entry), {}, entry.key, entry.path, entry.where}.choice(
            {labels.begin(), labels.end()});
    demand.where.emplace_back(axis - sweep.begin(), labels[chosen]);
  }
}

Demand read_demand(const Value& map, const Plan& plan) {
  Demand demand;
  manifest::Fields fields = expectation_fields(demand.expectations, plan.criteria);
  fields.push_back({"where", [&](const Value& value) { read_where(value, plan.sweep, demand); }});
  manifest::read_fields(map, fields);
  return demand;
}

/// What the manifest itself expects holds too, and the campaign's `settle` and `window` replace its own.
void read_demands(const Value& root, Plan& plan) {
  if (const Value* own = plan.base.find("expect")) {
    const Goal goal = read_goal(*own);
    plan.criteria = goal.criteria;
    plan.demands.push_back({{}, goal.expected});
    plan.base.erase("expect");
  }
  for (const manifest::Field& criterion : criteria_fields(plan.criteria)) {
    if (const Value* value = root.find(criterion.key)) criterion.read(*value);
  }
  if (const Value* expect = root.find("expect")) {
    for (const Value& item : expect->kind == Value::Kind::list ? expect->items() : std::vector{*expect}) {
      plan.demands.push_back(read_demand(item, plan));
    }
  }
}

/// Whether the key gives devices more harvest or a larger store.
bool sizes_the_supply(std::string_view key) {
  const std::vector<std::string_view> steps = text::split(key, '.');
  return std::ranges::any_of(steps, [](std::string_view step) {
    return step == "harvest" || step == "capacitance" || step == "store" || step == "charger";
  });
}

void add_search(const Value& map, std::size_t runs_of_one_try, std::set<std::string>& taken, Plan& plan) {
  Axis axis = read_search(map);
  if (axis.key == "seed" || !taken.insert(axis.key).second)
    map.require("key", "").fail("this key already varies", "search a key that is neither swept nor drawn");
  plan.searches_in_turn = map.find("among") != nullptr;
  const std::size_t tries = plan.searches_in_turn ? axis.values.size() : std::bit_width(axis.values.size());
  if (runs_of_one_try * tries > kMaxRuns) too_many_runs(map);
  for (std::size_t point = 0; point < plan.points(); ++point) {
    const Expectations expected = plan.expected_of(point);
    if (!expected.forms && !expected.recovers && expected.limits.empty() &&
        !expected.sustainable.value_or(false))
      map.fail("nothing is expected, so every value would do",
               "add, for example, expect: {least_heard: 100%}");
  }
  // First, so that what the user wrote overrules it.
  if (sizes_the_supply(axis.key)) plan.demands.insert(plan.demands.begin(), {{}, {.sustainable = true}});
  plan.sweep.push_back(std::move(axis));
  plan.searching = true;
}

/// Puts a manifest that has a file of its own into the campaign, where overrides can reach it.
void read_base(Value& root, const std::filesystem::path& folder, Plan& plan) {
  const Value* name = root.find("manifest");
  if (name == nullptr || name->kind != Value::Kind::scalar) return;
  const std::filesystem::path file = folder / name->string();
  if (std::error_code error; !std::filesystem::exists(file, error)) {
    name->fail("there is no file " + text::quote(file.string()), "paths are relative to the campaign");
  }
  plan.folder = file.parent_path();
  root.put("manifest", text::read_yaml(file));
}

void read_plan(const Value& root, Plan& plan) {
  if (const Value* version = root.find("version"); version != nullptr && version->unsigned64() != 1) {
    version->fail("this program reads only version 1", "write version: 1, or use a newer magpie");
  }
  root.allow_keys({"version", "name", "manifest", "sweep", "draw", "seeds", "random_faults", "settle",
                   "window", "expect", "timeout", "search", "random_site", "arms", "keep"});
  plan.name = "unnamed";
  if (const Value* name = root.find("name")) plan.name = manifest::read_name(*name);
  plan.base = root.require("manifest", "base.yaml");
  plan.base.label("");

  std::set<std::string> keys;
  if (const Value* sweep = root.find("sweep")) plan.sweep = read_axes(*sweep, keys);
  if (const Value* arms = root.find("arms")) {
    plan.sweep.insert(plan.sweep.begin(), read_arms(*arms));
    plan.arms = *arms;
  }
  if (const Value* draw = root.find("draw")) plan.draw = read_axes(*draw, keys);
  const Value* base_seed = plan.base.find("seed");
  plan.seeds = {base_seed == nullptr ? 1 : base_seed->unsigned64()};
  if (const Value* seeds = root.find("seeds")) plan.seeds = read_seeds(*seeds);
  std::size_t runs = plan.seeds.size();
  for (const Axis& axis : plan.sweep) {
    runs *= axis.values.size();
    if (runs > kMaxRuns) too_many_runs(axis.values.front());
  }

  if (const Value* faults = root.find("random_faults")) plan.random_faults = read_random_faults(*faults);
  if (const Value* site = root.find("random_site")) plan.random_site = read_random_site(*site);
  read_demands(root, plan);
  if (const Value* search = root.find("search")) add_search(*search, runs, keys, plan);
  require_arms_to_stand(plan.arms, keys);
  if (const Value* keep = root.find("keep"))
    plan.keep = static_cast<Keep>(keep->choice({"none", "failed", "all"}));
  if (const Value* timeout = root.find("timeout")) plan.timeout = timeout->time({"1s", kSpan.high});
}

class Fingerprint {
 public:
  void add(std::string_view bytes) { hash_ = XXH3_64bits_withSeed(bytes.data(), bytes.size(), hash_); }
  [[nodiscard]] std::string text() const { return fmt::format("{:016x}", hash_); }

 private:
  std::uint64_t hash_ = 0;
};

/// One run for each distinct manifest. Of a search's values, the ends and the one after the first.
std::vector<std::size_t> runs_to_check(const Plan& plan) {
  std::vector<std::size_t> runs;
  for (std::size_t point = 0; point < plan.points(); ++point) {
    if (plan.searching && !plan.searches_in_turn && (point + 1) % plan.sweep.back().values.size() > 2)
      continue;
    std::set<std::vector<const Value*>> seen;
    for (std::size_t seed = 0; seed < plan.seeds.size(); ++seed) {
      const std::size_t run = point * plan.seeds.size() + seed;
      if (seen.insert(plan.drawn(run)).second || (plan.random_site && seed < kSitesChecked))
        runs.push_back(run);
    }
  }
  return runs;
}

/// Zero if it is no number, which loading the manifest will report.
std::size_t reporters_of(const Plan& plan, std::size_t run) {
  const Value* given = plan.base.find("reporters");
  for (const auto& [key, value] : plan.changes(run)) {
    if (key == "reporters") given = value;
  }
  std::uint16_t count = 0;
  if (given != nullptr)
    std::from_chars(given->scalar.data(), given->scalar.data() + given->scalar.size(), count);
  return count;
}

void require_quick_to_check(const Value& root, const Plan& plan, const std::vector<std::size_t>& runs) {
  std::size_t reporters = 0;
  for (const std::size_t run : runs) reporters += reporters_of(plan, run);
  if (reporters <= kMostReportersChecked) return;
  const Value* sweep = root.find("sweep");
  (sweep == nullptr ? root : *sweep)
      .fail(fmt::format("the {} distinct manifests have {} reporters together, and the limit is {}",
                        runs.size(), reporters, kMostReportersChecked),
            "sweep fewer values, such as reporters: [10, 100, 1000], or split the campaign");
}

/// For the fingerprint: what the campaign's own text does not show.
void add_files(const manifest::Manifest& manifest, Fingerprint& written) {
  const auto add_place = [&](const manifest::Position& place) {
    written.add(fmt::format("{} {} {}", place.x_m, place.y_m, place.z_m));
  };
  for (const manifest::TraceFile& trace : manifest.traces) written.add(trace.hash);
  if (!manifest.parts.empty()) written.add(text::to_flow_yaml(catalogue::write_parts(manifest.parts)));
  for (const manifest::Position& position : manifest.medium.positions) add_place(position);
  for (const auto& [id, route] : manifest.medium.routes) {
    if (!route.is_from_file) continue;
    for (const auto& [at, position] : route.waypoints) {
      written.add(fmt::format("{} {}", id.value, at.count()));
      add_place(position);
    }
  }
  for (const auto& [from, to, at, level, delivery] : manifest.medium.measured)
    written.add(
        fmt::format("{} {} {} {} {}", from.value, to.value, at.count(), level.value_or(NAN), delivery));
}

/// Loads them, so that a bad one is refused before anything runs. `written` takes in the files that they
/// read.
void check_manifests(const Value& root, Plan& plan, Fingerprint& written) {
  Fingerprint resolved;
  std::set<std::string> warnings;
  const std::vector<std::size_t> runs = runs_to_check(plan);
  require_quick_to_check(root, plan, runs);
  for (const std::size_t run : runs) {
    const manifest::Manifest manifest = plan.manifest_of(run);
    const Value* expect = root.find("expect");
    const Expectations expected = plan.expected_of(plan.point_of(run));
    require_measurable(expected, manifest, expect == nullptr ? root : *expect);
    for (std::string& warning : expectation_warnings(expected, manifest, expect == nullptr ? root : *expect))
      warnings.insert(std::move(warning));
    if (plan.random_faults && plan.random_faults->until + plan.random_faults->longest >= manifest.duration) {
      root.require("random_faults", "")
          .fail("a fault could last past the run's end at " + text::format_time(manifest.duration),
                "lengthen the manifest's duration beyond 'until' plus 'longest'");
    }
    resolved.add(manifest::to_yaml(manifest));
    add_files(manifest, written);
    warnings.insert(manifest.warnings.begin(), manifest.warnings.end());
  }
  plan.warnings.assign(warnings.begin(), warnings.end());
  plan.resolved_fingerprint = resolved.text();
}

}  // namespace

Plan load_plan(const std::filesystem::path& file, const std::vector<std::string>& overrides,
               const manifest::Libraries& libraries) {
  Value root = text::read_yaml(file);
  Plan plan;
  *plan.libraries = libraries;
  plan.folder = file.parent_path();
  read_base(root, file.parent_path(), plan);
  for (const std::string& assignment : overrides) {
    text::apply_override(root, assignment);
    read_base(root, file.parent_path(), plan);
  }
  read_plan(root, plan);

  Fingerprint fingerprint;
  check_manifests(root, plan, fingerprint);
  root.erase("timeout");
  root.erase("keep");
  fingerprint.add(text::to_flow_yaml(root));
  plan.fingerprint = fingerprint.text();
  return plan;
}

}  // namespace magpie::campaign
