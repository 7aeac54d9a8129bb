#include <gtest/gtest.h>

#include <set>

#include "campaign/plan.h"
#include "campaign/shrink.h"
#include "manifest/load.h"
#include "medium/topology.h"
#include "support/chance.h"

namespace magpie::campaign {
namespace {

using manifest::Manifest;

Plan sites(const std::vector<std::string>& overrides = {}) {
  return load_plan(MAGPIE_SOURCE_DIR "/deploy/campaigns/chaos-sites.yaml", overrides);
}

std::set<NodeId> present_in(const Manifest& site) {
  std::set<NodeId> present;
  for (std::uint16_t id = 1; id <= site.reporters; ++id) present.insert({id});
  for (const manifest::Fault& fault : site.faults) {
    if (fault.lasts() && !fault.length) present.erase(fault.nodes.at(0));
  }
  return present;
}

std::size_t sinks_that_hear(const Manifest& site, const medium::Topology& topology, NodeId reporter) {
  std::size_t count = 0;
  for (std::size_t sink = 0; sink < site.sink_count(); ++sink)
    count += topology.reaches(reporter, site.sink_id(sink), node::Radio::main) ? 1 : 0;
  return count;
}

TEST(RandomSite, HasEachTraitAtItsShareAndCanAlwaysBeServed) {
  constexpr int kSeeds = 150;
  const Plan plan = sites({"seeds=" + std::to_string(kSeeds), "draw.reporters=[3, 9, 32]"});
  int several = 0;
  int fading = 0;
  int nights = 0;
  int weak = 0;
  int absent = 0;
  int silicon = 0;
  int beyond_a_sink = 0;
  int far_from_the_next_id = 0;
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    const Manifest site = plan.manifest_of(run);
    SCOPED_TRACE(brief_yaml(site));
    ASSERT_EQ(manifest::to_yaml(manifest::load_text(brief_yaml(site))), manifest::to_yaml(site));
    const medium::Topology topology(site);
    std::set<NodeId> apart = present_in(site);
    absent += apart.size() < site.reporters ? 1 : 0;
    for (const NodeId id : apart) {
      ASSERT_NE(sinks_that_hear(site, topology, id), 0U) << id.value;
      beyond_a_sink += sinks_that_hear(site, topology, id) < site.sink_count() ? 1 : 0;
    }
    for (std::vector edge{apart.extract(apart.begin()).value()}; !edge.empty();) {
      const NodeId from = edge.back();
      edge.pop_back();
      std::erase_if(apart, [&](NodeId to) {
        if (topology.reaches(from, to, node::Radio::wake)) edge.push_back(to);
        return !edge.empty() && edge.back() == to;
      });
    }
    ASSERT_TRUE(apart.empty());
    ASSERT_TRUE(site.exposure.hours.lit({}));

    several += site.sink_count() > 1 ? 1 : 0;
    fading += site.medium.fading.sigma_db > 0 ? 1 : 0;
    nights += site.exposure.hours.always() ? 0 : 1;
    silicon += site.profile == "silicon" ? 1 : 0;
    weak +=
        std::ranges::any_of(site.devices, [](const auto& each) { return each.exposure.scale < 1; }) ? 1 : 0;
    far_from_the_next_id += topology.reaches({1}, {2}, node::Radio::wake) ? 0 : 1;
  }
  for (const auto& [count, share] :
       {std::pair{several, 0.4}, {fading, 0.5}, {nights, 0.5}, {weak, 0.3}, {absent, 0.3}, {silicon, 0.7}}) {
    EXPECT_TRUE(test::binomial(count, kSeeds, share));
  }
  EXPECT_NE(beyond_a_sink, 0);
  EXPECT_NE(far_from_the_next_id, 0);
}

/// Of the reporter that is farthest from a sink; zero if one has no way to any.
std::size_t hops_needed(const Manifest& site) {
  const medium::Topology topology(site);
  std::set<NodeId> apart = present_in(site);
  std::vector<NodeId> reached;
  for (std::size_t sink = 0; sink < site.sink_count(); ++sink) reached.push_back(site.sink_id(sink));
  std::size_t hops = 0;
  for (; !apart.empty(); ++hops) {
    std::vector<NodeId> next;
    std::ranges::copy_if(apart, std::back_inserter(next), [&](NodeId from) {
      return std::ranges::any_of(reached,
                                 [&](NodeId to) { return topology.reaches(from, to, node::Radio::main); });
    });
    if (next.empty()) return 0;
    for (const NodeId id : next) apart.erase(id);
    reached = next;
  }
  return hops;
}

TEST(RandomSite, OfSeveralHopsNeedsRelaysAndHasThem) {
  const Plan plan =
      sites({"seeds=40", "draw.reporters=[6, 12, 32]", "sweep={hardware.profile: [paper, board]}",
             "random_site={layout: 1, absent: 50%, sinks: 25%, hops: {share: 1, most: 5}}"});
  std::set<std::size_t> depths;
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    const Manifest site = plan.manifest_of(run);
    const std::size_t hops = hops_needed(site);
    ASSERT_TRUE(hops >= (site.sink_count() == 1 ? 2 : 1) && hops <= 5) << hops << " hops in\n"
                                                                       << brief_yaml(site);
    if (site.sink_count() == 1) depths.insert(hops);
  }
  EXPECT_EQ(depths, (std::set<std::size_t>{2, 3, 4, 5}));
}

TEST(RandomSite, ALongDarknessComesOnceAWeek) {
  const Plan plan = sites({"seeds=20", "random_site={nights: {share: 1, longest: 3d}}", "draw={}"});
  std::set<bool> kinds;
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    const node::Hours hours = plan.manifest_of(run).exposure.hours;
    const TrueTime dusk = hours.next_change({});
    const TrueTime dawn = hours.next_change(dusk);
    const bool daily = dawn - dusk <= std::chrono::hours{16};
    EXPECT_EQ(hours.next_change(dawn) - dusk, daily ? node::kDay : node::kWeek);
    kinds.insert(daily);
  }
  EXPECT_EQ(kinds.size(), 2U);
}

}  // namespace
}  // namespace magpie::campaign
