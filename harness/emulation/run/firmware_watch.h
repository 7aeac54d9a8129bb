// Adds up firmware's remarks, and ends the run as broken at the first device that fails.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "node/remarks.h"
#include "run/hooks.h"

namespace magpie::run {

class FirmwareWatch final : public Observer, public Control {
 public:
  explicit FirmwareWatch(std::size_t devices) : stays_(devices) {}

  /// With this in front, so that the other observers learn of a failure.
  [[nodiscard]] Hooks added_to(Hooks hooks);

  void on_record(const node::Record& record) override;
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override { return kEndOfTime; }
  void annotate(Result& result) const override;
  void archive(node::Archive& archive) override;
  void on_finish(const Result& result) override;

 private:
  struct StateSums {
    __int128 nanoseconds = 0;
    std::uint64_t entered = 0;
  };
  struct Stay {
    StateSums* state = nullptr;
    TrueTime since;
  };

  void move(NodeId device, StateSums* state, TrueTime time);

  node::RemarkJoiner joiner_;
  FirmwareTotals totals_;  ///< Without its states.
  std::map<std::string, StateSums> states_;
  std::vector<Stay> stays_;
  std::string story_;
};

}  // namespace magpie::run
