#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <fstream>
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

/// Of a pod that mostly waits for others: little enough that a small run fits on two processors, beside the
/// cluster's own pods.
constexpr std::size_t kSharedMillicores = 250;
/// Of a medium that is killed. Evictions are not counted.
constexpr std::size_t kMediumRetries = 6;

struct Job {
  std::string role;
  std::string command;
  std::size_t pods = 1;
  bool indexed = false;
  std::size_t retries = 0;
  bool retries_status_3 = false;
  std::size_t millicores = kSharedMillicores;
  std::size_t memory_mib = 64;
  bool mounts_results = true;
  std::vector<const char*> secrets;
  const char* probes = nullptr;  ///< A template. With them come metrics.
};

std::string failure_rules(const Job& job) {
  std::string rules =
      "      # A failed check and bad input would only fail again.\n"
      "      - {action: FailJob, onExitCodes: {operator: In, values: [1, 2]}}\n";
  if (job.retries == 0) return rules;
  rules += "      - {action: Ignore, onPodConditions: [{type: DisruptionTarget, status: \"True\"}]}\n";
  if (job.retries_status_3) return rules;
  return rules +
         "      # The run broke, or has waited long enough for its other pods.\n"
         "      - {action: FailJob, onExitCodes: {operator: In, values: [3]}}\n";
}

std::string resource_lines(const Job& job, const PodResources& given) {
  const auto request = [](std::optional<std::size_t> asked, std::optional<std::size_t> limit,
                          std::size_t estimate, const char* option) {
    if (asked && limit && *asked > *limit)
      throw text::InputError({}, fmt::format("{0} is more than {0}-limit", option),
                             "lower it, or leave it out");
    return asked.value_or(std::min(estimate, limit.value_or(estimate)));
  };
  std::string lines =
      fmt::format("            requests: {{cpu: {}m, memory: {}Mi}}\n",
                  request(given.millicores, given.millicore_limit, job.millicores, "--cpu"),
                  request(given.memory_mib, given.memory_limit_mib, job.memory_mib, "--memory"));
  std::vector<std::string> limits;
  if (given.millicore_limit) limits.push_back(fmt::format("cpu: {}m", *given.millicore_limit));
  if (given.memory_limit_mib) limits.push_back(fmt::format("memory: {}Mi", *given.memory_limit_mib));
  if (!limits.empty()) lines += fmt::format("            limits: {{{}}}\n", fmt::join(limits, ", "));
  return lines;
}

std::string user_lines(const std::optional<PodUser>& ids) {
  if (!ids) return {};
  return fmt::format("        runAsUser: {0}\n        runAsGroup: {1}\n        fsGroup: {1}\n", ids->user,
                     ids->group);
}

/// Tells one launch's input from another's.
std::string input_hash(const Workload& workload) {
  const std::string input = fmt::format("{}\n{}", workload.yaml, fmt::join(workload.overrides, "\n"));
  std::uint64_t hash = XXH3_64bits(input.data(), input.size());
  // A resolved manifest holds its files' hashes, but a campaign does not.
  std::vector<char> block(1U << 16U);
  for (const auto* files : {&workload.libraries, &workload.traces}) {
    for (const auto& [name, path] : *files) {
      std::ifstream file(path, std::ios::binary);
      while (workload.is_campaign && file.read(block.data(), std::ssize(block)).gcount() > 0)
        hash = XXH3_64bits_withSeed(block.data(), static_cast<std::size_t>(file.gcount()), hash);
    }
  }
  return fmt::format("{:016x}", hash);
}

class Objects {
 public:
  Objects(const Workload& workload, const Settings& settings)
      : workload_(workload),
        settings_(settings),
        common_{{"name", workload.name},
                {"labels", "app.kubernetes.io/name: magpie, app.kubernetes.io/instance: " + workload.name},
                {"input_hash", input_hash(workload)},
                {"last_role", workload.is_campaign ? "merge" : "medium"},
                {"user", user_lines(settings.user)},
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

  [[nodiscard]] Bundle::File script(const std::string& name) const {
    return {name, from("kubernetes/" + name, {}), Bundle::Access::executable};
  }

  [[nodiscard]] std::string job(const Job& spec) const {
    std::string volumes;
    std::string mounts;
    const auto mount = [&](std::string_view name, std::string_view path, const std::string& source) {
      volumes += fmt::format("        - {{name: {}, {}}}\n", name, source);
      mounts += fmt::format("            - {{name: {}, mountPath: {}{}}}\n", name, path,
                            path == kResultsMount ? "" : ", readOnly: true");
    };
    const std::string config_map = fmt::format("configMap: {{name: {}}}", workload_.name);
    // Unless the claim itself is read-only, fsGroup changes the group and the modes of the user's files.
    const std::string trace_claim = fmt::format("persistentVolumeClaim: {{claimName: {}, readOnly: true}}",
                                                yaml_string(settings_.trace_claim));
    mount("input", kInputMount, config_map);
    if (!workload_.traces.empty())
      mount("traces", kTraceMount, settings_.trace_claim.empty() ? config_map : trace_claim);
    if (!workload_.libraries.empty()) mount("libraries", fmt::format("/{}", kLibraryFolder), config_map);
    if (spec.mounts_results) {
      mount("results", kResultsMount,
            fmt::format("persistentVolumeClaim: {{claimName: {}-results}}", workload_.name));
    }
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
                                        {"failure_rules", failure_rules(spec)},
                                        {"resources", resource_lines(spec, settings_.resources)},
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
  const Words logged = {"bash", "-c", fill("kubernetes/medium.sh", {}), "medium"};
  const Job medium{.role = "medium",
                   .command = literal_command(followed_by(logged, medium_command(settings))),
                   .retries = kMediumRetries,
                   .memory_mib = memory_request_mib(workload, workload.reporters),
                   .secrets = {"token", "tls.crt", "tls.key"},
                   .probes = "kubernetes/medium-probes.yaml"};
  const Words command =
      followed_by(worker_command(workload, settings, workload.name + "-medium"), {"--rejoin", "--name"});
  const Job workers{.role = "worker",
                    .command = literal_command(command, "worker-$(JOB_COMPLETION_INDEX)"),
                    .pods = settings.workers,
                    .indexed = true,
                    .retries = 2 * settings.workers,
                    .millicores = kSharedMillicores * settings.threads,
                    .memory_mib = memory_request_mib(workload, workload.reporters / settings.workers),
                    .mounts_results = false,
                    .secrets = {"token", "tls.crt"},
                    .probes = "kubernetes/worker-probes.yaml"};
  return objects.service() + "---\n" + objects.job(medium) + "---\n" + objects.job(workers);
}

std::string shard_objects(const Objects& objects, const Workload& workload, const Settings& settings) {
  const Words options =
      followed_by(metrics_options(), {"--jobs", std::to_string(settings.threads), "--shard"});
  const Words command = followed_by({"sh", "-c", kShardScript, "shard"}, campaign_command(workload, options));
  return objects.job(
      {.role = "shard",
       .command = literal_command(command, fmt::format("$(JOB_COMPLETION_INDEX)/{}", settings.workers)),
       .pods = settings.workers,
       .indexed = true,
       .retries = settings.workers,
       .retries_status_3 = true,
       .millicores = 1000 * settings.threads,
       .memory_mib = memory_request_mib(workload, workload.reporters) * settings.threads,
       .probes = "kubernetes/shard-probes.yaml"});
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
  lines += fmt::format(
      fmt::runtime(
          workload.is_campaign
              ? "  ./launch.sh && ./await.sh {0}-shard && kubectl create -f afterwards/merge.yaml && "
                "./await.sh {0}-merge\n"
              : "  ./launch.sh && ./await.sh {0}-medium\n"),
      workload.name);
  return lines +
         "  ./finish.sh    # once it has ended: copies the results into results/, and then deletes all but "
         "their claim\n"
         "  # If it broke off, 'kubectl replace --force -f jobs.yaml' before that last step goes on.\n";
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
  for (const char* name : {"launch.sh", "await.sh", "finish.sh"})
    bundle.files.push_back(objects.script(name));
  bundle.add_image();
  return bundle;
}

}  // namespace magpie::deploy
