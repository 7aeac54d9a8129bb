// How the network came together and held together: its merge edges, and how many reporters were ready.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "checker/checker.h"
#include "report/columns.h"
#include "report/json_text.h"

namespace magpie::report {

class StateSeries {
 public:
  explicit StateSeries(const manifest::Manifest& manifest);

  /// The checker has already seen the record.
  void add(const node::Record& record, const checker::Checker& checker);
  void write(JsonText& json, TrueTime end, const checker::Checker& checker);

  void archive(auto& archive) { archive(reporters_, at_start_, counts_, formed_, forming_, whole_run_); }

 private:
  enum Row : std::uint8_t { kComponents, kWithSlot, kWithTime, kPowered, kRows };
  /// The values that a count took within one column.
  struct Level {
    std::uint16_t low = UINT16_MAX;
    std::uint16_t high = 0;
    std::uint16_t last = 0;

    [[nodiscard]] bool empty() const { return low > high; }
    void absorb(Level later);
  };
  struct Reporter {
    std::array<bool, kRows> counted{true};
    std::array<NodeId, core::kMaxNeighbours> children{};
    NodeId parent;
    bool below_a_sink = false;
    TrueTime joined;
  };

  void count(TrueTime time, Reporter& reporter, Row row, bool counted);
  void follow_edge(TrueTime time, NodeId child, const checker::Truth& truth);
  void write_levels(JsonText& json, const Columns<Level>& levels, bool worst) const;

  std::vector<Reporter> reporters_;  ///< By ID; the first stands for the sinks.
  std::array<std::uint16_t, kRows> at_start_{};
  std::array<std::uint16_t, kRows> counts_{};
  bool formed_ = false;
  /// Formation may be the first minute of a day, so it has columns of its own.
  Columns<Level> forming_{kRows, kMostColumns};
  Columns<Level> whole_run_{kRows, kMostColumns};
};

}  // namespace magpie::report
