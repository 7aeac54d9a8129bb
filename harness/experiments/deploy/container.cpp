#include "deploy/container.h"

#include <fmt/core.h>

namespace magpie::deploy {
namespace {

/// An image may have to be pulled, and a trace read, first.
constexpr const char* kJoinTimeout = "30min";
/// Longer than the six minutes to which Kubernetes backs off.
constexpr const char* kReplaceWithin = "15min";

std::string secret_path(std::string_view name) { return fmt::format("{}/{}", kSecretsMount, name); }
std::string on_every_interface(int port) { return fmt::format("0.0.0.0:{}", port); }

}  // namespace

Words followed_by(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Words metrics_options() {
  // The hold lets Prometheus scrape the final values.
  return {"--metrics", on_every_interface(kMetricsPort), "--metrics-hold", "6s"};
}

Words medium_command(const Settings& settings) {
  return followed_by({"magpie",
                      "medium",
                      fmt::format("{}/manifest.yaml", kInputMount),
                      "--out",
                      kResultsMount,  //
                      "--listen",
                      on_every_interface(kMediumPort),
                      "--workers",
                      std::to_string(settings.workers),  //
                      "--speed",
                      settings.speed,
                      "--join-timeout",
                      kJoinTimeout,  //
                      "--resume",
                      "--replace-within",
                      kReplaceWithin,  //
                      "--tls-cert",
                      secret_path("tls.crt"),
                      "--tls-key",
                      secret_path("tls.key"),  //
                      "--token-file",
                      secret_path("token")},
                     metrics_options());
}

Words worker_command(const Workload& workload, const Settings& settings, const std::string& medium_host) {
  Words options = metrics_options();
  if (!workload.libraries.empty())
    options.insert(options.end(), {"--library-dir", fmt::format("/{}", kLibraryFolder)});
  return followed_by({"magpie", "worker", "--medium", fmt::format("{}:{}", medium_host, kMediumPort),  //
                      "--threads", std::to_string(settings.threads), "--join-timeout", kJoinTimeout,   //
                      "--tls-ca", secret_path("tls.crt"), "--tls-name", std::string(kTlsName),         //
                      "--token-file", secret_path("token")},
                     options);
}

Words campaign_command(const Workload& workload, const Words& more) {
  Words words = {"magpie", "campaign", fmt::format("{}/campaign.yaml", kInputMount), "--out", kResultsMount};
  for (const std::string& assignment : workload.overrides) words.insert(words.end(), {"--set", assignment});
  return followed_by(std::move(words), more);
}

}  // namespace magpie::deploy
