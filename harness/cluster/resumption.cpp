#include "cluster/resumption.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>

#include "library/file.h"
#include "manifest/fault_yaml.h"
#include "manifest/load.h"
#include "node/archive.h"
#include "node/plain_firmware.h"
#include "results/result_files.h"
#include "run/emulate.h"
#include "text/yaml.h"

namespace magpie::cluster {
namespace {

constexpr std::uint32_t kWindowsPerLookAtClock = 64;
constexpr const char* kOtherRunAdvice =
    "give the manifest and --set of that run, or start again with --force";

std::string contents_of(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream || !std::filesystem::is_regular_file(file))
    throw text::InputError({file.string()}, "cannot read it");
  std::ostringstream contents;
  contents << stream.rdbuf();
  return contents.str();
}

std::string yaml_without_faults(manifest::Manifest manifest) {
  manifest.faults.clear();
  return manifest::to_yaml(manifest);
}

std::vector<std::string> fault_lines(const manifest::Manifest& manifest) {
  std::vector<std::string> lines;
  for (const manifest::Fault& fault : manifest.faults) lines.push_back(fault_line(fault, manifest));
  return lines;
}

/// So that a checkpoint never counts on rows that a power cut could take.
void sync_to_disk(const std::filesystem::path& file) {
  const int descriptor = ::open(file.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fdatasync(descriptor);
  ::close(descriptor);
}

std::optional<std::string> why_unsaved(const manifest::Manifest& manifest) {
  for (const auto& [path, file] : manifest.libraries) {
    if (!file->why_unsaved.empty())
      return fmt::format("{} cannot be saved, as {}", path.filename().string(), file->why_unsaved);
  }
  return {};
}

}  // namespace

std::string fault_line(const manifest::Fault& fault, const manifest::Manifest& manifest) {
  const std::size_t sinks = manifest.devices.size() - manifest.reporters;
  return std::string(text::trim(text::to_flow_yaml(manifest::write_fault(fault, sinks))));
}

Resumption::Resumption(std::filesystem::path folder, const manifest::Manifest& given, bool resume,
                       Nanos period)
    : folder_(std::move(folder)), given_(given), period_(period) {
  checkpoint_ = {
      .build = build_id(), .given_faults = fault_lines(given), .manifest = yaml_without_faults(given)};
  if (resume) {
    if (std::filesystem::exists(folder_ / kCheckpointFile)) {
      take_up_checkpoint();
    } else {
      take_up_results();
    }
  }
  checkpoint_.faults = fault_lines(manifest());
}

void Resumption::take_up_checkpoint() {
  const std::filesystem::path file = folder_ / kCheckpointFile;
  const Checkpoint stored = parse_checkpoint(contents_of(file), file);
  if (stored.manifest != checkpoint_.manifest) {
    // Another build may spell the same manifest differently.
    require_same(stored.build == build_id()
                     ? stored.manifest
                     : yaml_without_faults(manifest::load_text(stored.manifest, folder_, {}, file.string())),
                 file);
  }
  // The results' own manifest.yaml will do too, though it lists what was injected.
  const auto gives = [&](const std::vector<std::string>& faults) {
    adopt_faults(faults, file);
    return manifest().faults == given_.faults;
  };
  const std::vector<std::string> so_far(
      stored.faults.begin(),
      stored.faults.begin() + std::min(std::ssize(stored.faults), std::ssize(given_.faults)));
  if (!gives(stored.given_faults) && (so_far.size() < stored.given_faults.size() || !gives(so_far))) {
    throw text::InputError({file.string()}, "the checkpoint is of another manifest: the faults differ",
                           kOtherRunAdvice);
  }
  adopt_faults(stored.faults, file);
  checkpoint_.given_faults = stored.given_faults;
  if (stored.build != build_id()) {
    fmt::print(stderr, "the checkpoint is of another build ({}, and this is {}): running from the start\n",
               printable(stored.build, 100), build_id());
    return;
  }
  checkpoint_.reached = stored.reached;
  checkpoint_.digest = stored.digest;
  catching_up_ = stored.reached > TrueTime{};
  if (stored.state.empty()) return;
  node::Archive(stored.state)(saved_.emplace());
  checkpoint_.state = stored.state;
  checkpoint_.file_sizes = stored.file_sizes;
}

void Resumption::take_up_results() {
  const std::filesystem::path file = folder_ / "manifest.yaml";
  if (!std::filesystem::exists(file)) {
    for (const std::string_view name : run::kRunFiles) {
      if (!std::filesystem::exists(folder_ / name)) continue;
      throw text::InputError({folder_.string()},
                             fmt::format("it holds results ({}), but no checkpoint", name),
                             "choose another --out, or add --force to replace them");
    }
    fmt::print(stderr, "there is nothing to resume in {}: running from the start\n", folder_.string());
    return;
  }
  manifest::Manifest stored = manifest::load_file(file);
  require_same(yaml_without_faults(stored), file);
  const auto unchanged_or_lifted = [](manifest::Fault given, const manifest::Fault& left) {
    if (left.length && (!given.length || left.length < given.length)) given.length = left.length;
    if (left.until && (!given.until || left.until < given.until)) given.until = left.until;
    return given == left;
  };
  if (stored.faults.size() < given_.faults.size() ||
      !std::equal(given_.faults.begin(), given_.faults.end(), stored.faults.begin(), unchanged_or_lifted)) {
    throw text::InputError({file.string()}, "these results are of another manifest: the faults differ",
                           kOtherRunAdvice);
  }
  const std::string summary = contents_of(folder_ / "summary.json");
  const bool complete = summary.find(R"("complete": true)") != std::string::npos;
  // Expectations are judged as a run goes, and their verdict is not stored.
  if (complete && given_.expect.kind == text::Value::Kind::null) {
    finished_ = summary.find(R"("invariant_violations": 0)") != std::string::npos ? 0 : 1;
    fmt::print(stderr, "the run in {} has already finished\n", folder_.string());
    return;
  }
  resumed_ = std::move(stored);
  fmt::print(stderr, "the run in {} {}: running from the start\n", folder_.string(),
             complete ? "has finished, but has expectations to judge"
                      : "left no checkpoint, so is of another build");
}

void Resumption::require_same(const std::string& stored, const std::filesystem::path& file) const {
  if (stored == checkpoint_.manifest) return;
  const std::vector<std::string_view> theirs = text::split(stored, '\n');
  const std::vector<std::string_view> ours = text::split(checkpoint_.manifest, '\n');
  const auto [their_line, our_line] = std::mismatch(theirs.begin(), theirs.end(), ours.begin(), ours.end());
  const auto shown = [](auto line, const auto& lines) {
    return line == lines.end() ? "nothing" : "'" + printable(text::trim(*line), 100) + "'";
  };
  throw text::InputError({file.string()},
                         fmt::format("this is of another manifest: it has {} where the given one has {}",
                                     shown(their_line, theirs), shown(our_line, ours)),
                         kOtherRunAdvice);
}

void Resumption::adopt_faults(const std::vector<std::string>& faults, const std::filesystem::path& file) {
  if (!resumed_) resumed_ = given_;
  resumed_->faults.clear();
  for (const std::string& line : faults) {
    resumed_->faults.push_back(
        manifest::read_fault(text::parse_yaml(line, file.string()), manifest::Roster(given_)));
  }
}

std::optional<std::string> Resumption::misfit(const run::Hooks& hooks) const {
  if (!saved_) return why_unsaved(given_).value_or("no state had been saved");
  if (!given_.libraries.empty() && !std::ranges::all_of(run::device_specs(given_), node::can_be_saved))
    return "a library cannot have the address that it had";
  for (const auto& [name, size] : checkpoint_.file_sizes) {
    std::error_code missing;
    if (std::filesystem::file_size(folder_ / name, missing) < size || missing) return name + " has lost rows";
  }
  const auto is_new = [this](const run::Observer* observer) {
    return !saved_->observers.contains(run::SavedRun::key_of(*observer));
  };
  if (std::none_of(hooks.observers.begin(), hooks.observers.end(), is_new)) return {};
  return "the run had no --pcap, --metrics, --listen or --web";
}

void Resumption::join(run::Hooks& hooks) {
  const std::string reached = text::format_time(checkpoint_.reached.time_since_epoch());
  if (const std::optional<std::string> cause = misfit(hooks)) {
    if (catching_up_)
      fmt::print(stderr, "resuming at {}: {}, so replaying up to there at full speed\n", reached, *cause);
    saved_.reset();
    checkpoint_.state.clear();
    checkpoint_.file_sizes.clear();
  } else {
    fmt::print(stderr, "resuming at {}, from its saved state\n", reached);
    hooks.from = &*saved_;
  }
  hooks.observers.push_back(this);
  hooks.controls.push_back(this);
}

void Resumption::begin() {
  // A full disk needs room first. At any moment, either manifest.yaml or the checkpoint is there.
  for (const std::string_view name : run::kRunFiles) {
    const auto kept = checkpoint_.file_sizes.find(std::string(name));
    if (kept != checkpoint_.file_sizes.end()) {
      std::filesystem::resize_file(folder_ / name, kept->second);
    } else if (name != "manifest.yaml" && name != "summary.json") {
      std::filesystem::remove_all(folder_ / name);
    }
  }
  if (!saved_) run::replace_file(folder_ / kCheckpointFile, to_text(checkpoint_));
  for (const char* name : {"summary.json", "manifest.yaml"}) std::filesystem::remove(folder_ / name);
  next_save_ = WallClock::now() + period_;
}

TrueTime Resumption::before_window(run::Emulation& emulation, TrueTime horizon) {
  if (catching_up_) {
    if (emulation.now() < checkpoint_.reached) return std::min(horizon, checkpoint_.reached);
    catching_up_ = false;
    saved_.reset();
    if (const std::string digest = emulation.result().digest; digest != checkpoint_.digest) {
      throw std::runtime_error(
          fmt::format("the replay has digest {} where the run had {}: is the firmware deterministic?", digest,
                      checkpoint_.digest));
    }
  }
  if (++windows_ % kWindowsPerLookAtClock == 0 && emulation.now() > saved_at_ &&
      WallClock::now() >= next_save_) {
    state_is_due_ = true;
  }
  if (state_is_due_ && emulation.caught_up()) save(emulation);
  return horizon;
}

void Resumption::save(run::Emulation& emulation) {
  // At time zero the manifest says all.
  const bool has_begun = emulation.now() > TrueTime{};
  // One that only notes a fault gives no warning, as the run may well be too short for a replay to matter.
  const bool was_due = std::exchange(state_is_due_, false);
  std::optional<run::SavedRun> saved = has_begun ? emulation.save() : std::nullopt;
  checkpoint_.faults = fault_lines(emulation.manifest());
  // The last state may not know of these faults.
  checkpoint_.state.clear();
  checkpoint_.file_sizes.clear();
  if (saved) {
    node::Archive archive;
    archive(*saved);
    checkpoint_.state = archive.packed();
    const auto note_size = [this](std::string_view name) {
      if (!std::filesystem::exists(folder_ / name)) return;
      sync_to_disk(folder_ / name);
      checkpoint_.file_sizes[std::string(name)] = std::filesystem::file_size(folder_ / name);
    };
    std::ranges::for_each(run::kGrowingFiles, note_size);
    note_size("log.txt");
  } else if (was_due && !std::exchange(told_of_replay_, true)) {
    fmt::print(stderr, "warning: {}, so --resume or a new worker would replay the run from time zero\n",
               why_unsaved(given_).value_or("some firmware cannot be saved"));
  }
  saved_at_ = emulation.now();
  advance_to(emulation.result());
}

void Resumption::on_finish(const run::Result& result) {
  if (result.complete()) {
    std::filesystem::remove(folder_ / kCheckpointFile);
  } else if (result.ending != run::Ending::broken && !catching_up_) {
    advance_to(result);
  }
}

void Resumption::advance_to(const run::Result& result) {
  checkpoint_.reached = TrueTime{result.simulated};
  checkpoint_.digest = result.digest;
  try {
    run::replace_file(folder_ / kCheckpointFile, to_text(checkpoint_));
  } catch (const std::system_error& error) {
    // The results may still fit.
    if (!std::exchange(warned_, true)) fmt::print(stderr, "warning: {}; the last one stays\n", error.what());
  }
  next_save_ = WallClock::now() + period_;
}

}  // namespace magpie::cluster
