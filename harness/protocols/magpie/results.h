// MagPie's part of the results: formation, the tree, slots and clocks.
#pragma once

#include "outcome/protocol_results.h"

namespace magpie::protocols {

class MagpieResults final : public run::ProtocolResults {
 public:
  void add_to_summary(nlohmann::ordered_json& summary, const manifest::Manifest& manifest,
                      const run::Result& result) const override;
  [[nodiscard]] run::SummaryRows rows(const manifest::Manifest& manifest,
                                      const run::Result& result) const override;
  [[nodiscard]] std::optional<std::string> cost_of(const faults::Outcome& fault,
                                                   const run::Result& result) const override;
  [[nodiscard]] std::optional<std::string> progress(const checker::Checker& checker) const override;
  [[nodiscard]] std::optional<std::string> why_not_whole(const manifest::Manifest& manifest,
                                                         const run::Result& result) const override;
};

}  // namespace magpie::protocols
