#include "report/state_series.h"

#include <algorithm>
#include <utility>

namespace magpie::report {

void StateSeries::Level::absorb(Level later) {
  if (!later.empty()) *this = {std::min(low, later.low), std::max(high, later.high), later.last};
}

StateSeries::StateSeries(const manifest::Manifest& manifest)
    : reporters_(manifest.reporters + 1U), at_start_{manifest.reporters}, counts_(at_start_) {
  // The sinks are a component only while they have children.
  reporters_.front().counted[kComponents] = false;
  forming_.start({}, std::chrono::milliseconds{10});
  whole_run_.start_to_fill(manifest.duration);
}

void StateSeries::add(const node::Record& record, const checker::Checker& checker) {
  const bool status_changed = std::holds_alternative<node::record::StatusChange>(record.what);
  if (!status_changed && !std::holds_alternative<node::record::PowerChange>(record.what)) return;
  formed_ = checker.formation().has_value();
  if (checker.truth().is_sink(record.device)) {
    const auto& children = checker.truth()[record.device].status.children;
    if (!status_changed || (children == core::Status{}.children && !reporters_.front().counted[kComponents]))
      return;
    for (std::size_t id = 1; id < reporters_.size(); ++id)
      follow_edge(record.time, {static_cast<std::uint16_t>(id)}, checker.truth());
    return;
  }

  const checker::DeviceTruth& truth = checker.truth()[record.device];
  Reporter& reporter = reporters_[record.device.value];
  count(record.time, reporter, kPowered, truth.powered);
  count(record.time, reporter, kWithSlot, truth.status.slot != 0);
  count(record.time, reporter, kWithTime, truth.status.time_valid || truth.status.keeps_time);
  if (!status_changed) return;
  // An edge needs both of its ends, so this may make or break one to any former or present child.
  follow_edge(record.time, record.device, checker.truth());
  if (reporter.children == truth.status.children) return;
  for (const auto& children :
       {std::exchange(reporter.children, truth.status.children), truth.status.children}) {
    for (const NodeId child : children) follow_edge(record.time, child, checker.truth());
  }
}

void StateSeries::follow_edge(TrueTime time, NodeId child, const checker::Truth& truth) {
  if (child == kSinkId || child.value >= reporters_.size()) return;
  Reporter& reporter = reporters_[child.value];
  const NodeId parent = truth.confirmed_parent(child);
  const bool below_a_sink = checker::hangs_from_a_sink(truth, child);
  if (std::exchange(reporter.parent, parent) != parent) reporter.joined = time;
  count(time, reporter, kComponents, parent == NodeId{} && !below_a_sink);
  if (std::exchange(reporter.below_a_sink, below_a_sink) == below_a_sink) return;
  count(time, reporters_.front(), kComponents,
        std::any_of(reporters_.begin(), reporters_.end(),
                    [](const Reporter& each) { return each.below_a_sink; }));
}

void StateSeries::count(TrueTime time, Reporter& reporter, Row row, bool counted) {
  if (std::exchange(reporter.counted[row], counted) == counted) return;
  const std::uint16_t before = counts_[row];
  const std::uint16_t after = counted ? ++counts_[row] : --counts_[row];
  const Level change{std::min(before, after), std::max(before, after), after};
  whole_run_.at(time, row).absorb(change);
  if (!formed_) forming_.at(time, row).absorb(change);
}

void StateSeries::write_levels(JsonText& json, const Columns<Level>& levels, bool worst) const {
  constexpr std::array<std::string_view, kRows> kNames{"components", "with_slot", "with_time", "powered"};
  json.object([&] {
    json.field("start_s", levels.origin()).field("step_s", levels.width());
    for (std::size_t row = 0; row < kRows; ++row) {
      std::uint16_t last = at_start_[row];
      json.field(kNames[row], levels.row(row, [&](Level level) {
        if (level.empty()) return last;
        last = level.last;
        if (!worst) return last;
        return row == kComponents ? level.high : level.low;
      }));
    }
  });
}

void StateSeries::write(JsonText& json, TrueTime end, const checker::Checker& checker) {
  forming_.close(checker.formation() ? checker.formation()->time + Nanos{1} : end);
  whole_run_.close(end);
  write_levels(json.key("formation"), forming_, false);
  write_levels(json.key("state"), whole_run_, true);
  json.key("edges").list([&] {
    for (std::size_t id = 1; id < reporters_.size(); ++id) {
      if (reporters_[id].parent == NodeId{}) continue;
      json.list([&] {
        json.value(id);
        json.value(reporters_[id].parent);
        json.value(reporters_[id].joined);
      });
    }
  });
}

}  // namespace magpie::report
