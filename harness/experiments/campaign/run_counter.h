// Counts what a campaign measures and a run's result does not hold.
#pragma once

#include <array>
#include <cstdint>

#include "campaign/criteria.h"
#include "run/hooks.h"

namespace magpie::campaign {

class RunCounter final : public run::Observer {
 public:
  explicit RunCounter(Window window = {}) : window_(window) {}

  void on_start(const run::Emulation& emulation) override { checker_ = &emulation.checker(); }
  void on_record(const node::Record& record) override;
  void on_frame(const medium::FrameOutcome& frame) override;
  void on_slot(const checker::SlotOutcome& slot) override;
  void archive(node::Archive& archive) override;

  // The slots that fell due in the window.
  std::uint64_t opportunities = 0;
  std::uint64_t delivered = 0;
  std::array<Nanos, medium::kRadioNames.size()> airtime{};
  // The readings that arrived by a way that could be followed.
  std::uint64_t followed = 0;
  std::uint64_t hops = 0;
  std::uint64_t most_hops = 0;

 private:
  Window window_;
  const checker::Checker* checker_ = nullptr;
};

}  // namespace magpie::campaign
