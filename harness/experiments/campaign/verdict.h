// What a campaign keeps of one run, and whether that run failed.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/criteria.h"
#include "campaign/measures.h"
#include "manifest/manifest.h"
#include "outcome/result.h"

namespace magpie::campaign {

struct Failure {
  enum class Kind : std::uint8_t { violation, unrecovered, expectation, crash, timeout };
  Kind kind{};
  std::string tag;  ///< The rule or the expectation. Failures of one kind and tag count as the same.
  std::string what;
  Nanos time{};       ///< When it showed.
  bool fatal = true;  ///< Otherwise, it failed to recover and nobody said that it must.

  [[nodiscard]] bool broke() const { return kind == Kind::crash || kind == Kind::timeout; }
  /// It kept every rule, and fell short of what was asked.
  [[nodiscard]] bool is_miss() const { return kind == Kind::unrecovered || kind == Kind::expectation; }
};
inline constexpr std::array<std::string_view, 5> kFailureNames{"violation", "unrecovered", "expectation",
                                                               "crash", "timeout"};
constexpr std::string_view name(Failure::Kind kind) { return kFailureNames[static_cast<std::size_t>(kind)]; }

struct Verdict {
  std::string digest;
  std::vector<Measure> measures;  ///< Empty if the run broke; otherwise as measure_names lists them.
  std::optional<Failure> failure;
  std::optional<NodeId> worst_reporter;
  std::vector<Measure> named;
  /// Its firmware could have counted, so a counter or a state that `named` lacks is zero.
  bool could_count = false;
  std::vector<std::string> warnings;

  /// Nothing unless it is known.
  [[nodiscard]] std::optional<Measure> find(std::string_view measure) const;
};

/// Why the network has not recovered from its faults; nothing if it has.
std::optional<std::string> why_unrecovered(const manifest::Manifest& manifest, const run::Result& result,
                                           std::optional<Nanos> settle);
Verdict judge(const manifest::Manifest& manifest, const run::Result& result, const RunCounter& counted,
              std::optional<Nanos> settle, const Expectations& expected);

}  // namespace magpie::campaign
