#include "campaign/campaign_metrics.h"

#include "metrics/sheet.h"

namespace magpie::metrics {

void add_run(const campaign::Plan& plan, const campaign::Row& row, PointSums& points) {
  const std::size_t index = plan.point_of(row.run);
  if (points.size() == kMostPointsShown && !points.contains(index)) return;
  PointSum& point = points[index];
  if (point.label.empty()) {
    // The number keeps apart two values that read alike.
    point.label = std::to_string(index);
    std::size_t axis = 0;
    for (const text::Value* value : plan.swept(index)) {
      point.label += " " + plan.sweep[axis++].key + "=" + campaign::label(*value);
    }
  }
  point.counts.add(row);
  for (const campaign::Measure& measure : row.verdict.measures) {
    if (!measure.known || (measure.name != "yield" && measure.name != "delivery_ratio")) continue;
    point.measures[measure.name].sum += measure.value;
    ++point.measures[measure.name].runs;
  }
}

void publish_campaign(Exporter& exporter, const std::string& name, const campaign::Counts& counts,
                      std::size_t planned, const PointSums& points) {
  exporter.publish([=](Sheet& sheet) {
    sheet.label_all("campaign", name);
    sheet.gauge("magpie_campaign_runs_planned", "Runs of this campaign, or of this shard of it.")
        .add(planned);
    sheet.counter("magpie_campaign_runs_total", "Runs that are done, those before a resumption included.")
        .add(counts.done - counts.failed - counts.broken, {{"outcome", "passed"}})
        .add(counts.failed, {{"outcome", "failed"}})
        .add(counts.broken, {{"outcome", "broken"}});
    sheet.counter("magpie_campaign_point_failures_total",
                  "Runs that failed or broke, by point of the sweep.");
    for (const auto& [index, point] : points) {
      sheet.add(point.counts.failed + point.counts.broken, {{"point", point.label}});
    }
    sheet.gauge("magpie_campaign_point_mean_ratio", "Yield and delivery, over a point's runs so far.");
    for (const auto& [index, point] : points) {
      for (const auto& [measure, mean] : point.measures) {
        sheet.add(mean.sum / static_cast<double>(mean.runs), {{"point", point.label}, {"measure", measure}});
      }
    }
  });
}

}  // namespace magpie::metrics
