#include "campaign/trial.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstring>

#include "campaign/child.h"
#include "campaign/expectations.h"
#include "campaign/shrink.h"
#include "campaign/tally.h"
#include "report/recorder.h"
#include "results/firmware_log.h"
#include "results/library_copies.h"
#include "results/result_files.h"
#include "run/emulate.h"
#include "run/forewarnings.h"
#include "text/version.h"

namespace magpie::campaign {
namespace {

constexpr Nanos kStopCheckPeriod = std::chrono::seconds{10};

void limit_wall_time(const Plan& plan) {
  ::alarm(static_cast<unsigned>(std::chrono::ceil<std::chrono::seconds>(plan.timeout).count()));
}

/// The observers that write a run's own results, as `magpie run` has them.
struct KeptResults {
  explicit KeptResults(const std::filesystem::path& folder)
      : files(folder), log(folder, {}), recorder(folder) {
    std::filesystem::create_directories(folder);
  }
  run::ResultFiles files;
  run::FirmwareLog log;
  report::Recorder recorder;
};

struct Attempt {
  bool stops_at_violation = false;
  std::optional<std::filesystem::path> results;
};

Verdict emulate_apart(const manifest::Manifest& manifest, const Plan& plan, const Expectations& expected,
                      const Attempt& attempt) {
  Child child([&] {
    limit_wall_time(plan);
    const std::optional<Nanos>& settle = plan.criteria.settle;
    TrueTime earliest_stop = plan.criteria.window ? plan.criteria.window->until : TrueTime{};
    if (expected.bounds_the_duty_cycle()) earliest_stop = std::max(earliest_stop, TrueTime{checker::kHour});
    run::StopWhen stop(std::max(kStopCheckPeriod, manifest.report_every.value_or(Nanos{})),
                       [&](const run::Emulation& emulation) {
                         if (attempt.stops_at_violation && emulation.checker().violations().count > 0)
                           return true;
                         return settle && emulation.now() >= earliest_stop &&
                                !why_unrecovered(manifest, emulation.result(), settle);
                       });
    RunCounter counted(plan.criteria.window.value_or(Window{}));
    run::Hooks hooks{{&counted}, {&stop}};
    std::optional<KeptResults> kept;
    if (attempt.results) {
      kept.emplace(*attempt.results);
      hooks.observers.insert(hooks.observers.end(), {&kept->files, &kept->log, &kept->recorder});
    }
    const run::Result result = run::emulate(manifest, hooks);
    return encode({.verdict = judge(manifest, result, counted, settle, expected)});
  });
  const Child::Ending ending = child.finish();
  const std::optional<Row> row = ending.ok ? decode_row(ending.output) : std::nullopt;
  return row ? row->verdict : broken_verdict(ending.signal, ending.output);
}

/// The run itself, with its warnings, and its results if they are to be kept.
Verdict first_attempt(manifest::Manifest manifest, const Plan& plan, const Expectations& expected,
                      const std::filesystem::path& results) {
  const std::vector<std::string> foreseen = run::forewarnings(manifest);
  manifest.warnings.insert(manifest.warnings.end(), foreseen.begin(), foreseen.end());
  // An attempt that was killed may have left some.
  std::filesystem::remove_all(results);
  Verdict verdict = emulate_apart(
      manifest, plan, expected, {.results = plan.keep == Keep::none ? std::nullopt : std::optional{results}});
  if (plan.keep == Keep::failed && !verdict.failure) std::filesystem::remove_all(results);
  verdict.warnings.insert(verdict.warnings.end(), manifest.warnings.begin(), manifest.warnings.end());
  return verdict;
}

/// Ends it at the whole second after `time`, or at `time` itself if the run stopped there.
void cut_short(manifest::Manifest& manifest, const Failure& failure) {
  if (failure.broke()) return;
  Nanos end = failure.time;
  if (failure.kind == Failure::Kind::violation)
    end = std::chrono::floor<std::chrono::seconds>(end) + std::chrono::seconds{1};
  manifest.duration = std::min(manifest.duration, end);
  std::erase_if(manifest.faults, [&](const manifest::Fault& fault) { return fault.at > manifest.duration; });
}

/// Makes the manifest expect what this run missed, so that `magpie run` fails on it too.
void state_expectation(manifest::Manifest& manifest, const Failure& failure, Goal goal) {
  if (failure.kind == Failure::Kind::unrecovered) {
    goal = {{.recovers = true}, {goal.criteria.settle}};
  } else if (failure.kind != Failure::Kind::expectation) {
    return;
  }
  manifest.expect = write_goal(goal);
}

std::string site_line(const Traits& traits) {
  std::string names;
  for (const Trait trait : traits) names.append(" ").append(kTraitNames.at(static_cast<std::size_t>(trait)));
  return names.empty() ? "" : "# Of its random site:" + names + "\n";
}

}  // namespace

std::optional<bool> repeats(const Plan& plan, const Row& row) {
  const manifest::Manifest manifest = plan.manifest_of(row.run);
  if (manifest.faults.size() != row.faults) return false;
  const core::Extensions& extensions = manifest.settings.extensions;
  const std::optional<Measure> simulated = row.verdict.find("simulated_s");
  if (!simulated || extensions.reliable || extensions.membership || extensions.adaptive) return {};
  Child child([&] {
    limit_wall_time(plan);
    // It stops where it once settled, whatever counts as settled now.
    const Nanos end{std::llround(simulated->value * 1e9)};
    run::StopWhen stop(std::max(end, kStopCheckPeriod), [&](const run::Emulation&) {
      return plan.criteria.settle && end < manifest.duration;
    });
    return run::emulate(manifest, {.controls = {&stop}}).digest;
  });
  const Child::Ending ending = child.finish();
  return ending.ok ? std::optional{ending.output == row.verdict.digest} : std::nullopt;
}

Verdict broken_verdict(int signal, const std::string& message) {
  if (signal == SIGALRM)
    return {.failure = Failure{Failure::Kind::timeout, "", "it ran past the campaign's timeout"}};
  const std::string what = signal != 0 ? fmt::format("it was killed: {}", ::sigdescr_np(signal)) : message;
  return {.failure = Failure{Failure::Kind::crash, "", what}};
}

Row perform_run(const Plan& plan, std::size_t run, bool shrinking, const std::filesystem::path& out) {
  manifest::Manifest manifest = plan.manifest_of(run);
  const Expectations expected = plan.expected_of(plan.point_of(run));
  Row row{.run = run,
          .verdict = first_attempt(manifest, plan, expected, out / kept_results_path(run)),
          .faults = manifest.faults.size()};
  if (!row.verdict.failure) return row;

  Failure shown = *row.verdict.failure;
  Traits traits = plan.traits_of(run);
  // A search expects to miss on one side, and such a run is no bug.
  const bool is_bug = shown.kind == Failure::Kind::violation || shown.kind == Failure::Kind::crash ||
                      (shown.kind == Failure::Kind::unrecovered && !plan.searching);
  if (shrinking && is_bug) {
    const auto fails_alike = [&](const manifest::Manifest& smaller) {
      const std::optional<Failure> failure =
          emulate_apart(smaller, plan, expected, {.stops_at_violation = true}).failure;
      if (!failure || failure->kind != shown.kind || failure->tag != shown.tag) return false;
      shown = *failure;
      return true;
    };
    const auto site_with = [&](const Traits& kept) { return plan.site_of(run, kept); };
    manifest = shrink(std::move(manifest), fails_alike);
    if (shrink_site(manifest, traits, site_with, fails_alike))
      manifest = shrink(std::move(manifest), fails_alike);
  }
  cut_short(manifest, shown);
  state_expectation(manifest, shown, {expected, plan.criteria});
  shown.what.resize(std::min(shown.what.find('\n'), shown.what.size()));
  std::replace_if(
      shown.what.begin(), shown.what.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  run::keep_libraries((out / reproducer_path(row)).parent_path(), manifest.libraries);
  row.faults_kept = manifest.faults.size();
  row.reproducer = fmt::format(
      "# {}: {}\n# Replay: magpie run run-{}.yaml --out run-{}\n# Found by magpie {}\n{}{}", name(shown.kind),
      shown.what, run, run, text::program_version(), site_line(traits), brief_yaml(manifest));
  return row;
}

}  // namespace magpie::campaign
