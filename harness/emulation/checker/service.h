// What the user got, against what the manifest asked for.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string_view>
#include <vector>

#include "checker/distribution.h"
#include "checker/reading_counter.h"

namespace magpie::checker {

/// Why no reading of a period arrived.
enum class Missing : std::uint8_t {
  dark,          ///< It took none, and had no power for some of the period.
  not_joined,    ///< It was not part of the network.
  out_of_reach,  ///< No sink could hear it.
  lost,          ///< It took one, which it no longer holds.
  queued,        ///< It took one, which it still holds.
  skipped,       ///< It took none, though it was powered and joined.
};
inline constexpr std::array<std::string_view, 6> kMissingNames{"dark", "not_joined", "out_of_reach",
                                                               "lost", "queued",     "skipped"};

inline std::optional<double> share_of(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? std::nullopt : std::optional{static_cast<double>(part) / static_cast<double>(whole)};
}

/// (Reporter, period) pairs. Each is met, or missing for one reason.
struct Periods {
  std::uint64_t met = 0;
  std::array<std::uint64_t, kMissingNames.size()> missing{};

  std::uint64_t& operator[](Missing why) { return missing[static_cast<std::size_t>(why)]; }
  std::uint64_t operator[](Missing why) const { return missing[static_cast<std::size_t>(why)]; }
  [[nodiscard]] std::uint64_t due() const { return std::accumulate(missing.begin(), missing.end(), met); }
  [[nodiscard]] std::optional<double> yield() const { return share_of(met, due()); }
};

struct Yields {
  Periods all;
  Periods lit;  ///< Those that lie wholly inside the reporter's hours.
};

struct WorstReporter {
  NodeId id;
  double yield = 0;
};

struct AlarmCounts {
  std::uint64_t raised = 0, in_time = 0;
};

/// Over the whole run, or from `reporting.judge_from` on: of the periods that start, and the readings that
/// were taken, in that span.
struct ServiceSpan {
  TrueTime from;
  Yields periods;
  std::optional<WorstReporter> worst, worst_lit;  ///< The lowest ID among equals.

  std::uint64_t arrived = 0;  ///< Readings.
  std::uint64_t prompt = 0;   ///< Those that arrived within three periods.
  std::uint64_t stated = 0;   ///< Those that came with an age.
  std::uint64_t right = 0;    ///< Those whose stated time was within kRightTime.
  std::optional<Quantiles> latency;
  AlarmCounts alarms;

  [[nodiscard]] std::optional<double> prompt_share() const { return share_of(prompt, arrived); }
  [[nodiscard]] std::optional<double> right_time_share() const { return share_of(right, arrived); }
};

struct ReporterService {
  NodeId id;
  ReadingAccount readings;
  Yields whole, judged;
  bool in_reach = true;  ///< Of some sink at the end, directly or through relays.
};

/// By when half, 95% and all of the reporters had been heard, each counted from its installation. Nothing if
/// fewer ever were.
struct FirstHeard {
  std::optional<Nanos> p50, p95, all;
};

struct Service {
  std::optional<Nanos> period;  ///< Without one, no period is due.
  std::size_t reporters_heard = 0;
  FirstHeard first_heard;
  FirstHeard first_heard_lit;  ///< Counting only each reporter's lit hours.
  /// Readings that arrived, for each reporter and hour of the run.
  double least_per_hour = 0, median_per_hour = 0;
  /// Of the least yield; without any, of the fewest readings.
  NodeId worst_reporter;
  ServiceSpan whole;
  std::optional<ServiceSpan> judged;
  std::vector<ReporterService> reporters;  ///< By ID, from 1.
};

}  // namespace magpie::checker
