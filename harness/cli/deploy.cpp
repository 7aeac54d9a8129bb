#include <fmt/core.h>

#include "cli/command.h"
#include "cluster/access.h"
#include "cluster/control_client.h"
#include "deploy/targets.h"
#include "deploy/templates.h"

namespace magpie::cli {
namespace {

struct DeployArguments {
  std::filesystem::path file;
  std::vector<std::string> overrides;
  deploy::Settings settings;
  bool force = false;
};

using MakeBundle = deploy::Bundle (*)(const deploy::Workload&, const deploy::Settings&);

Exit write_launch_files(const DeployArguments& arguments, deploy::TraceHome home, MakeBundle make) {
  const deploy::Settings& settings = arguments.settings;
  deploy::Workload workload = deploy::load_workload(arguments.file, arguments.overrides, home);
  if (!settings.name.empty()) workload.name = settings.name;
  warn(workload.warnings);
  if (workload.is_campaign && settings.speed != "max") {
    throw text::InputError({}, "--speed has no use with a campaign", "remove it");
  }
  if (const std::size_t most = workload.is_campaign ? workload.runs : workload.reporters + 1;
      settings.workers > most) {
    throw text::InputError({},
                           fmt::format("{} workers are more than its {} {}", settings.workers, most,
                                       workload.is_campaign ? "runs" : "devices"),
                           fmt::format("use --workers {} or fewer", most));
  }
  const deploy::Bundle bundle = make(workload, settings);
  bundle.write(settings.out, arguments.force);
  warn(bundle.warnings);
  fmt::print("The launch files are written. Next:\n\n  cd {}\n{}", deploy::shell_word(settings.out.string()),
             bundle.instructions);
  return Exit::done;
}

deploy::Settings& declare_target(Command& command, deploy::TraceHome home, MakeBundle make) {
  auto& arguments = command.state<DeployArguments>();
  deploy::Settings& settings = arguments.settings;
  command.option("FILE", arguments.file, "A manifest or a campaign");
  command.option("--out", settings.out, "The folder for the launch files").shown_as("DIR").required();
  command.flag("--force", arguments.force, "Replace earlier launch files there; results are kept");
  command.option("--set", arguments.overrides, "Override a key of the file; may be repeated")
      .shown_as("KEY.PATH=VALUE");
  command.option("--workers", settings.workers, 1, 256,
                 "Workers of a run, or shards of a campaign (default 2)");
  command.option("--threads", settings.threads, 1, 256, "Cores for each of them (default 1)");
  const auto read_speed = [&settings](const text::Value& value) {
    const double speed = cluster::read_speed(value);
    if (speed != 0) settings.speed = fmt::format("{}", speed);
  };
  command.option("--speed", read_speed, "Hold X times real time (default: max)").shown_as("X");
  command.action = [&arguments, home, make] { return write_launch_files(arguments, home, make); };
  return settings;
}

std::string read_image_name(const text::Value& value) {
  const std::string& name = value.string();
  if (name.empty() ||
      text::lower(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-._/:@") != std::string::npos)
    value.fail(text::quote(name) + " is not a valid name", "use letters, digits and -._/:@");
  return name;
}

void define_kubernetes(Command& command) {
  deploy::Settings& settings = declare_target(command, deploy::TraceHome::mounted, deploy::for_kubernetes);
  const auto option = [&](const char* name, const char* shown_as, auto& target, auto read,
                          const char* about) {
    command
        .option(
            name, [&target, read](const text::Value& value) { target = read(value); }, about)
        .shown_as(shown_as);
  };
  option("--image", "NAME", settings.image, read_image_name,
         "REGISTRY/NAME to push it to (default: magpie:BUILD, to be loaded into the nodes)");
  option("--name", "NAME", settings.name, deploy::read_launch_name,
         "Call the objects magpie-NAME (default: the name in the file)");
  option("--trace-claim", "NAME", settings.trace_claim, deploy::read_object_name,
         "A volume claim that holds the trace files");
  command.option("--storage", settings.storage_gib, 1, 100'000, "For the results (default 10)")
      .shown_as("GIB");
  option("--storage-class", "NAME", settings.storage_class, deploy::read_object_name,
         "For the results; a campaign needs one that offers ReadWriteMany");
  deploy::PodResources& resources = settings.resources;
  option("--cpu", "CORES", resources.millicores, deploy::read_millicores,
         "What each pod requests (default: 250m for each thread of a run, and 1 for each of a shard)");
  option("--cpu-limit", "CORES", resources.millicore_limit, deploy::read_millicores,
         "What each pod may use, such as 2 or 500m");
  option("--memory", "SIZE", resources.memory_mib, deploy::read_mebibytes,
         "What each pod requests (default: an estimate)");
  option("--memory-limit", "SIZE", resources.memory_limit_mib, deploy::read_mebibytes,
         "What each pod may use, such as 512Mi or 2Gi");
  option("--user", "UID[:GID]", settings.user, deploy::read_pod_user,
         "Whom the pods run as (default 65534), or 'assigned' to leave it to the cluster");
  command.action = [&settings, write = command.action] {
    if (settings.image.empty()) settings.image = "magpie:" + text::replace_all(cluster::build_id(), "+", "-");
    return write();
  };
}

void define_deploy(Command& command) {
  Command& slurm =
      command.subcommand("slurm", "Batch scripts: one emulation over several nodes, or a job array");
  deploy::Settings& settings = declare_target(slurm, deploy::TraceHome::in_place, deploy::for_slurm);
  slurm.option("--nodes", settings.nodes, 1, 256, "Nodes to spread a run's workers over (default: one each)");
  define_kubernetes(command.subcommand("kubernetes", "Jobs, with their Service, Secret, storage and image"));
  declare_target(command.subcommand("compose", "Containers on one host, with Prometheus and Grafana"),
                 deploy::TraceHome::mounted, deploy::for_compose);
}

const Registration kDeploy{"deploy", "Write launch files for Slurm, Kubernetes or Compose", define_deploy};

}  // namespace
}  // namespace magpie::cli
