// For tests that a run's findings do not depend on how it was made.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>

#include "manifest/load.h"
#include "node/random.h"
#include "results/summary.h"
#include "run/emulate.h"

namespace magpie::run {

/// Every kind of fault, on a lossy and noisy channel.
inline manifest::Manifest stormy(const std::string& seed = "1") {
  return manifest::load_file(MAGPIE_SOURCE_DIR "/tests/fuzz/corpus/manifest_text/faults.yaml",
                             {{"seed=" + seed, "duration=15min", "harvest.power=2mW", "medium.loss=0.02",
                               "medium.false_wakes=0.01Hz", "faults.2.for=30s", "faults.1.until=5min"}});
}

/// All that a summary says, less what depends on how the run was made.
inline std::string findings(const manifest::Manifest& manifest, Result result) {
  result.wall_s = 0;
  result.windows = 0;
  return summary_json(manifest, result);
}

/// By saying nothing of when it may halt the run, it keeps every device from running ahead.
class InStep final : public Control {
  TrueTime before_window(Emulation& /*emulation*/, TrueTime horizon) override { return horizon; }
};

/// Saves the run and stops it, once it has reached a time.
class Breaker final : public Control {
 public:
  explicit Breaker(TrueTime time) : time_(time) {}
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
    if (emulation.now() < time_) return horizon;
    saved = emulation.save();
    emulation.stop(Ending::stopped);
    return horizon;
  }
  [[nodiscard]] TrueTime next_halt() const override { return time_; }
  std::optional<SavedRun> saved;

 private:
  TrueTime time_;
};

using Layout = std::function<Result(const Hooks&)>;

/// In about `pieces` pieces, each in a new engine and on any of the layouts.
inline Result run_in_pieces(const manifest::Manifest& manifest, std::span<const Layout> layouts,
                            int pieces = 4) {
  Random random(manifest.seed, 0, "pieces");
  std::optional<SavedRun> saved;
  for (Nanos reached{};;) {
    Breaker breaker(TrueTime{reached + Nanos{random.between(1, 2 * manifest.duration.count() / pieces)}});
    Result result =
        layouts[random.below(layouts.size())]({.controls = {&breaker}, .from = saved ? &*saved : nullptr});
    if (!breaker.saved) return result;
    saved = breaker.saved;
    reached = result.simulated;
  }
}

/// Fails at its alarm, a minute after its boot, unless it was reset before.
class Doomed final : public core::Firmware {
 public:
  explicit Doomed(const core::Config& /*config*/) {}
  void handle(const core::Event& event, core::Commands& commands) override {
    if (event.kind == core::EventKind::alarm) throw std::runtime_error("doomed");
    commands.alarm = event.now + core::seconds(60);
  }
  [[nodiscard]] core::Status status() const override { return {}; }
};

class RandomBreaks final : public Control {
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
    if (random_.chance(0.01)) emulation.snapshot();
    return random_.chance(0.5)
               ? horizon
               : emulation.now() + Nanos{random_.between(0, (horizon - emulation.now()).count())};
  }
  Random random_{1, 0, "breaks"};
};

}  // namespace magpie::run
