#include "deploy/workload.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "campaign/plan.h"
#include "library/file.h"
#include "manifest/load.h"
#include "protocols/registry.h"
#include "text/yaml.h"

namespace magpie::deploy {
namespace {

bool is_letter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }

/// Rewrites the path of every trace or table, library and image (which travels as a library does), wherever a
/// manifest, a sweep or an override holds it.
class FileMover {
 public:
  FileMover(Workload& workload, std::filesystem::path folder, TraceHome home)
      : workload_(workload), folder_(std::move(folder)), home_(home), is_resolved_(!workload.is_campaign) {}

  /// `keys` lead to `value`, without list indices.
  void move(text::Value& value, const std::string& keys) {
    const bool is_program = (keys.ends_with(".program") && !keys.ends_with("settings.program")) ||
                            keys.ends_with(".program.file");
    if (is_program && home_ == TraceHome::mounted) {
      value.fail("the container image cannot run a program as firmware", "use a library, or deploy to Slurm");
    }
    const bool is_library =
        is_program || (keys.ends_with(".library") && !keys.ends_with("settings.library")) ||
        keys.ends_with(".library.file") || (keys.ends_with(".image") && !keys.ends_with("settings.image")) ||
        keys.ends_with(".image.file");
    if (value.kind == text::Value::Kind::scalar &&
        (is_library || keys.ends_with(".file") || keys.ends_with("cell.curves") ||
         keys.ends_with(".parts"))) {
      value.scalar = new_path(
          std::filesystem::weakly_canonical(std::filesystem::absolute(folder_ / value.scalar)), is_library);
    }
    for (text::Value& child : value.children) move(child, child.key.empty() ? keys : keys + "." + child.key);
  }

 private:
  std::string new_path(const std::filesystem::path& file, bool is_library) {
    // A sweep may displace a file that is then never opened.
    if (!std::filesystem::exists(file) && !(is_library && is_resolved_)) return file;
    if (is_library) {
      return fmt::format("{}{}/{}", home_ == TraceHome::mounted ? "/" : "", kLibraryFolder,
                         enlist(file, workload_.libraries));
    }
    return home_ == TraceHome::in_place ? file.string()
                                        : fmt::format("{}/{}", kTraceMount, enlist(file, workload_.traces));
  }

  /// Returns its name there.
  static std::string enlist(const std::filesystem::path& file,
                            std::map<std::string, std::filesystem::path>& files) {
    std::string plain = file.filename().string().substr(0, 100);
    const auto is_special = [](char letter) {
      return !is_letter(letter) && !text::is_digit(letter) && letter != '-' && letter != '.';
    };
    std::replace_if(plain.begin(), plain.end(), is_special, '_');
    if (plain.starts_with('.')) plain[0] = '_';
    std::string name = plain;
    for (int twin = 2; files.emplace(name, file).first->second != file; ++twin) {
      name = fmt::format("{}-{}", twin, plain);
    }
    return name;
  }

  Workload& workload_;
  std::filesystem::path folder_;
  TraceHome home_;
  bool is_resolved_;
};

void note_size(const manifest::Manifest& manifest, Workload& workload) {
  std::size_t samples = 0;
  for (const manifest::TraceFile& trace : manifest.traces) samples += trace.power->samples.size();
  workload.trace_samples = std::max(workload.trace_samples, samples);
  workload.reporters = std::max<std::size_t>(workload.reporters, manifest.reporters);
}

Workload manifest_workload(text::Value root, const std::filesystem::path& folder,
                           const std::vector<std::string>& overrides, TraceHome home) {
  const manifest::Manifest manifest =
      manifest::load_value(std::move(root), folder, {overrides, protocols::names()});
  Workload workload{.name = host_label(manifest.name), .warnings = manifest.warnings};
  note_size(manifest, workload);
  text::Value resolved = text::parse_yaml(manifest::to_yaml(manifest), "the resolved manifest");
  FileMover(workload, folder, home).move(resolved, "");
  // Earlier results may have supplied their own copy of a library.
  for (auto& [name, source] : workload.libraries) {
    for (const auto& [path, file] : manifest.libraries) {
      if (file->path == source) source = path;
    }
  }
  workload.yaml = text::to_yaml(resolved);
  return workload;
}

Workload campaign_workload(text::Value root, const std::filesystem::path& file,
                           const std::vector<std::string>& overrides, TraceHome home) {
  const campaign::Plan plan = campaign::load_plan(file, overrides);
  Workload workload{
      .name = host_label(plan.name), .is_campaign = true, .runs = plan.runs(), .warnings = plan.warnings};
  std::set<std::pair<std::size_t, std::vector<const text::Value*>>> seen;
  for (std::size_t run = 0; run < plan.runs(); ++run) {
    if (seen.emplace(plan.point_of(run), plan.drawn(run)).second) note_size(plan.manifest_of(run), workload);
  }

  if (const text::Value& base = root.require("manifest", ""); base.kind == text::Value::Kind::scalar) {
    root.put("manifest", text::read_yaml(file.parent_path() / base.scalar));
  }
  FileMover mover(workload, plan.folder, home);
  mover.move(root, "");
  workload.yaml = text::to_yaml(root);
  // Written into the file, an override would contradict the key that it is meant to displace.
  for (const std::string& assignment : overrides) {
    const std::size_t equals = assignment.find('=');
    text::Value value = text::parse_yaml(assignment.substr(equals + 1), "--set");
    mover.move(value, assignment.substr(0, equals));
    workload.overrides.push_back(assignment.substr(0, equals + 1) + text::to_flow_yaml(value));
  }
  return workload;
}

}  // namespace

std::string host_label(std::string_view name) {
  std::string label = "magpie-";
  for (const char letter : text::lower(name.substr(0, kLongestLaunchName))) {
    if (is_letter(letter) || text::is_digit(letter)) {
      label += letter;
    } else if (!label.ends_with('-')) {
      label += '-';
    }
  }
  if (label.ends_with('-')) label.pop_back();
  return label;
}

Workload load_workload(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                       TraceHome home) {
  text::Value root = text::read_yaml(file);
  if (root.find("manifest") != nullptr) return campaign_workload(std::move(root), file, overrides, home);
  return manifest_workload(std::move(root), file.parent_path(), overrides, home);
}

}  // namespace magpie::deploy
