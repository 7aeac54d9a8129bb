#include <fmt/core.h>
#include <unistd.h>

#include "deploy/container.h"
#include "deploy/templates.h"

namespace magpie::deploy {
namespace {

std::string input_volumes(const Workload& workload) {
  std::string lines = fmt::format("      - ./{0}:{1}/{0}:ro\n", workload.file_name(), kInputMount);
  for (const auto& [name, file] : workload.traces) {
    lines += fmt::format("      - {{type: bind, source: {}, target: {}/{}, read_only: true}}\n",
                         literal_yaml_string(file.string()), kTraceMount, name);
  }
  if (!workload.libraries.empty()) lines += fmt::format("      - ./{0}:/{0}:ro\n", kLibraryFolder);
  return lines;
}

}  // namespace

Bundle for_compose(const Workload& workload, const Settings& settings) {
  Bundle bundle{.files = {{workload.file_name(), workload.yaml}}, .folders = {"results"}};
  Blanks blanks = {{"input_volumes", input_volumes(workload)},
                   {"port", std::to_string(kMediumPort)},
                   {"workers", std::to_string(settings.workers)}};
  bundle.instructions =
      "  if docker info | grep -q rootless; then export MAGPIE_USER=0:0; fi    # there, root is you\n"
      "  docker compose up --build    # Grafana is at http://127.0.0.1:3000, and the results go to "
      "results/\n"
      "  # Another 'up' goes on where this one ended. To start afresh, empty results/ first.\n"
      "  # If a port is taken, set MAGPIE_GRAFANA_PORT, MAGPIE_PROMETHEUS_PORT or MAGPIE_MEDIUM_PORT.\n";
  // Otherwise the network would have formed before Prometheus has found it.
  const auto watched_from_the_start = [](Words words) {
    words.insert(words.end(), {"--metrics-wait", "1min"});
    return literal_command(words);
  };
  if (workload.is_campaign) {
    Words options = metrics_options();
    options.insert(options.end(), {"--jobs", std::to_string(settings.workers * settings.threads)});
    blanks["campaign_command"] = watched_from_the_start(campaign_command(workload, options));
  } else {
    blanks["medium_command"] = watched_from_the_start(medium_command(settings));
    blanks["worker_command"] = literal_command(worker_command(workload, settings, "medium"));
    bundle.add_secrets(new_credentials());
    bundle.instructions += fmt::format(
        "  magpie ctl --medium 127.0.0.1:{} --tls-ca secrets/tls.crt --tls-name {} --token-file "
        "secrets/token status\n",
        kMediumPort, kTlsName);
  }
  bundle.instructions += "  docker compose down\n";

  const std::string services =
      fill(workload.is_campaign ? "compose/campaign.yaml" : "compose/run.yaml", blanks);
  bundle.files.push_back(
      {"compose.yaml", fill("compose/compose.yaml", {{"user", fmt::format("{}:{}", getuid(), getgid())},
                                                     {"home", workload.is_campaign ? "campaign" : "overview"},
                                                     {"services", services}})});
  bundle.files.push_back(
      {"prometheus.yml",
       fill("compose/prometheus.yml", {{"services", workload.is_campaign ? "[campaign]" : "[medium, worker]"},
                                       {"metrics_port", std::to_string(kMetricsPort)}})});
  for (const auto& [name, contents] : embedded_files()) {
    if (name.starts_with("dashboards/")) bundle.files.push_back({name, std::string(contents)});
  }
  bundle.add_libraries(workload);
  bundle.add_image();
  return bundle;
}

}  // namespace magpie::deploy
