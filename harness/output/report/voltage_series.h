// The lowest and the highest voltage seen at each device, column by column.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "manifest/manifest.h"
#include "node/messages.h"
#include "report/columns.h"
#include "report/json_text.h"

namespace magpie::report {

class VoltageSeries {
 public:
  explicit VoltageSeries(const manifest::Manifest& manifest);

  void add(const node::Record& record);
  void add(TrueTime time, NodeId device, core::Millivolts voltage) {
    bands_.at(time, device.value).absorb({voltage.value, voltage.value});
  }
  void write(JsonText& json, TrueTime end, const manifest::Manifest& manifest);

  void archive(auto& archive) { archive(bands_, brownouts_); }

 private:
  struct Band {
    std::uint16_t low = UINT16_MAX;
    std::uint16_t high = 0;

    [[nodiscard]] bool empty() const { return low > high; }
    void absorb(Band later) {
      low = std::min(low, later.low);
      high = std::max(high, later.high);
    }
  };

  Columns<Band> bands_;
  std::vector<std::uint64_t> brownouts_;
};

}  // namespace magpie::report
