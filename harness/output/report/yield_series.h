// Each reporter's periods that were met, hour by hour; without a period, its readings that arrived.
#pragma once

#include <cstdint>
#include <vector>

#include "checker/checker.h"
#include "report/columns.h"
#include "report/json_text.h"

namespace magpie::report {

class YieldSeries {
 public:
  explicit YieldSeries(const manifest::Manifest& manifest);

  /// After each record.
  void add(const checker::Checker& checker);
  void write(JsonText& json, TrueTime end, const manifest::Manifest& manifest);

  void archive(auto& archive) { archive(cells_, latest_met_); }

 private:
  struct Count {
    std::uint32_t value = 0;
    void absorb(Count later) { value += later.value; }
  };

  void write_light(JsonText& json, std::size_t columns, TrueTime end,
                   const manifest::Manifest& manifest) const;

  Nanos period_;  ///< Zero without one.
  Columns<Count> cells_;
  std::vector<TrueTime> latest_met_;  ///< The start of that period, by reporter.
};

}  // namespace magpie::report
