// Watches a run, and hands the exporter a copy of its state a few times a second.
#pragma once

#include <future>
#include <optional>
#include <vector>

#include "metrics/exporter.h"
#include "metrics/run_state.h"
#include "run/hooks.h"

namespace magpie::metrics {

/// Unless others are asked for, the devices below this ID have series of their own.
inline constexpr std::size_t kDefaultDevicesShown = 64;
inline constexpr std::size_t kMostDevicesShown = 256;

/// It is a control only to be called while a paced or paused run waits.
class RunMetrics final : public run::Observer, public run::Control {
 public:
  /// `shown` may be empty, for the default.
  RunMetrics(Exporter& exporter, const manifest::Manifest& manifest, std::vector<NodeId> shown);

  void on_start(const run::Emulation& emulation) override;
  void on_record(const node::Record& record) override;
  void on_frame(const medium::FrameOutcome& frame) override;
  void on_slot(const checker::SlotOutcome& slot) override;
  void on_unslotted(const checker::SlotOutcome& packet) override { on_slot(packet); }
  void on_fault(const faults::Event& event) override;
  [[nodiscard]] TrueTime next_snapshot(TrueTime now) const override;
  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) override;
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override;
  [[nodiscard]] TrueTime next_halt() const override { return kEndOfTime; }
  void archive(node::Archive& archive) override;
  void on_finish(const run::Result& result) override;

 private:
  struct Latest {
    std::optional<TrueTime> power_off, delivery;
  };

  void publish(run::Result result);
  /// Takes the forecast of the margins that is ready, and starts the next when that is due.
  void follow_outlook(const run::Result& result);

  Exporter& exporter_;
  const run::Emulation* emulation_ = nullptr;
  RunTallies tallies_;
  std::vector<Latest> latest_;
  Nanos longest_between_snapshots_;
  std::chrono::steady_clock::time_point published_at_;
  TrueTime published_;
  /// A forecast of a large site takes seconds, so it has a thread of its own.
  std::future<run::Sustainability> forecast_;
  std::chrono::steady_clock::time_point forecast_began_, next_forecast_;
};

}  // namespace magpie::metrics
