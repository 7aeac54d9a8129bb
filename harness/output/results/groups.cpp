#include "results/groups.h"

namespace magpie::run {
namespace {

void add_periods(checker::Periods& sum, const checker::Periods& more) {
  sum.met += more.met;
  for (std::size_t why = 0; why < sum.missing.size(); ++why) sum.missing[why] += more.missing[why];
}

void add_yields(checker::Yields& sum, const checker::Yields& more) {
  add_periods(sum.all, more.all);
  add_periods(sum.lit, more.lit);
}

}  // namespace

std::map<std::string, GroupService> groups_of(const manifest::Manifest& manifest, const Result& result) {
  std::map<std::string, GroupService> groups;
  for (const checker::ReporterService& reporter : result.service.reporters) {
    const std::string& name = manifest.devices[reporter.id.value].group;
    if (name.empty()) continue;
    GroupService& group = groups[name];
    group.ids.push_back(reporter.id);
    group.heard += reporter.readings.first_heard ? 1 : 0;
    add_yields(group.whole, reporter.whole);
    add_yields(group.judged, reporter.judged);
  }
  return groups;
}

}  // namespace magpie::run
