#include "campaign/trial.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "campaign/child.h"
#include "campaign/shrink.h"
#include "run/emulate.h"

namespace magpie::campaign {
namespace {

constexpr Nanos kStopCheckPeriod = std::chrono::seconds{10};

Verdict emulate_apart(const manifest::Manifest& manifest, const Plan& plan, const Expectations& expected,
                      bool stop_at_violation) {
  Child child([&] {
    ::alarm(static_cast<unsigned>(std::chrono::ceil<std::chrono::seconds>(plan.timeout).count()));
    const std::optional<Nanos>& settle = plan.criteria.settle;
    run::StopWhen stop(kStopCheckPeriod, [&](const run::Emulation& emulation) {
      if (stop_at_violation && emulation.checker().violations().count > 0) return true;
      if (plan.criteria.window && emulation.now() < plan.criteria.window->until) return false;
      return settle && !why_unrecovered(manifest, emulation.result(), settle);
    });
    WindowCounter window(plan.criteria.window.value_or(Window{}));
    const run::Result result = run::emulate(manifest, {{&window}, {&stop}});
    return encode({.verdict = judge(manifest, result, window, settle, expected)});
  });
  const Child::Ending ending = child.finish();
  const std::optional<Row> row = ending.ok ? decode_row(ending.output) : std::nullopt;
  return row ? row->verdict : broken_verdict(ending.signal, ending.output);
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

}  // namespace

Verdict broken_verdict(int signal, const std::string& message) {
  if (signal == SIGALRM)
    return {.failure = Failure{Failure::Kind::timeout, "", "it ran past the campaign's timeout"}};
  const std::string what = signal != 0 ? fmt::format("it was killed: {}", ::sigdescr_np(signal)) : message;
  return {.failure = Failure{Failure::Kind::crash, "", what}};
}

Row perform_run(const Plan& plan, std::size_t run, bool shrinking) {
  manifest::Manifest manifest = plan.manifest_of(run);
  const Expectations expected = plan.expected_of(plan.point_of(run));
  Row row{.run = run,
          .verdict = emulate_apart(manifest, plan, expected, false),
          .faults = manifest.faults.size()};
  if (!row.verdict.failure) return row;

  Failure shown = *row.verdict.failure;
  if (shrinking && shown.kind != Failure::Kind::expectation && shown.kind != Failure::Kind::timeout) {
    manifest = shrink(std::move(manifest), [&](const manifest::Manifest& smaller) {
      const std::optional<Failure> failure = emulate_apart(smaller, plan, expected, true).failure;
      if (!failure || failure->kind != shown.kind || failure->tag != shown.tag) return false;
      shown = *failure;
      return true;
    });
  }
  cut_short(manifest, shown);
  std::replace_if(
      shown.what.begin(), shown.what.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  row.faults_kept = manifest.faults.size();
  row.reproducer = fmt::format("# {}: {}\n# Replay: magpie run run-{}.yaml --out run-{}\n{}",
                               name(shown.kind), shown.what, run, run, brief_yaml(manifest));
  return row;
}

}  // namespace magpie::campaign
