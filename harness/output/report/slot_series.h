// What became of the slots: for the network and for each reporter, round by round.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "checker/schedule.h"
#include "report/columns.h"
#include "report/json_text.h"

namespace magpie::report {

/// One reporter's slots in one column.
struct SlotCell {
  std::uint32_t delivered = 0;
  std::uint32_t lost = 0;
  /// A running vote (Boyer and Moore): the cause of more than half of the losses, if there is one.
  std::uint32_t lead : 27 = 0;
  std::uint32_t cause : 5 = 0;

  void absorb(const SlotCell& later);
};

class SlotSeries {
 public:
  explicit SlotSeries(std::size_t reporters);

  void add(const checker::SlotOutcome& slot, const checker::SlotLedger& ledger);
  void write(JsonText& json, TrueTime end, Nanos cycle);

  void archive(auto& archive) { archive(started_, network_, reporters_, losses_); }

 private:
  struct Count {
    std::uint64_t slots = 0;
    void absorb(Count later) { slots += later.slots; }
  };
  static constexpr std::size_t kDeliveredRow = checker::kCauses;

  bool started_ = false;
  Columns<Count> network_;  ///< A row for each cause, then the delivered slots.
  Columns<SlotCell> reporters_;
  std::vector<checker::Losses> losses_;
};

}  // namespace magpie::report
