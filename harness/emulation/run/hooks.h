// How to watch an emulation, and how to steer it. Everything is called on the engine's thread. An exception
// from a hook ends the run as broken.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "manifest/manifest.h"
#include "outcome/result.h"
#include "run/saved_run.h"

namespace magpie::run {

/// A run in progress, as hooks see it.
class Emulation {
 public:
  virtual ~Emulation() = default;

  /// With the faults that were injected so far.
  [[nodiscard]] virtual const manifest::Manifest& manifest() const = 0;
  /// Everything before this has happened.
  [[nodiscard]] virtual TrueTime now() const = 0;
  /// The running totals, and the truth about each device.
  [[nodiscard]] virtual const checker::Checker& checker() const = 0;
  [[nodiscard]] virtual const FrameCounts& frames() const = 0;
  /// The result so far, with the meters as last read. It costs O(devices).
  [[nodiscard]] virtual Result result() const = 0;
  /// When the protocol's schedule or tree formed; if it promises neither, when every reporter had been heard.
  [[nodiscard]] virtual std::optional<TrueTime> formed_at() const { return {}; }
  /// No window ends later than this after a record in it.
  [[nodiscard]] virtual Nanos lookahead() const { return {}; }

  // Only from Control::before_window.

  /// Reads every device's meters, by ID. Valid until the next reading. Unless the run has `caught_up`, some
  /// devices are read at the later times that they have run to.
  virtual std::span<const node::DeviceSnapshot> snapshot() = 0;
  /// Adds a checked fault to the run and to its manifest. An `at` in the past becomes now, or the time that
  /// devices have been let run ahead to. Refuses, with false, one that comes after the run's end or that
  /// would be more than manifest::kMaxFaults.
  [[nodiscard]] virtual bool inject(manifest::Fault fault) = 0;
  /// The run ends once it has caught up.
  virtual void stop(Ending ending) = 0;
  /// Cuts short the manifest's fault at `index`, in the run and in the manifest, as faults::cut_short does.
  /// Returns when it ends, which is as soon as it can, or nothing if there was nothing to cut.
  [[nodiscard]] virtual std::optional<TrueTime> lift(std::size_t /*index*/) { return {}; }
  /// Whether no device can be ahead of `now`. Control::next_halt brings that about.
  [[nodiscard]] virtual bool caught_up() const { return true; }
  /// Nothing if some device cannot be saved, or the run has not caught up. It costs O(devices), and changes
  /// no result.
  [[nodiscard]] virtual std::optional<SavedRun> save() { return {}; }
};

/// Nothing that an observer does can change a result.
class Observer {
 public:
  virtual ~Observer() = default;

  /// `emulation` lasts until on_finish returns.
  virtual void on_start(const Emulation& /*emulation*/) {}
  /// In the one global order, after the checker has seen it.
  virtual void on_record(const node::Record& /*record*/) {}
  /// In order of their ends, in step with the records.
  virtual void on_frame(const medium::FrameOutcome& /*frame*/) {}
  virtual void on_slot(const checker::SlotOutcome& /*slot*/) {}
  /// A packet was handed over that counts as no slot.
  virtual void on_unslotted(const checker::SlotOutcome& /*packet*/) {}
  virtual void on_fault(const faults::Event& /*event*/) {}

  /// When it wants its next snapshot; asked at the start and after each one. The first may be at `now`.
  [[nodiscard]] virtual TrueTime next_snapshot(TrueTime /*now*/) const { return kEndOfTime; }
  /// By ID. Each costs a visit to every device.
  virtual void on_snapshot(TrueTime /*time*/, std::span<const node::DeviceSnapshot> /*devices*/) {}

  /// Saves what it has gathered, with its files flushed; or in a run that is resumed, takes that back
  /// just after on_start.
  virtual void archive(node::Archive& /*archive*/) {}

  /// However the run ended.
  virtual void on_finish(const Result& /*result*/) {}
};

class Control {
 public:
  virtual ~Control() = default;
  /// The engine is about to run from `emulation.now()` to `horizon`. This may wait (to pause or to pace),
  /// inject or stop. Returns how far the engine may go: a shorter window changes no result, and `now()`
  /// just makes it ask again.
  virtual TrueTime before_window(Emulation& emulation, TrueTime horizon) = 0;
  /// Asked after `before_window`: the earliest time at which it may stop the run, change it or read its
  /// meters. No device runs ahead past that. The default is the safe and slow answer, which is at any window.
  [[nodiscard]] virtual TrueTime next_halt() const { return {}; }
  /// Adds what only the control knows.
  virtual void annotate(Result& /*result*/) const {}
};

/// It has no effect, and is kept for programs that set it: the books are always kept in step.
enum class Bookkeeping : std::uint8_t { in_step, in_batches, aside };

/// Not owned. Controls are asked in order, each with the horizon that the last one left.
struct Hooks {
  std::vector<Observer*> observers;
  std::vector<Control*> controls;
  const SavedRun* from = nullptr;  ///< Where to go on from, in place of time zero.
  Bookkeeping bookkeeping = Bookkeeping::in_step;
};

}  // namespace magpie::run
