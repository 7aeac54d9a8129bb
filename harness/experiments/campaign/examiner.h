// Holds a single run to its manifest's `expect`, as a campaign would.
#pragma once

#include <optional>

#include "campaign/expectations.h"
#include "campaign/verdict.h"

namespace magpie::campaign {

class Examiner final : public run::Observer {
 public:
  /// Throws text::InputError if `expect` is wrong.
  explicit Examiner(const manifest::Manifest& manifest);

  void on_start(const run::Emulation& emulation) override;
  void on_record(const node::Record& record) override { counted_.on_record(record); }
  void on_frame(const medium::FrameOutcome& frame) override { counted_.on_frame(frame); }
  void on_slot(const checker::SlotOutcome& slot) override { counted_.on_slot(slot); }
  void archive(node::Archive& archive) override;
  void on_finish(const run::Result& result) override;

  /// Once the run has ended.
  [[nodiscard]] const std::optional<Failure>& failure() const { return failure_; }

 private:
  Goal goal_;
  RunCounter counted_;
  const run::Emulation* emulation_ = nullptr;
  std::optional<Failure> failure_;
};

}  // namespace magpie::campaign
