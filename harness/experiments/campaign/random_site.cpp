#include "campaign/random_site.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "campaign/floor_plan.h"
#include "manifest/fields.h"
#include "manifest/load.h"
#include "text/yaml.h"

namespace magpie::campaign {
namespace {

using std::chrono::minutes;
using text::Dimension;
using text::Value;

/// Planned links keep this far inside a radio's reach, which also allows for rounding to centimetres.
constexpr double kWithinReach = 0.85;
/// That a manifest takes. Only an absent reporter or a spare sink can come to lie beyond it.
constexpr double kFarthestM = 1e6;
/// A longer darkness comes once a week, like a weekend.
constexpr Nanos kLongestDailyNight = std::chrono::hours{16};

Value place_value(const manifest::Position& place) {
  const auto metres = [](double length) { return Value::of(fmt::format("{:.2f}m", length)); };
  return Value::list({metres(place.x_m), metres(place.y_m)});
}

/// The hours from `dawn` until `dusk`, which count from Monday 00:00 or, if `daily`, from any midnight.
Value hours_value(minutes dawn, minutes dusk, bool daily) {
  constexpr std::array kDays{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
  constexpr minutes kWholeDay = std::chrono::days{1};
  const auto clock = [](minutes time) {
    return fmt::format("{:02}:{:02}", time.count() / 60, time.count() % 60);
  };
  Value spans = Value::list();
  for (minutes from = dawn; from < dusk;) {
    const minutes midnight = from - from % kWholeDay;
    const minutes until = std::min(dusk, midnight + kWholeDay);
    const std::string day = daily ? "" : fmt::format("{} ", kDays.at(midnight / kWholeDay % kDays.size()));
    spans.children.push_back(Value::of(day + clock(from - midnight) + "-" + clock(until - midnight)));
    from = until;
  }
  return spans;
}

class SiteDrawer {
 public:
  SiteDrawer(const RandomSite& settings, const Traits& traits, std::uint64_t seed, Value& root)
      : settings_(settings), traits_(traits), seed_(seed), root_(root) {}

  void draw(const std::function<manifest::Manifest(const Value&)>& load) {
    if (has(Trait::silicon)) text::set_path(root_, "hardware.profile", Value::of("silicon"));
    const manifest::Manifest plain = load(without_medium());
    reporters_ = plain.reporters;
    if (root_.find("harvest") == nullptr) text::set_path(root_, "harvest.scenario", Value::of("office"));
    if (const Value* sink = root_.find("sink")) sinks_ = {*sink};
    if (const Value* sinks = root_.find("sinks")) sinks_ = sinks->items();

    const Reach reach(propagation(plain.profile));
    if (has(Trait::layout)) {
      Random random = stream(Trait::layout);
      const Layout layout = settings_.layouts[random.below(settings_.layouts.size())];
      places_ = draw_places(layout, reporters_, kWithinReach * reach.wake_m, random);
    }
    if (has(Trait::absent)) draw_absent(kWithinReach * reach.wake_m * 1.001);
    if (has(Trait::nights)) draw_nights(plain.start);
    if (has(Trait::weak)) draw_weak();
    if (has(Trait::sinks)) draw_sinks();
    has(Trait::layout) ? place_devices(reach) : leave_unplaced();
    root_.erase("sink");
    text::set_path(root_, "sinks", Value::list(sinks_));
    if (has(Trait::fading) && has(Trait::layout)) draw_fading();
  }

 private:
  [[nodiscard]] bool has(Trait trait) const { return std::ranges::find(traits_, trait) != traits_.end(); }
  [[nodiscard]] Random stream(Trait trait) const {
    return {seed_, 1, fmt::format("random site {}", kTraitNames.at(static_cast<std::size_t>(trait)))};
  }

  /// The medium may hold keys that need the positions which are yet to be drawn.
  [[nodiscard]] Value without_medium() const {
    Value rest = root_;
    rest.erase("medium");
    return rest;
  }
  [[nodiscard]] manifest::Propagation propagation(const std::string& profile) const {
    Value medium = Value::map();
    medium.put("positions", Value::list({place_value({}), place_value({1})}));
    const Value* given = root_.find("medium");
    if (const Value* path_loss = given == nullptr ? nullptr : given->find("path_loss"))
      medium.put("path_loss", *path_loss);
    Value pair = Value::map().put("duration", "1s").put("reporters", "1").put("medium", medium);
    // These two have levels of their own.
    if (profile == "board") pair.put("hardware", Value::map().put("profile", profile));
    if (const Value* region = root_.find("region")) pair.put("region", *region);
    return manifest::load_value(std::move(pair), ".").medium.propagation;
  }

  void append(std::string_view list, const std::string& item) {
    const Value* items = root_.find(list);
    text::set_path(root_, fmt::format("{}.{}", list, items == nullptr ? 0 : items->items().size()),
                   text::parse_yaml(item, "random_site"));
  }

  /// From one to `most` reporters that `take` accepts, and never all.
  void pick(std::uint16_t most, Random& random, const std::function<bool(std::uint16_t)>& take) const {
    std::vector<std::uint16_t> ids(reporters_);
    std::iota(ids.begin(), ids.end(), 1);
    auto wanted = std::min<std::int64_t>(random.between(1, most), reporters_ - 1);
    while (wanted > 0 && !ids.empty()) {
      std::swap(ids[random.below(ids.size())], ids.back());
      if (take(ids.back())) --wanted;
      ids.pop_back();
    }
  }

  [[nodiscard]] Places present_places() const {
    Places present;
    for (std::size_t index = 0; index < places_.size(); ++index) {
      if (std::ranges::find(absent_, index + 1) == absent_.end()) present.push_back(places_[index]);
    }
    return present;
  }

  void draw_absent(double reach_m) {
    Random random = stream(Trait::absent);
    pick(settings_.most_absent, random, [&](std::uint16_t id) {
      absent_.push_back(id);
      if (!joined_up(present_places(), reach_m)) {
        absent_.pop_back();
        return false;
      }
      append("faults", fmt::format("{{at: 0s, kind: node_outage, nodes: [{}]}}", id));
      return true;
    });
  }

  /// The run starts in the light. For half of the seeds, sinks that harvest go dark too.
  void draw_nights(const manifest::Calendar& start) {
    Random random = stream(Trait::nights);
    const auto up_to = [&](Nanos most) { return minutes{random.between(1, most / minutes{1})}; };
    const minutes dusk = std::chrono::floor<minutes>(start.into_week) + up_to(settings_.latest_dusk);
    const minutes night = up_to(settings_.longest_night);
    const bool daily = night <= kLongestDailyNight;
    const Value hours = hours_value(dusk + night, dusk + std::chrono::days{daily ? 1 : 7}, daily);
    text::set_path(root_, "harvest.hours", hours);
    if (random.chance(0.5)) return;
    for (Value& sink : sinks_) {
      if (sink.find("harvest") != nullptr) text::set_path(sink, "harvest.hours", hours);
    }
  }

  void draw_weak() {
    Random random = stream(Trait::weak);
    const Value* scale = root_.find("harvest")->find("scale");
    const double usual = scale == nullptr ? 1 : scale->quantity(Dimension::fraction, {"0", "1e9"});
    pick(settings_.most_weak, random, [&](std::uint16_t id) {
      const auto least = std::llround(settings_.least_harvest * 100);
      const auto percent = static_cast<double>(random.between(least, std::max(least, 60LL)));
      append("nodes", fmt::format("{{ids: [{}], harvest: {{scale: {:.4g}}}}}", id, usual * percent / 100));
      return true;
    });
  }

  void draw_sinks() {
    Random random = stream(Trait::sinks);
    sinks_.resize(random.between(2, settings_.most_sinks), Value(sinks_.front()));
  }

  void place_devices(const Reach& reach) {
    Random random = stream(Trait::remote_sink);
    Places sinks = spread_over(places_, sinks_.size(), random);
    // The paper's protocol needs the sink to hear the root's wake-up frames.
    const manifest::Position root = present_places().front();
    if (!has(Trait::remote_sink)) sinks[0] = {root.x_m, root.y_m + reach.wake_m / 5};
    if (has(Trait::hops)) {
      stretch(reach, sinks);
    } else {
      bring_within(kWithinReach * reach.main_m, places_, sinks);
    }
    places_.insert(places_.begin(), sinks.front());
    places_.insert(places_.end(), sinks.begin() + 1, sinks.end());
    Value positions = Value::list();
    for (const manifest::Position& place : places_) positions.children.push_back(place_value(place));
    text::set_path(root_, "medium.positions", std::move(positions));
    text::set_path(root_, "medium.topology", Value::of("positions"));
  }

  /// As far as the drawn number of hops allows.
  void stretch(const Reach& reach, Places& sinks) {
    const auto hops = static_cast<std::size_t>(stream(Trait::hops).between(2, settings_.most_hops));
    const Places present = present_places();
    sinks[0] = at_the_entrance(present);
    // A little less, so that rounding to centimetres adds no hop.
    const double scale = 0.98 * reach.main_m / least_range(present, sinks, hops, kWithinReach);
    const manifest::Position origin = sinks[0];
    const auto scaled = [scale](double length_m) {
      return std::clamp(length_m * scale, -kFarthestM, kFarthestM);
    };
    for (Places* places : {&places_, &sinks}) {
      for (manifest::Position& place : *places)
        place = {scaled(place.x_m - origin.x_m), scaled(place.y_m - origin.y_m)};
    }
  }

  /// `path_loss` may be there only for the seeds that have a layout.
  void leave_unplaced() {
    Value medium = root_.find("medium") == nullptr ? Value::map() : *root_.find("medium");
    if (medium.find("positions") == nullptr) medium.erase("path_loss");
    root_.put("medium", std::move(medium));
  }

  /// From people who pass, to furniture that is moved.
  void draw_fading() {
    constexpr std::array kCoherences{"100ms", "1s", "10s", "1min", "10min"};
    Random random = stream(Trait::fading);
    const double sigma_db = settings_.most_fading_db * static_cast<double>(random.between(1, 4)) / 4;
    text::set_path(root_, "medium.fading",
                   Value::map()
                       .put("sigma", text::format_quantity(sigma_db, Dimension::gain))
                       .put("coherence", kCoherences.at(random.below(kCoherences.size()))));
  }

  const RandomSite& settings_;
  const Traits& traits_;
  std::uint64_t seed_;
  Value& root_;
  std::vector<Value> sinks_{Value::map()};
  std::uint16_t reporters_ = 0;
  Places places_;  ///< Of the reporters; empty without a layout.
  std::vector<std::size_t> absent_;
};

manifest::Fields trait_fields(RandomSite& site, Trait trait) {
  using manifest::field;
  const auto read_kinds = [&site](const Value& value) {
    site.layouts.clear();
    for (const Value& item : value.items())
      site.layouts.push_back(static_cast<Layout>(item.choice({kLayoutNames.begin(), kLayoutNames.end()})));
    if (site.layouts.empty()) value.fail("no kind is named", "leave 'kinds' out to have them all");
  };
  switch (trait) {
    case Trait::layout: return {{"kinds", read_kinds}};
    case Trait::sinks: return {field("most", site.most_sinks, 2, 8)};
    case Trait::fading: return {field("most", site.most_fading_db, Dimension::gain, {"0.1dB", "20dB"})};
    case Trait::nights:
      return {field("until", site.latest_dusk, {"1min", "8h"}),
              field("longest", site.longest_night, {"1min", "6d"})};
    case Trait::weak:
      return {field("most", site.most_weak, 1, 100),
              field("least", site.least_harvest, Dimension::fraction, {"1%", "100%"})};
    case Trait::absent: return {field("most", site.most_absent, 1, 100)};
    case Trait::hops: return {field("most", site.most_hops, 2, 32)};
    default: return {};
  }
}

}  // namespace

RandomSite read_random_site(const Value& map) {
  RandomSite site;
  map.allow_keys({kTraitNames.begin(), kTraitNames.end()});
  for (std::size_t trait = 0; trait < kTraitNames.size(); ++trait) {
    const Value* value = map.find(kTraitNames.at(trait));
    if (value == nullptr) continue;
    const manifest::Field share =
        manifest::field("share", site.shares.at(trait), Dimension::fraction, {"0", "1"});
    if (value->kind == Value::Kind::scalar) {
      share.read(*value);
      continue;
    }
    manifest::read_fields(*value, trait_fields(site, static_cast<Trait>(trait)), {"share"});
    share.read(value->require("share", "50%"));
  }
  for (const char* key : {"remote_sink", "fading", "hops"}) {
    if (const Value* value = map.find(key); value != nullptr && map.find("layout") == nullptr)
      value->fail("this needs positions", "add layout: 100%");
  }
  return site;
}

Traits draw_traits(const RandomSite& settings, std::uint64_t seed) {
  Traits traits;
  for (std::size_t trait = 0; trait < kTraitNames.size(); ++trait) {
    if (Random(seed, trait, "random site traits").chance(settings.shares.at(trait)))
      traits.push_back(static_cast<Trait>(trait));
  }
  if (std::ranges::find(traits, Trait::layout) == traits.end())
    std::erase_if(traits, [](Trait trait) {
      return trait == Trait::remote_sink || trait == Trait::fading || trait == Trait::hops;
    });
  return traits;
}

void draw_site(const RandomSite& settings, const Traits& traits, std::uint64_t seed, Value& root,
               const std::function<manifest::Manifest(const Value&)>& load) {
  SiteDrawer(settings, traits, seed, root).draw(load);
}

void spread_sink_outages(std::vector<manifest::Fault>& faults, const manifest::Manifest& manifest) {
  Random random(manifest.seed, 0, "random site outages");
  for (manifest::Fault& fault : faults) {
    if (fault.kind != manifest::Fault::Kind::sink_outage || manifest.sink_count() == 1) continue;
    // The first stays among them: the outage may be there to make it read its corrupted storage.
    for (std::size_t index = 1; index < manifest.sink_count(); ++index) {
      if (random.chance(0.5)) fault.nodes.push_back(manifest.sink_id(index));
    }
  }
}

}  // namespace magpie::campaign
