#include <fmt/format.h>

#include <set>

#include "deploy/container.h"
#include "deploy/templates.h"
#include "text/input_error.h"

namespace magpie::deploy {
namespace {

/// The API server's limit is 1 MiB for all values together.
constexpr std::uintmax_t kMaxConfigMapBytes = 1'000'000;

/// A shard that found a failure has done its job: the merge reports it, and the other shards go on.
/// SIGTERM is passed on, and ends the first wait early.
constexpr const char* kShardScript = R"(trap 'kill "$!"; wait "$!"; exit 143' TERM; "$@" & wait "$!"; )"
                                     R"(status=$?; [ "$status" -eq 1 ] || exit "$status")";

/// Without a registry in its name, an image can only be one that was loaded into the nodes.
bool is_pushed(const Settings& settings) { return settings.image.find('/') != std::string::npos; }

std::string failure_rules(bool is_retried) {
  const std::string eviction =
      "      - {action: Ignore, onPodConditions: [{type: DisruptionTarget, status: \"True\"}]}\n";
  return "      # A failed check and bad input would only fail again.\n"
         "      - {action: FailJob, onExitCodes: {operator: In, values: [1, 2]}}\n" +
         (is_retried ? eviction : "");
}

struct Job {
  std::string role;
  std::string command;
  std::size_t pods = 1;
  bool indexed = false;
  std::size_t retries = 0;
  std::size_t cores = 1;
  std::size_t memory_mib = 64;
  bool mounts_results = true;
  std::vector<const char*> secrets;
  const char* probes = nullptr;  ///< A template. With them come metrics.
};

class Objects {
 public:
  Objects(const Workload& workload, const Settings& settings)
      : workload_(workload),
        settings_(settings),
        common_{{"name", workload.name},
                {"labels", "app.kubernetes.io/name: magpie, app.kubernetes.io/instance: " + workload.name},
                {"image", yaml_string(settings.image)},
                {"pull_policy", is_pushed(settings) ? "Always" : "Never"},
                {"port", std::to_string(kMediumPort)},
                {"metrics_port", std::to_string(kMetricsPort)}} {}

  [[nodiscard]] std::string storage() const {
    return from("kubernetes/storage.yaml",
                {{"input_file", workload_.file_name()},
                 {"input_text", yaml_string(workload_.yaml)},
                 {"traces", inlined_files()},
                 {"access_mode", workload_.is_campaign ? "ReadWriteMany" : "ReadWriteOnce"},
                 {"storage_class", settings_.storage_class.empty()
                                       ? ""
                                       : "  storageClassName: " + yaml_string(settings_.storage_class)},
                 {"storage", fmt::format("{}Gi", settings_.storage_gib)}});
  }

  [[nodiscard]] std::string secret(const Credentials& credentials) const {
    return from("kubernetes/secret.yaml", {{"token", yaml_string(credentials.token)},
                                           {"certificate", yaml_string(credentials.certificate)},
                                           {"private_key", yaml_string(credentials.private_key)}});
  }

  [[nodiscard]] std::string service() const { return from("kubernetes/service.yaml", {}); }

  [[nodiscard]] std::string job(const Job& spec) const {
    std::string volumes;
    std::string mounts;
    const auto mount = [&](std::string_view name, std::string_view path, const std::string& source) {
      volumes += fmt::format("        - {{name: {}, {}}}\n", name, source);
      mounts += fmt::format("            - {{name: {}, mountPath: {}{}}}\n", name, path,
                            path == kResultsMount ? "" : ", readOnly: true");
    };
    const std::string config_map = fmt::format("configMap: {{name: {}}}", workload_.name);
    const auto claim = [](const std::string& name) {
      return fmt::format("persistentVolumeClaim: {{claimName: {}}}", name);
    };
    mount("input", kInputMount, config_map);
    if (!workload_.traces.empty()) {
      mount("traces", kTraceMount,
            settings_.trace_claim.empty() ? config_map : claim(yaml_string(settings_.trace_claim)));
    }
    if (!workload_.libraries.empty()) mount("libraries", fmt::format("/{}", kLibraryFolder), config_map);
    if (spec.mounts_results) mount("results", kResultsMount, claim(workload_.name + "-results"));
    if (!spec.secrets.empty()) {
      std::vector<std::string> items;
      items.reserve(spec.secrets.size());
      for (const char* key : spec.secrets) items.push_back(fmt::format("{{key: {0}, path: {0}}}", key));
      mount("secrets", kSecretsMount,
            fmt::format("secret: {{secretName: {}, items: [{}]}}", workload_.name, fmt::join(items, ", ")));
    }
    const std::string scrape =
        fmt::format(R"(prometheus.io/scrape: "true", prometheus.io/port: "{}")", kMetricsPort);
    return from("kubernetes/job.yaml", {{"role", spec.role},
                                        {"command", spec.command},
                                        {"completion_mode", spec.indexed ? "Indexed" : "NonIndexed"},
                                        {"pods", std::to_string(spec.pods)},
                                        {"retries", std::to_string(spec.retries)},
                                        {"failure_rules", failure_rules(spec.retries > 0)},
                                        {"cores", std::to_string(spec.cores)},
                                        {"memory", fmt::format("{}Mi", spec.memory_mib)},
                                        {"volumes", volumes},
                                        {"mounts", mounts},
                                        {"annotations", spec.probes == nullptr ? "" : scrape},
                                        {"probes", spec.probes == nullptr ? "" : from(spec.probes, {})}});
  }

 private:
  [[nodiscard]] std::string from(std::string_view name, Blanks blanks) const {
    blanks.insert(common_.begin(), common_.end());
    return fill(name, blanks);
  }

  [[nodiscard]] std::string inlined_files() const {
    std::uintmax_t bytes = workload_.yaml.size();
    if (bytes > kMaxConfigMapBytes) {
      throw text::InputError({}, fmt::format("its {} bytes of YAML do not fit a ConfigMap", bytes),
                             "shorten its longest lists");
    }
    std::vector<std::string> entries;
    std::set<std::string> names{workload_.file_name()};
    const auto add = [&](const auto& files, std::string_view kind, const char* remedy) {
      for (const auto& [name, file] : files) {
        bytes += std::filesystem::file_size(file);
        if (bytes > kMaxConfigMapBytes || !names.insert(name).second) {
          throw text::InputError(
              {file}, fmt::format("this {} does not fit in the ConfigMap, which holds 1 MB in all", kind),
              remedy);
        }
        entries.push_back(fmt::format(R"("{}": "{}")", name, base64(read_bytes(file))));
      }
    };
    add(workload_.libraries, "library", "strip it");
    if (settings_.trace_claim.empty()) {
      add(workload_.traces, "trace", "put the traces on a volume, and name its claim with --trace-claim");
    }
    return fmt::format("{}", fmt::join(entries, ", "));
  }

  const Workload& workload_;
  const Settings& settings_;
  Blanks common_;
};

/// For a process that holds this many devices. Reading a trace takes twice what replaying it does.
std::size_t memory_request_mib(const Workload& workload, std::size_t devices) {
  return 96 + devices / 8 + (workload.trace_samples * 32 >> 20U);
}

std::string run_objects(const Objects& objects, const Workload& workload, const Settings& settings) {
  // A medium that was told to end has sent its workers away, so it is not started again without them.
  const Job medium{.role = "medium",
                   .command = literal_command(medium_command(settings)),
                   .memory_mib = memory_request_mib(workload, workload.reporters),
                   .secrets = {"token", "tls.crt", "tls.key"},
                   .probes = "kubernetes/medium-probes.yaml"};
  Words command = worker_command(workload, settings, workload.name + "-medium");
  command.emplace_back("--name");
  const Job workers{.role = "worker",
                    .command = literal_command(command, "worker-$(JOB_COMPLETION_INDEX)"),
                    .pods = settings.workers,
                    .indexed = true,
                    .retries = 2 * settings.workers,
                    .cores = settings.threads,
                    .memory_mib = memory_request_mib(workload, workload.reporters / settings.workers),
                    .mounts_results = false,
                    .secrets = {"token", "tls.crt"},
                    .probes = "kubernetes/worker-probes.yaml"};
  return objects.service() + "---\n" + objects.job(medium) + "---\n" + objects.job(workers);
}

std::string shard_objects(const Objects& objects, const Workload& workload, const Settings& settings) {
  Words command = {"sh", "-c", kShardScript, "shard"};
  const Words campaign = campaign_command(workload, {"--jobs", std::to_string(settings.threads), "--shard"});
  command.insert(command.end(), campaign.begin(), campaign.end());
  return objects.job(
      {.role = "shard",
       .command = literal_command(command, fmt::format("$(JOB_COMPLETION_INDEX)/{}", settings.workers)),
       .pods = settings.workers,
       .indexed = true,
       .retries = settings.workers,
       .cores = settings.threads,
       .memory_mib = memory_request_mib(workload, workload.reporters) * settings.threads});
}

std::string kubernetes_instructions(const Workload& workload, const Settings& settings) {
  std::string lines;
  if (!settings.trace_claim.empty()) {
    for (const auto& [name, file] : workload.traces) {
      lines += fmt::format("  # The claim {} must hold {} as {}\n", settings.trace_claim,
                           yaml_string(file.string()), name);
    }
  }
  if (workload.is_campaign && settings.storage_class.empty()) {
    lines +=
        "  # The shards share a claim. If the default storage class lacks ReadWriteMany, give "
        "--storage-class.\n";
  }
  const std::string image = shell_word(settings.image);
  lines += fmt::format("  docker build -t {} image\n", image);
  lines += is_pushed(settings)
               ? fmt::format("  docker push {}\n", image)
               : fmt::format(
                     "  # Load it into the nodes ('kind load docker-image {0}', 'minikube image load {0}'),\n"
                     "  # or give --image REGISTRY/NAME.\n",
                     image);
  lines += "  kubectl create -f .\n";
  if (workload.is_campaign) {
    lines += fmt::format("  ./await.sh {}-shard\n  kubectl create -f afterwards/merge.yaml\n", workload.name);
  }
  return lines +
         fmt::format(
             "  ./await.sh {0}-{1}; kubectl logs job/{0}-{1}\n"
             "  kubectl create -f afterwards/reader.yaml && ./await.sh {0}-reader ready\n"
             "  kubectl exec job/{0}-reader -- tar -c -C / --exclude=lost+found results | tar -x\n"
             "  kubectl delete job,service,secret,configmap -l app.kubernetes.io/instance={0}\n"
             "  # The results stay on the claim {0}-results, which is yours to remove.\n"
             "  # If it broke off, 'kubectl replace --force -f jobs.yaml' before that last step goes on.\n",
             workload.name, workload.is_campaign ? "merge" : "medium");
}

}  // namespace

Bundle for_kubernetes(const Workload& workload, const Settings& settings) {
  const Objects objects(workload, settings);
  Bundle bundle{.files = {{"storage.yaml", objects.storage()}},
                .instructions = kubernetes_instructions(workload, settings)};
  if (workload.is_campaign) {
    bundle.files.push_back({"jobs.yaml", shard_objects(objects, workload, settings)});
    bundle.files.push_back({"afterwards/merge.yaml",
                            objects.job({.role = "merge",
                                         .command = literal_command(campaign_command(workload, {"--merge"})),
                                         .memory_mib = memory_request_mib(workload, workload.reporters)})});
  } else {
    bundle.files.push_back({"secret.yaml", objects.secret(new_credentials()), Bundle::Access::secret});
    bundle.files.push_back({"jobs.yaml", run_objects(objects, workload, settings)});
  }
  // Files can be copied only out of a pod that is running.
  bundle.files.push_back({"afterwards/reader.yaml",
                          objects.job({.role = "reader", .command = literal_command({"sleep", "3600"})})});
  bundle.files.push_back({"await.sh", fill("kubernetes/await.sh", {}), Bundle::Access::executable});
  bundle.add_image();
  return bundle;
}

}  // namespace magpie::deploy
