#include "results/session.h"

#include <fmt/core.h>

#include "results/progress.h"
#include "results/result_files.h"
#include "results/summary.h"
#include "run/emulate.h"
#include "run/interrupt.h"

namespace magpie::run {

int exit_status(const Result& result) {
  if (result.ending == Ending::interrupted) return 130;
  if (result.ending == Ending::broken) return 3;
  return result.violations.count > 0 ? 1 : 0;
}

int run_into(const OutputDirectory& out, const manifest::Manifest& manifest,
             std::span<node::Shard* const> shards, Hooks hooks) {
  catch_interrupts();
  ResultFiles files(out.path());
  StopOnInterrupt interrupt;
  RunProgress progress;
  hooks.observers.insert(hooks.observers.begin(), &files);
  hooks.controls.insert(hooks.controls.begin(), {&interrupt, &progress});

  const Result result = emulate(manifest, shards, hooks);
  progress.clear();
  if (result.ending == Ending::broken) fmt::print(stderr, "error: {}\n", result.error);
  const std::filesystem::path report = out.path() / "report.html";
  fmt::print("{}  {:<11}{}\n", closing_summary(manifest, result), "Results",
             (std::filesystem::exists(report) ? report : out.path()).string());
  return exit_status(result);
}

}  // namespace magpie::run
