// Advances virtual time. It settles one window at a time: it has the shards run every device that has an
// event in the window, and shows their records to the medium and the books in order. No window is long enough
// for anything in it to cause an input within it. A device that runs goes on past the window, as far as
// node::run_limit lets it, and its later records wait for their own. Where windows break changes no result.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "faults/injector.h"
#include "medium/medium.h"
#include "run/books.h"
#include "run/hooks.h"
#include "run/shard_set.h"
#include "run/stop_rule.h"

namespace magpie::run {

class Engine final : Emulation, medium::Medium::Client, faults::Injector::Target {
 public:
  Engine(manifest::Manifest manifest, std::span<node::Shard* const> shards, Hooks hooks);
  /// Once.
  Result run();

 private:
  [[nodiscard]] const manifest::Manifest& manifest() const override { return manifest_; }
  [[nodiscard]] TrueTime now() const override { return now_; }
  [[nodiscard]] const checker::Checker& checker() const override { return books_.checker(); }
  [[nodiscard]] const FrameCounts& frames() const override { return books_.frames(); }
  [[nodiscard]] Result result() const override;
  [[nodiscard]] std::optional<TrueTime> formed_at() const override { return books_.formed_at(); }
  [[nodiscard]] Nanos lookahead() const override { return medium_.lookahead(); }
  std::span<const node::DeviceSnapshot> snapshot() override;
  bool inject(manifest::Fault fault) override;
  void stop(Ending ending) override;
  std::optional<TrueTime> lift(std::size_t index) override;
  [[nodiscard]] bool caught_up() const override { return shards_.promised() <= now_; }
  std::optional<SavedRun> save() override;

  void give(const node::Input& input) override;
  void on_frame(const medium::FrameOutcome& frame) override { books_.enter(frame); }
  void impair(medium::Impairment impairment) override { medium_.add(std::move(impairment)); }
  void disturb(medium::FalseWakeSource source) override { medium_.add(std::move(source)); }
  void on_fault(const faults::Event& event) override { books_.enter(event); }

  void start();
  void archive(node::Archive& archive);
  void archive_observer(std::size_t index, node::Archive& archive);
  void step();
  void run_window(TrueTime horizon);
  [[nodiscard]] TrueTime safe_horizon() const;
  /// How far devices may run past a window that ends at `horizon`.
  [[nodiscard]] TrueTime lead(TrueTime horizon) const;
  /// How long a run goes on after the record that meets its `stop_when`.
  [[nodiscard]] Nanos stopping_time() const;
  void take(const node::Record& record);
  void take_due_snapshots();
  void audit();
  void on_fault_changed(const manifest::Fault& fault);
  /// Does `work`, and marks the run broken if it throws.
  template <typename Work>
  void guarded(Work work);

  manifest::Manifest manifest_;
  Hooks hooks_;
  ShardSet shards_;
  medium::Medium medium_;
  Books books_;
  faults::Injector injector_;
  StopRule stop_rule_{manifest_};

  TrueTime now_;
  TrueTime end_;
  std::optional<Ending> ending_;
  std::string error_;
  bool in_window_ = false;
  std::uint64_t windows_ = 0;
  std::uint64_t fault_changes_ = 0;
  std::chrono::steady_clock::time_point wall_start_ = std::chrono::steady_clock::now();

  std::vector<node::DeviceSnapshot> meters_;
  std::optional<TrueTime> metered_;
  TrueTime next_audit_;
  std::vector<TrueTime> snapshots_due_;  ///< By observer.
  TrueTime next_snapshot_;               ///< The earliest of those and the audit.
};

}  // namespace magpie::run
