// What a run has done so far, for the timeline. The engine's thread adds to it, and any thread may read. A
// run that goes back and plays a stretch again adds nothing twice.
#pragma once

#include <map>
#include <mutex>
#include <vector>

#include "run/hooks.h"
#include "view/frame_store.h"

namespace magpie::view {

class History final : public run::Observer {
 public:
  /// The lowest and the highest that was seen from `time` until the next.
  struct VoltageSpan {
    TrueTime time;
    core::Millivolts low, high;
  };
  struct Strike {
    manifest::Fault::Kind kind{};
    TrueTime end = kEndOfTime;
  };
  struct Marks {
    std::map<std::pair<TrueTime, std::size_t>, Strike> strikes;  ///< By start and the fault's index.
    std::vector<checker::Violation> violations;
  };

  explicit History(const manifest::Manifest& manifest);

  [[nodiscard]] const FrameStore& frames() const { return frames_; }
  [[nodiscard]] std::vector<VoltageSpan> voltage(NodeId device) const;
  /// The spans without power between these times, looked for in steps of at least `shortest`.
  [[nodiscard]] std::vector<std::array<TrueTime, 2>> times_off(NodeId device, TrueTime from, TrueTime until,
                                                               Nanos shortest) const;
  [[nodiscard]] Marks marks() const;

  void on_start(const run::Emulation& emulation) override;
  void on_record(const node::Record& record) override;
  void on_frame(const medium::FrameOutcome& frame) override { frames_.add(next_frame_++, frame); }
  void on_fault(const faults::Event& event) override;
  void on_finish(const run::Result& /*result*/) override { follow_violations(); }

 private:
  struct Device {
    std::vector<TrueTime> switches;  ///< On, off, on and so on.
    std::vector<VoltageSpan> voltage;
    Nanos span = std::chrono::milliseconds{1};
  };

  struct Sample {
    TrueTime time;
    NodeId device;
    core::Millivolts voltage;
  };

  void follow_violations();
  void sort_samples();
  static void note_voltage(Device& device, TrueTime time, core::Millivolts voltage);
  void note_switch(Device& device, TrueTime time, bool on) const;

  FrameStore frames_;
  const checker::Checker* checker_ = nullptr;
  std::uint64_t next_frame_ = 0;
  const std::size_t most_switches_;
  mutable std::mutex mutex_;
  std::vector<Device> devices_;
  /// Not yet with their devices. On a large site, visiting one device's memory for each frame is slow.
  std::vector<Sample> samples_;
  Marks marks_;
};

}  // namespace magpie::view
