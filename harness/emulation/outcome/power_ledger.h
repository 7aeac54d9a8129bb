// When each device was up, and what its loads took meanwhile.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "node/messages.h"

namespace magpie::run {

struct PowerHistory {
  /// What the loads took from the store, over some time in which the device was up.
  struct Use {
    Energy energy;
    Nanos time{};
  };
  std::optional<TrueTime> first_boot, last_brownout;
  Use whole;   ///< Over the run.
  Use judged;  ///< From the first metering in the judged span.
  Use dark;    ///< The part of `judged` in which it harvested nothing.

  /// What the store has gained since time zero, at the meterings in the later half of the judged span.
  struct Levels {
    Energy first, last, least, most;
  };
  std::optional<Levels> late;
};

class PowerLedger {
 public:
  PowerLedger(std::size_t devices, TrueTime judge_from, TrueTime end)
      : judge_from_(judge_from), late_from_(judge_from + (end - judge_from) / 2), accounts_(devices) {}

  void enter(NodeId device, TrueTime time, const node::record::PowerChange& change);
  void audit(TrueTime time, std::span<const node::DeviceSnapshot> meters);
  /// Its uses go up to the last audit.
  [[nodiscard]] const PowerHistory& operator[](NodeId device) const {
    return accounts_[device.value].history;
  }

  void archive(auto& archive) { archive(accounts_, audited_); }

 private:
  struct Account {
    PowerHistory history;
    std::optional<TrueTime> up_since;
    Nanos up_before{};
    Energy harvested;  ///< At the last audit.
  };

  TrueTime judge_from_, late_from_;
  std::vector<Account> accounts_;
  TrueTime audited_;
};

}  // namespace magpie::run
