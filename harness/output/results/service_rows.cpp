#include "results/service_rows.h"

#include <fmt/core.h>

#include "manifest/ids.h"
#include "results/groups.h"

namespace magpie::run {
namespace {

using checker::ReporterService;
using checker::Service;
using checker::ServiceSpan;

std::string time_text(Nanos time) { return readable_time(to_seconds(time)); }

std::string ids_where(const Service& service, bool (*holds)(const ReporterService&)) {
  std::vector<NodeId> ids;
  for (const ReporterService& reporter : service.reporters) {
    if (holds(reporter)) ids.push_back(reporter.id);
  }
  return ids.empty() ? "" : manifest::brief_ids(ids);
}

std::string heard_line(const Service& service) {
  std::string line =
      fmt::format("{} of {}", service.reporters_heard, counted(service.reporters.size(), "reporter"));
  const auto within = [&](const char* who, std::optional<Nanos> time, std::optional<Nanos> lit) {
    if (!time || !lit) return false;
    line += fmt::format(", {} within {}", who, time_text(*time));
    if (*lit != *time) line += fmt::format(" ({} of light)", time_text(*lit));
    return true;
  };
  if (within("all", service.first_heard.all, service.first_heard_lit.all)) return line;
  within("95%", service.first_heard.p95, service.first_heard_lit.p95);
  if (service.reporters_heard == 0) return line;
  return line + "; never " +
         ids_where(service, [](const ReporterService& each) { return !each.readings.first_heard; });
}

void add_latency(SummaryRows& rows, const ServiceSpan& span, bool periodic) {
  if (!span.latency) return;
  std::string line = fmt::format("median {}, 90% within {}, longest {}", time_text(span.latency->p50),
                                 time_text(span.latency->p90), time_text(span.latency->max));
  if (periodic) line += fmt::format("; {} within three periods", percent(span.prompt_share().value_or(0)));
  rows.emplace_back("Latency", line);
  if (span.stated == 0) return;
  rows.emplace_back(
      "Stated", fmt::format("{} of the readings carry a time that is right within {}",
                            percent(span.right_time_share().value_or(0)), time_text(checker::kRightTime)));
}

void add_span(SummaryRows& rows, const ServiceSpan& span, Nanos period) {
  const auto& [all, lit] = span.periods;
  if (!span.worst) {
    rows.emplace_back("Yield", fmt::format("none is due before a whole period of {}", time_text(period)));
    return;
  }
  std::string yield = fmt::format("{}: {} of {} due, one every {}", percent(all.yield().value_or(0)), all.met,
                                  counted(all.due(), "reading"), time_text(period));
  std::string worst = fmt::format("reporter {} with {}", span.worst->id.value, percent(span.worst->yield));
  const bool has_nights = span.worst_lit && lit.due() != all.due();
  if (has_nights) {
    yield += fmt::format("; {} in lit hours", percent(lit.yield().value_or(0)));
    worst += fmt::format("; in lit hours, reporter {} with {}", span.worst_lit->id.value,
                         percent(span.worst_lit->yield));
  }
  rows.emplace_back("Yield", yield);
  if (all.met < all.due()) rows.emplace_back("Worst", worst);
  add_latency(rows, span, true);
  if (const auto share = checker::share_of(span.alarms.in_time, span.alarms.raised)) {
    rows.emplace_back("Alarms", fmt::format("{} in time: {} of {}", percent(*share), span.alarms.in_time,
                                            span.alarms.raised));
  }
  if (all.met < all.due()) rows.emplace_back("Missing", ranked(all.missing, checker::kMissingNames));
  if (has_nights && lit.met < lit.due())
    rows.emplace_back("", "in lit hours: " + ranked(lit.missing, checker::kMissingNames));
}

void add_groups(SummaryRows& rows, const manifest::Manifest& manifest, const Result& result) {
  constexpr std::size_t kMostGroups = 12;
  const std::map<std::string, GroupService> groups = groups_of(manifest, result);
  std::size_t listed = 0;
  for (const auto& [name, group] : groups) {
    if (listed == kMostGroups) {
      rows.emplace_back("", fmt::format("and {} more", groups.size() - listed));
      return;
    }
    const auto& [all, lit] = group.whole;
    std::string line = fmt::format("{}: {} of {} heard", name, group.heard, group.ids.size());
    if (const auto yield = all.yield()) line += ", yield " + percent(*yield);
    if (const auto yield = lit.yield(); yield && lit.due() != all.due())
      line += fmt::format("; {} in lit hours", percent(*yield));
    rows.emplace_back(listed++ == 0 ? "Groups" : "", line);
  }
}

}  // namespace

SummaryRows service_rows(const manifest::Manifest& manifest, const Result& result) {
  const Service& service = result.service;
  SummaryRows rows{{"Heard", heard_line(service)}};
  const std::string far = ids_where(service, [](const ReporterService& each) { return !each.in_reach; });
  if (!far.empty()) rows.emplace_back("", "out of reach of every sink: " + far);
  if (!service.period) {
    rows.emplace_back(
        "An hour",
        fmt::format("{:.1f} readings from the median reporter, {:.1f} from the least (reporter {})",
                    service.median_per_hour, service.least_per_hour, service.worst_reporter.value));
    add_latency(rows, service.whole, false);
    add_groups(rows, manifest, result);
    return rows;
  }
  add_span(rows, service.whole, *service.period);
  add_groups(rows, manifest, result);
  if (service.judged) {
    rows.emplace_back("From", manifest.start.label(service.judged->from) + " on:");
    const std::size_t first = rows.size();
    add_span(rows, *service.judged, *service.period);
    for (std::size_t i = first; i < rows.size(); ++i) rows[i].first.insert(0, "  ");
  }
  return rows;
}

}  // namespace magpie::run
