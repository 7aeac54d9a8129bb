#include "campaign/verdict.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/ids.h"
#include "protocols/registry.h"
#include "results/summary.h"
#include "run/emulate.h"

namespace magpie::campaign {
namespace {

bool is_permanent(const manifest::Fault& fault) { return fault.lasts() && !fault.length; }

/// When the last fault has done all that it will do.
TrueTime faults_end(const manifest::Manifest& manifest) {
  TrueTime end;
  for (const manifest::Fault& fault : manifest.faults) {
    if (fault.repeat != manifest::Fault::Repeat::once && !fault.until) return kEndOfTime;
    end = std::max(end, TrueTime{fault.until.value_or(fault.at) + fault.length.value_or(fault.over)});
  }
  return end;
}

bool has_permanent_fault(const manifest::Manifest& manifest) {
  return std::any_of(manifest.faults.begin(), manifest.faults.end(), is_permanent);
}

/// A network has not shown that it settles until it has come through the dark, where the run is long enough.
TrueTime first_dawn(const manifest::Manifest& manifest, Nanos settle) {
  const node::Hours& hours = manifest.exposure.hours;
  if (hours.always()) return {};
  const TrueTime change = hours.next_change({});
  const TrueTime dawn = hours.lit({}) ? hours.next_change(change) : change;
  return dawn + settle <= TrueTime{manifest.duration} ? dawn : TrueTime{};
}

std::optional<TrueTime> last_delivery(const run::Result& result, std::size_t id) {
  if (result.has_slots() && !result.service.period) return result.devices[id].slots.last_delivered;
  return result.service.reporters[id - 1].readings.last_heard;
}

std::optional<std::string> why_not_whole(const manifest::Manifest& manifest, const run::Result& result) {
  // A permanent fault may leave no way to be whole.
  if (has_permanent_fault(manifest)) return {};
  return protocols::find(manifest).results->why_not_whole(manifest, result);
}

std::optional<std::string> missed_limit(const Verdict& verdict, const Expectations::Limit& limit) {
  const std::optional<Measure> found = verdict.find(limit.measure);
  if (!found) return fmt::format("this run has no {} to hold to {}", limit.measure, limit.key);
  if (!found->censored && (limit.is_least() ? found->value >= limit.value : found->value <= limit.value))
    return {};
  return fmt::format("{} is {}, and {} is {:g}", found->name,
                     found->censored ? "censored" : fmt::format("{:g}", found->value), limit.key,
                     limit.value);
}

/// In words without figures, so that a campaign can count the runs that share one.
std::vector<std::string> run_warnings(const run::Result& result, const run::Sustainability& outlook) {
  std::vector<std::string> warnings;
  if (result.airtime.devices_over > 0)
    warnings.emplace_back("a device sent for longer than the duty cycle allows");
  if (!outlook.holds())
    warnings.emplace_back("the result leans on a first charge that the harvest does not make good");
  if (result.warnings.count > 0)
    warnings.emplace_back("a reporter that could have delivered stayed apart for too long");
  return warnings;
}

std::optional<Failure> missed_expectation(const run::Result& result, const Verdict& verdict,
                                          const Expectations& expected, const run::Sustainability& outlook) {
  const auto missed = [&](std::string_view key, std::string what) {
    return Failure{Failure::Kind::expectation, std::string(key), std::move(what), result.simulated};
  };
  if (expected.forms && !result.formation) return missed("forms", "it never formed");
  for (const Expectations::Limit& limit : expected.limits) {
    if (auto what = missed_limit(verdict, limit)) return missed(limit.key, std::move(*what));
  }
  if (expected.sustainable.value_or(false) && !outlook.holds())
    return missed("sustainable", "it is not sustainable: it leans on the first charge of " +
                                     manifest::name_ids("device", outlook.leaning()));
  return {};
}

}  // namespace

std::optional<Measure> Verdict::find(std::string_view measure) const {
  for (const Measure& each : is_named_measure(measure) ? named : measures) {
    if (each.known && each.name == measure) return each;
  }
  if (could_count && firmware_name_in(measure)) return Measure{std::string(measure)};
  return {};
}

std::optional<std::string> why_unrecovered(const manifest::Manifest& manifest, const run::Result& result,
                                           std::optional<Nanos> settle) {
  if (result.has_slots() && !result.formation) return "it never formed";
  if (!result.formation && !result.continuity.all_delivering) return "some reporter was never heard";
  TrueTime calm = result.formation ? result.formation->time : *result.continuity.all_delivering;
  for (const faults::Outcome& fault : result.faults) {
    if (fault.strikes == 0) continue;
    if (fault.in_force && !fault.ended) {
      return fmt::format("the run ended before the {} at {} did", manifest::name(fault.kind),
                         run::readable_time(to_seconds(fault.at)));
    }
    if (!fault.recovery) {
      return fmt::format("some reporter never delivered a reading taken after the {} at {}",
                         manifest::name(fault.kind), run::readable_time(to_seconds(fault.at)));
    }
    calm = std::max(calm, fault.ended.value_or(fault.at) + *fault.recovery);
  }
  if (auto flaw = why_not_whole(manifest, result)) return flaw;
  if (!settle) return {};

  if (faults_end(manifest) == kEndOfTime) return "the run ended before it could settle";
  const TrueTime since =
      std::max(std::max({calm, faults_end(manifest), first_dawn(manifest, *settle)}) + *settle,
               TrueTime{result.simulated - *settle});
  if (since > TrueTime{result.simulated}) return "the run ended before it could settle";
  for (std::size_t id = 1; id <= manifest.reporters; ++id) {
    if (!result.devices[id].truth.in_outage && last_delivery(result, id) < since) {
      return fmt::format("reporter {} stopped delivering", id);
    }
  }
  return {};
}

Verdict judge(const manifest::Manifest& manifest, const run::Result& result, const RunCounter& counted,
              std::optional<Nanos> settle, const Expectations& expected) {
  if (result.ending == run::Ending::broken) {
    return {.failure = Failure{Failure::Kind::crash, "", result.error, result.simulated}};
  }
  const std::optional<std::string> flaw = why_unrecovered(manifest, result, settle);
  const run::Sustainability outlook = run::sustainability_of(manifest, result);
  Verdict verdict{result.digest, measure(result, counted, !flaw, outlook)};
  verdict.worst_reporter = result.service.worst_reporter;
  verdict.named = named_measures(manifest, result);
  verdict.could_count =
      !run::all_linked(manifest) || !result.firmware.counters.empty() || !result.firmware.states.empty();
  verdict.warnings = run_warnings(result, outlook);
  verdict.failure = missed_expectation(result, verdict, expected, outlook);

  const bool faults_ended = !manifest.faults.empty() && !has_permanent_fault(manifest) &&
                            faults_end(manifest) < TrueTime{result.simulated};
  if (!result.violations.first.empty()) {
    const checker::Violation& first = result.violations.first.front();
    verdict.failure = {Failure::Kind::violation, std::string(checker::name(first.rule)), run::describe(first),
                       first.time.time_since_epoch()};
  } else if (flaw && (expected.recovers || (faults_ended && !verdict.failure))) {
    verdict.failure = {Failure::Kind::unrecovered, "", *flaw, result.simulated, expected.recovers};
  }
  return verdict;
}

}  // namespace magpie::campaign
