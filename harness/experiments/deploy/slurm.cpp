#include <fmt/core.h>

#include "deploy/targets.h"
#include "deploy/templates.h"
#include "text/input_error.h"

namespace magpie::deploy {

Bundle for_slurm(const Workload& workload, const Settings& settings) {
  if (settings.nodes != 0 && workload.is_campaign) {
    throw text::InputError({}, "--nodes has no use with a campaign, whose shards Slurm places one by one",
                           "remove it");
  }
  if (settings.nodes > settings.workers) {
    throw text::InputError({},
                           fmt::format("{} workers cannot fill {} nodes", settings.workers, settings.nodes),
                           "raise --workers, or lower --nodes");
  }
  std::string overrides;
  for (const std::string& assignment : workload.overrides) overrides += " --set " + shell_word(assignment);
  const Blanks blanks = {
      {"name", workload.name},
      {"folder",
       shell_word(std::filesystem::weakly_canonical(std::filesystem::absolute(settings.out)).string())},
      {"program", shell_word(this_program().string())},
      {"nodes", std::to_string(settings.nodes == 0 ? settings.workers : settings.nodes)},
      {"workers", std::to_string(settings.workers)},
      {"last_worker", std::to_string(settings.workers - 1)},
      {"threads", std::to_string(settings.threads)},
      {"speed", shell_word(settings.speed)},
      {"tls_name", std::string(kTlsName)},
      {"overrides", overrides},
      {"library_option", workload.libraries.empty() ? "" : fmt::format(" --library-dir {}", kLibraryFolder)},
  };

  Bundle bundle{.files = {{workload.file_name(), workload.yaml}}};
  bundle.add_libraries(workload);
  const auto add_script = [&](const char* name, std::string_view source) {
    bundle.files.push_back({name, fill(source, blanks), Bundle::Access::executable});
  };
  if (workload.is_campaign) {
    add_script("shards.sbatch", "slurm/shards.sbatch");
    add_script("merge.sbatch", "slurm/merge.sbatch");
    add_script("submit.sh", "slurm/submit-campaign.sh");
  } else {
    add_script("run.sbatch", "slurm/run.sbatch");
    add_script("submit.sh", "slurm/submit-run.sh");
    bundle.add_secrets(new_credentials());
  }
  bundle.instructions =
      "  ./submit.sh    # with any options of sbatch, such as --partition=short --time=30 --wait\n"
      "  # The results go to results/. Every node must see this folder, the program and the traces.\n";
  return bundle;
}

}  // namespace magpie::deploy
