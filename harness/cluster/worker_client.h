// What `magpie worker` does.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "cluster/access.h"
#include "run/worker_observer.h"

namespace magpie::cluster {

struct WorkerOptions {
  ClientAccess access;
  std::string name;  ///< By default, the host's name and the process ID.
  unsigned threads = 1;
  std::filesystem::path trace_folder;  ///< Where to look for traces first, by their file names.
  Nanos join_timeout = std::chrono::minutes{10};
  bool quiet = false;
  run::WorkerObserver* observer = nullptr;
  std::vector<std::filesystem::path> library_folders;  ///< The only places from which it loads native code.
  std::function<void(std::size_t devices)> before_hosting;
};

/// Hosts a share of the devices until the run is over. Throws text::InputError if this worker is refused or
/// its traces differ, and std::runtime_error if the run breaks.
void work(const WorkerOptions& options);

}  // namespace magpie::cluster
