#include "results/verdict_rows.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/assumptions.h"
#include "manifest/ids.h"
#include "run/sustainability.h"

namespace magpie::run {

SummaryRows sustainability_rows(const manifest::Manifest& manifest, const Result& result) {
  const Sustainability verdict = sustainability_of(manifest, result);
  const std::optional<NodeId> tightest = verdict.least_margin();
  if (!tightest) return {};
  SummaryRows rows{{"Outlook", verdict.holds() ? "sustainable: the result does not lean on a first charge"
                                               : "NOT SUSTAINABLE: it leans on the first charge of " +
                                                     manifest::name_ids("device", verdict.leaning())}};
  const double margin = verdict.devices[tightest->value].margin.value_or(0);
  rows.emplace_back(
      "", fmt::format("the least margin is {:+.0f}%, in device {}'s harvest over its need day and night",
                      margin * 100, tightest->value));
  if (const std::optional<NodeId> first = verdict.first_to_die()) {
    const auto dying =
        std::ranges::count_if(verdict.devices, [](const Prospect& each) { return each.dies.has_value(); });
    const TrueTime when = verdict.devices[first->value].dies.value_or(TrueTime{});
    rows.emplace_back(
        "", fmt::format("{} will not stay up: device {} {} out {} from the start, at {}",
                        counted(dying, "device"), first->value, when <= result.metered ? "ran" : "runs",
                        readable_time(to_seconds(when)),
                        manifest.start.label(std::chrono::floor<std::chrono::minutes>(when))));
  }
  return rows;
}

SummaryRows caveat_rows(const manifest::Manifest& manifest) {
  SummaryRows rows;
  for (const std::string& warning : manifest.warnings)
    rows.emplace_back(rows.empty() ? "Warned" : "", warning);
  std::string assumed;
  std::string part;
  for (const manifest::Assumption& each : manifest::assumptions_of(manifest)) {
    assumed += (each.part == part ? ", " : (assumed.empty() ? "" : "; ") + each.part + ": ") + each.figure;
    part = each.part;
  }
  if (!assumed.empty()) rows.emplace_back("Assumed", assumed);
  return rows;
}

}  // namespace magpie::run
