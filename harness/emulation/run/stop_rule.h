// A manifest's `stop_when`.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "manifest/manifest.h"
#include "node/messages.h"

namespace magpie::run {

class StopRule {
 public:
  explicit StopRule(const manifest::Manifest& manifest)
      : condition_(manifest.stop_when), powered_(manifest.reporters + 1U) {}

  [[nodiscard]] bool pending() const { return condition_.has_value(); }
  /// Takes every record, in order. True for the one that meets the condition.
  bool met_by(const node::Record& record, bool formed) {
    if (!condition_ || !holds(*condition_, record, formed)) return false;
    condition_.reset();
    return true;
  }

  void archive(auto& archive) { archive(condition_, powered_, powered_count_); }

 private:
  bool holds(manifest::StopCondition condition, const node::Record& record, bool formed) {
    using Power = node::record::PowerChange;
    if (condition == manifest::StopCondition::formed) return formed;
    const auto* change = std::get_if<Power>(&record.what);
    if (change == nullptr) return false;
    if (condition == manifest::StopCondition::first_brownout) return change->kind == Power::Kind::brownout;

    const bool is_reporter = record.device != kSinkId && record.device.value < powered_.size();
    const bool on = change->kind == Power::Kind::boot;
    // A reset leaves the store as it was, so the device is not dark.
    if (!is_reporter || change->kind == Power::Kind::reset || powered_[record.device.value] == on)
      return false;
    powered_[record.device.value] = on;
    return (on ? ++powered_count_ : --powered_count_) == 0;
  }

  std::optional<manifest::StopCondition> condition_;
  std::vector<bool> powered_;  ///< By ID, up to the last reporter.
  std::size_t powered_count_ = 0;
};

}  // namespace magpie::run
