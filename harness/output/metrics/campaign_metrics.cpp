#include "metrics/campaign_metrics.h"

#include "metrics/sheet.h"

namespace magpie::metrics {

void publish_campaign(Exporter& exporter, const std::string& name, const campaign::Counts& counts,
                      std::size_t planned) {
  exporter.publish([=](Sheet& sheet) {
    sheet.label_all("campaign", name);
    sheet.gauge("magpie_campaign_runs_planned", "Runs of this campaign, or of this shard of it.")
        .add(planned);
    sheet.counter("magpie_campaign_runs_total", "Runs that are done, those before a resumption included.")
        .add(counts.done - counts.failed - counts.broken, {{"outcome", "passed"}})
        .add(counts.failed, {{"outcome", "failed"}})
        .add(counts.broken, {{"outcome", "broken"}});
  });
}

}  // namespace magpie::metrics
