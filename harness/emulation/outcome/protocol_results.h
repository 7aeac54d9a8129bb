// The part of the results that a protocol's registration supplies.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "manifest/manifest.h"
#include "outcome/result.h"
#include "outcome/wording.h"

namespace magpie::run {

class ProtocolResults {
 public:
  virtual ~ProtocolResults() = default;

  /// `summary` is summary.json with all the general keys.
  virtual void add_to_summary(nlohmann::ordered_json& summary, const manifest::Manifest& manifest,
                              const Result& result) const = 0;
  /// For the closing summary, after the readings.
  [[nodiscard]] virtual SummaryRows rows(const manifest::Manifest& manifest, const Result& result) const = 0;
  /// What a fault cost, in a few words of the protocol's own.
  [[nodiscard]] virtual std::optional<std::string> cost_of(const faults::Outcome& fault,
                                                           const Result& result) const = 0;
  /// For the progress bar, while there is more to tell than the count of readings.
  [[nodiscard]] virtual std::optional<std::string> progress(const checker::Checker& checker) const = 0;
  /// For campaigns: how the network has ended in pieces, although its reporters may deliver.
  [[nodiscard]] virtual std::optional<std::string> why_not_whole(const manifest::Manifest& manifest,
                                                                 const Result& result) const = 0;
};

}  // namespace magpie::run
