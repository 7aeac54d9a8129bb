#include "campaign/verdict.h"

#include <fmt/core.h>

#include <algorithm>

#include "protocols/registry.h"
#include "run/summary.h"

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

std::optional<std::string> why_not_whole(const manifest::Manifest& manifest, const run::Result& result) {
  // A permanent fault may leave no way to be whole.
  if (has_permanent_fault(manifest)) return {};
  const checker::Promises& promises = protocols::find(manifest.protocol).promises;
  if (promises.forest && result.forest.components != 1) {
    return fmt::format("the reporters are in {} trees", result.forest.components);
  }
  const core::Status& first = result.devices[1].truth.status;
  for (std::size_t id = 2; promises.unique_slots && id < result.devices.size(); ++id) {
    const core::Status& status = result.devices[id].truth.status;
    if (status.epoch != first.epoch || status.issuer != first.issuer) {
      return fmt::format("reporters 1 and {} follow different slot maps", id);
    }
  }
  return {};
}

Measure recovery_measure(const run::Result& result, bool recovered) {
  Nanos longest{};
  TrueTime last_end;
  for (const faults::Outcome& fault : result.faults) {
    if (fault.strikes == 0) continue;
    const TrueTime end = fault.ended.value_or(fault.at);
    longest = std::max(longest, fault.recovery.value_or(TrueTime{result.simulated} - end));
    last_end = std::max(last_end, end);
  }
  if (!recovered) longest = std::max(longest, TrueTime{result.simulated} - last_end);
  return {"recovery_s", to_seconds(longest), !recovered};
}

std::vector<Measure> measure(const run::Result& result, bool recovered) {
  const auto count = [](std::string name, std::uint64_t value) {
    return Measure{std::move(name), static_cast<double>(value)};
  };
  const std::optional<double> ratio = result.delivery_ratio();
  std::vector<Measure> measures{
      {"formation_s", to_seconds(result.formation ? result.formation->time : TrueTime{result.simulated}),
       !result.formation},
      {"delivery_ratio", ratio.value_or(0), !ratio},
      recovery_measure(result, recovered),
      count("opportunities", result.slots.opportunities),
      count("delivered", result.slots.delivered),
      count("readings_taken", result.readings.taken),
      count("readings_delivered", result.readings.delivered),
      count("brownouts", result.events.brownouts),
      count("realignments", result.events.realignments),
      count("invariant_violations", result.violations.count),
      {"consumed_j", result.energy.consumed().joules()},
      {"simulated_s", to_seconds(result.simulated)},
  };
  for (std::size_t cause = 0; cause < checker::kCauses; ++cause) {
    measures.push_back(
        count(fmt::format("lost_{}", checker::kCauseNames[cause]), result.slots.lost.counts[cause]));
  }
  return measures;
}

std::optional<Failure> missed_expectation(const run::Result& result, const Criteria& criteria) {
  const auto missed = [&](const char* tag, std::string what) {
    return Failure{Failure::Kind::expectation, tag, std::move(what), result.simulated};
  };
  if (!result.formation && (criteria.forms || criteria.longest_formation))
    return missed("forms", "it never formed");
  if (result.formation && criteria.longest_formation &&
      result.formation->time > TrueTime{*criteria.longest_formation}) {
    return missed("longest_formation",
                  "it formed after " + run::readable_time(to_seconds(result.formation->time)));
  }
  if (const double ratio = result.delivery_ratio().value_or(0); ratio < criteria.least_delivery.value_or(0)) {
    return missed("least_delivery", fmt::format("it delivered {:.2f}% of its slots", ratio * 100));
  }
  for (const faults::Outcome& fault : result.faults) {
    if (fault.recovery && criteria.longest_recovery && *fault.recovery > *criteria.longest_recovery) {
      return missed("longest_recovery",
                    fmt::format("it took {} to recover from {}",
                                run::readable_time(to_seconds(*fault.recovery)), manifest::name(fault.kind)));
    }
  }
  return {};
}

}  // namespace

std::vector<std::string> measure_names() {
  std::vector<std::string> names;
  for (Measure& each : measure({}, true)) names.push_back(std::move(each.name));
  return names;
}

std::optional<std::string> why_unrecovered(const manifest::Manifest& manifest, const run::Result& result,
                                           std::optional<Nanos> settle) {
  if (!result.formation) return "it never formed";
  TrueTime calm = result.formation->time;
  for (const faults::Outcome& fault : result.faults) {
    if (fault.strikes == 0) continue;
    if (!fault.recovery) {
      return fmt::format("some reporter never delivered after the {} at {}", manifest::name(fault.kind),
                         run::readable_time(to_seconds(fault.at)));
    }
    calm = std::max(calm, fault.ended.value_or(fault.at) + *fault.recovery);
  }
  if (auto flaw = why_not_whole(manifest, result)) return flaw;
  if (!settle) return {};

  const TrueTime since =
      std::max(std::max(calm, faults_end(manifest)) + *settle, TrueTime{result.simulated - *settle});
  if (since > TrueTime{result.simulated}) return "the run ended before it could settle";
  for (std::size_t id = 1; id < result.devices.size(); ++id) {
    const run::DeviceResult& reporter = result.devices[id];
    if (!reporter.truth.in_outage && reporter.slots.last_delivered < since) {
      return fmt::format("reporter {} stopped delivering", id);
    }
  }
  return {};
}

Verdict judge(const manifest::Manifest& manifest, const run::Result& result, const Criteria& criteria) {
  if (result.ending == run::Ending::broken) {
    return {.failure = Failure{Failure::Kind::crash, "", result.error, result.simulated}};
  }
  const std::optional<std::string> flaw = why_unrecovered(manifest, result, criteria.settle);
  Verdict verdict{result.digest, measure(result, !flaw), missed_expectation(result, criteria)};

  const bool must_recover = criteria.recovers || criteria.longest_recovery;
  const bool faults_ended = !manifest.faults.empty() && !has_permanent_fault(manifest) &&
                            faults_end(manifest) < TrueTime{result.simulated};
  if (!result.violations.first.empty()) {
    const checker::Violation& first = result.violations.first.front();
    verdict.failure = {Failure::Kind::violation, std::string(checker::name(first.rule)), run::describe(first),
                       first.time.time_since_epoch()};
  } else if (flaw && (must_recover || (faults_ended && !verdict.failure))) {
    verdict.failure = {Failure::Kind::unrecovered, "", *flaw, result.simulated, must_recover};
  }
  return verdict;
}

}  // namespace magpie::campaign
