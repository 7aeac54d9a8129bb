// Images and libraries go on from a checkpoint.
#include <array>

#include "harness/emulation/run/findings.h"
#include "node/archive.h"
#include "run/emulate.h"
#include "shard/worker.h"
#include "site.h"

namespace magpie::flashed {
namespace {

/// Each time that its machine stops, goes on with a new one that is given its archive.
class Reborn final : public node::Machine {
 public:
  Reborn(node::DeviceSpec spec, int& births)
      : spec_(std::move(spec)), machine_(spec_.machine(spec_)), births_(births) {}

  void run(node::Context& context) override {
    machine_->run(context);
    if (!context.awaits()) be_reborn();
  }
  void read_meters(core::LocalTime reading, node::DeviceSnapshot& meters) const override {
    machine_->read_meters(reading, meters);
  }
  void archive(node::Archive& archive) override { machine_->archive(archive); }

 private:
  void be_reborn() {
    node::Archive saved;
    machine_->archive(saved);
    // Made while the old one lives, so at another address.
    machine_ = spec_.machine(spec_);
    node::Archive restored(saved.packed());
    machine_->archive(restored);
    ++births_;
  }

  node::DeviceSpec spec_;
  std::shared_ptr<Machine> machine_;
  int& births_;
};

/// Stops the devices at random moments, also between two instructions of an event.
class ShortWindows final : public run::Control {
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    return std::min(horizon, emulation.now() + Nanos{random_.between(1, 600'000)});
  }
  Random random_{1, 0, "rebirths"};
};

class Saving : public Site {
 protected:
  /// Runs net.yaml into `other`, until its checkpoint has moved on.
  void kill_after_a_checkpoint(const std::string& options) {
    ASSERT_EQ(shell("options='" + options + R"sh('
        reached() { grep -sa '^reached_ns [1-9]' other/resume.checkpoint || true; }
        last=$(reached)
        magpie run net.yaml --out other --resume --speed 20 --checkpoint-every 300ms $options &
        for try in $(seq 3000); do [ "$(reached)" = "$last" ] || break; sleep 0.02; done
        kill -9 $!; wait $!)sh"),
              137)
        << output;
  }

  void build_library(const std::string& flags = "") {
    ASSERT_EQ(shell("cc -O2 -shared -fPIC -I" MAGPIE_SOURCE_DIR "/firmware/c " MAGPIE_SOURCE_DIR
                    "/tests/node/library/pointing.c -o pointing.so " +
                    flags),
              0)
        << output;
  }

  void expect_the_files_of_an_unbroken_run() {
    for (const char* key : {"digest", "energy", "firmware"})
      EXPECT_EQ(json("other/summary.json")[key], json("out/summary.json")[key]) << key;
    for (const std::string name : {"log.txt", "received.csv", "readings.csv", "series.json"})
      EXPECT_EQ(read("other/" + name), read("out/" + name)) << name;
  }
};

TEST_F(Saving, ABoardGoesOnFromItsArchiveAtAnyMoment) {
  write("net.yaml", R"(
duration: 40s
reporters: 1
reporting: {every: 10s}
hardware: {profile: silicon, v_initial: 3.6V}
harvest: {power: 5mW}
sink: {always_ready: true, image: magpie-sink.elf}
nodes: [{ids: 1, image: magpie-reporter.elf}]
protocol: {extensions: all}
faults:
  - {at: 1ms, kind: write_cut, nodes: [1]}
  - {at: 20s, kind: storage_corruption, nodes: [1], bytes: 3}
  - {at: 21s, for: 1s, kind: node_outage, nodes: [1]}
  - {at: 24s, kind: drift_step, nodes: [1], by: 10ppm}
  - {at: 30s, kind: rtc_loss, nodes: [1]}
)");
  const manifest::Manifest manifest = manifest::load_file(path() / "net.yaml");
  std::vector<node::DeviceSpec> devices = run::device_specs(manifest);
  int births = 0;
  for (node::DeviceSpec& spec : devices)
    spec.machine = [&births, plain = spec](const auto&) { return std::make_shared<Reborn>(plain, births); };
  node::Worker worker(devices, 1);
  ShortWindows windows;
  const run::Result result =
      run::emulate(manifest, std::array<node::Shard*, 1>{&worker}, {.controls = {&windows}});
  EXPECT_EQ(run::findings(manifest, result), run::findings(manifest, run::emulate(manifest)));
  EXPECT_TRUE(result.complete()) << result.error;
  EXPECT_GT(result.firmware.log_lines, 2U);
  EXPECT_GT(births, 1000);
}

constexpr const char* kPointing = R"(
duration: 3min
reporters: 6
reporting: {every: 5s}
hardware: {profile: silicon, v_initial: 3.6V}
harvest: {power: 2mW}
sink: {always_ready: true}
medium: {loss: 0.1}
protocol: {library: pointing.so}
nodes: [{ids: 6, image: magpie-reporter.elf}]
)";

TEST_F(Saving, ALibrarysPointersHoldInOtherProcessesOnEveryLayout) {
  build_library();
  EXPECT_GT(run(kPointing)["firmware"]["counters"]["confirmed"]["total"], 100);
  kill_after_a_checkpoint("--workers 2");
  for (const char* layout : {"", "--threads 2", "--workers 1"}) {
    kill_after_a_checkpoint(layout);
    EXPECT_THAT(output, HasSubstr("from its saved state")) << layout;
  }
  ASSERT_EQ(shell("magpie run net.yaml --out other --resume --workers 3 --checkpoint-every 10ms"), 0)
      << output;
  EXPECT_THAT(output, HasSubstr("from its saved state"));
  expect_the_files_of_an_unbroken_run();
}

TEST_F(Saving, AMainFunctionGoesOnFromWhereItWaited) {
  // Unoptimised, so that it waits in a frame whose canary is then checked.
  build_library("-DWAITING -O0 -fstack-protector-all");
  EXPECT_GT(run(kPointing)["firmware"]["counters"]["confirmed"]["total"], 100);
  kill_after_a_checkpoint("");
  ASSERT_EQ(shell("magpie run net.yaml --out other --resume --workers 2"), 0) << output;
  EXPECT_THAT(output, HasSubstr("from its saved state"));
  expect_the_files_of_an_unbroken_run();
}

TEST_F(Saving, AWorkersStatesMayBeLargerThanAnyOneMessage) {
  // 300 times 256 KiB that cannot be compressed, against gRPC's limit of 64 MiB.
  write("ballast.c", R"(
#include "magpie.h"
static unsigned long long ballast[32768];
void magpie_handle(const magpie_event* event) {
  if (event->kind != MAGPIE_BOOT) return;
  unsigned long long word = 1;
  for (int i = 0; i < 32768; ++i) ballast[i] = word = word * 6364136223846793005ULL + 1442695040888963407ULL;
  magpie_log("%llu", ballast[event->now % 32768]);
})");
  ASSERT_EQ(shell("cc -O2 -shared -fPIC -I" MAGPIE_SOURCE_DIR "/firmware/c ballast.c -o ballast.so"), 0)
      << output;
  // The false wakes reach nobody, but give the run windows between which it can be saved.
  run("{duration: 5min, reporters: 300, harvest: {always_ready: true}, medium: {false_wakes: 0.1Hz}, "
      "protocol: {library: ballast.so}}");
  kill_after_a_checkpoint("--workers 1");
  EXPECT_GT(std::filesystem::file_size(path() / "other/resume.checkpoint"), 64U << 20U);
  ASSERT_EQ(shell("magpie run net.yaml --out other --resume --workers 1"), 0) << output;
  EXPECT_THAT(output, HasSubstr("from its saved state"));
  EXPECT_EQ(json("other/summary.json")["digest"], json("out/summary.json")["digest"]);
}

TEST_F(Saving, ALibraryWithAHeapIsReplayedAndSaysWhy) {
  write("heap.c", "#include <stdlib.h>\nvoid* grow(void) { return malloc(1); }\n");
  build_library("heap.c");
  run(kPointing);
  kill_after_a_checkpoint("");
  EXPECT_THAT(output, HasSubstr("warning: pointing.so cannot be saved, as it uses malloc"));
  ASSERT_EQ(shell("magpie run net.yaml --out other --resume"), 0) << output;
  EXPECT_THAT(output, ContainsRegex("it uses malloc.* so replaying"));
  expect_the_files_of_an_unbroken_run();
}

}  // namespace
}  // namespace magpie::flashed
