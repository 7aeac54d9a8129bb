// All that is checked, counted and shown to observers as a run goes. Nothing here reaches a device.
#pragma once

#include <span>
#include <vector>

#include "run/digest.h"
#include "run/hooks.h"

namespace magpie::run {

class Books final : checker::SlotListener {
 public:
  Books(const manifest::Manifest& manifest, std::vector<Observer*> observers);

  void enter(const node::Record& record);
  void enter(const medium::FrameOutcome& frame);
  void enter(const node::Input& input);
  void enter(const faults::Event& event);
  /// Everything before `time` has been entered.
  void advance(TrueTime time) { checker_.advance(time); }
  void follow_moves() { checker_.follow_moves(manifest_.faults); }
  void audit(TrueTime time, std::span<const node::DeviceSnapshot> meters);

  [[nodiscard]] const checker::Checker& checker() const { return checker_; }
  [[nodiscard]] const FrameCounts& frames() const { return frames_; }
  [[nodiscard]] std::optional<TrueTime> formed_at() const;
  faults::RecoveryTracker& recovery() { return recovery_; }
  /// Without what only the engine knows: the ending, the windows and the times of the wall and the meters.
  [[nodiscard]] Result result(TrueTime now, std::span<const node::DeviceSnapshot> meters) const;

  void archive(auto& archive) { archive(checker_, recovery_, power_, digest_, frames_); }

 private:
  void on_slot(const checker::SlotOutcome& slot) override;
  void on_unslotted(const checker::SlotOutcome& packet) override;
  void count_delivery(const checker::SlotOutcome& outcome);

  const manifest::Manifest& manifest_;
  std::vector<Observer*> observers_;
  checker::Checker checker_;
  faults::RecoveryTracker recovery_;
  PowerLedger power_;
  Digest digest_;
  FrameCounts frames_;
};

}  // namespace magpie::run
