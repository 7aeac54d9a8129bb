// For tests that a run's findings do not depend on how it was made.
#pragma once

#include <array>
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

inline Result emulate_in_tandem(const manifest::Manifest& manifest, const Hooks& hooks,
                                unsigned threads = 2) {
  const std::unique_ptr<node::Shard> shard = tandem_shard(manifest, threads);
  return emulate(manifest, std::array{shard.get()}, hooks);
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
