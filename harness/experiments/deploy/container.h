// What runs inside a container, under Compose and Kubernetes alike.
#pragma once

#include <string>
#include <vector>

#include "deploy/targets.h"

namespace magpie::deploy {

using Words = std::vector<std::string>;

inline constexpr int kMediumPort = 7400;
inline constexpr int kMetricsPort = 9464;
inline constexpr const char* kInputMount = "/input";
inline constexpr const char* kSecretsMount = "/run/secrets";
inline constexpr const char* kResultsMount = "/results";

Words followed_by(Words words, const Words& more);
Words medium_command(const Settings& settings);
Words worker_command(const Workload& workload, const Settings& settings, const std::string& medium_host);
Words campaign_command(const Workload& workload, const Words& more);
Words metrics_options();

}  // namespace magpie::deploy
