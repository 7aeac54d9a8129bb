// Launch files for existing schedulers.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "deploy/bundle.h"
#include "deploy/kubernetes_values.h"
#include "deploy/workload.h"

namespace magpie::deploy {

struct Settings {
  std::filesystem::path out;
  std::size_t workers = 2;  ///< Of a run; a campaign's shards.
  std::size_t threads = 1;  ///< Of each.
  std::string speed = "max";

  std::size_t nodes = 0;  ///< Slurm: zero is one for each worker.

  // Kubernetes.
  std::string name;  ///< In place of the workload's.
  PodResources resources;
  std::optional<PodUser> user = PodUser{};  ///< Without one, the cluster assigns it.
  std::string image;
  std::string trace_claim;  ///< Empty puts the traces in the ConfigMap.
  std::size_t storage_gib = 10;
  std::string storage_class;  ///< Empty takes the cluster's default.
};

// The workload's traces must be in place for Slurm, and mounted for the other two.
Bundle for_slurm(const Workload& workload, const Settings& settings);
Bundle for_kubernetes(const Workload& workload, const Settings& settings);
Bundle for_compose(const Workload& workload, const Settings& settings);

}  // namespace magpie::deploy
