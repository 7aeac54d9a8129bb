// The protocol in the emulator under the configuration that the images ship with.
#include "firmware/stm32wl33/boards.h"
#include "run/emulate.h"

namespace magpie::chip {
namespace {

class FlashWatch final : public run::Observer {
 public:
  void on_record(const node::Record& record) override {
    using Kind = core::StorageCommand::Kind;
    const auto* commit = std::get_if<node::record::Commit>(&record.what);
    if (commit == nullptr || (commit->kind != Kind::program_flash && commit->kind != Kind::erase_flash))
      return;
    last_write = record.time;
  }

  std::optional<TrueTime> last_write;
};

class Silicon : public testing::TestWithParam<int> {};

TEST_P(Silicon, FormsWithinSixHoursDeliversAndThenWritesNoFlash) {
  const manifest::Manifest manifest =
      silicon_manifest(GetParam(), "duration: 12h, harvest: {power: 5mW}, sink: {always_ready: true}");
  FlashWatch flash;
  run::StopWhen stop(10min, [](const run::Emulation& emulation) {
    const auto formation = emulation.result().formation;
    return formation && emulation.now() - formation->time > 3h;
  });
  const run::Result result = run::emulate(manifest, {.observers = {&flash}, .controls = {&stop}});

  ASSERT_TRUE(result.formation) << result.error;
  EXPECT_LE(result.formation->time, TrueTime{6h});
  EXPECT_GE(result.delivery_ratio(), 0.95);
  EXPECT_EQ(result.violations.count, 0);
  ASSERT_TRUE(flash.last_write);
  EXPECT_LT(*flash.last_write, result.formation->time + 30min);
}

INSTANTIATE_TEST_SUITE_P(Reporters, Silicon, testing::Values(5, 60), testing::PrintToStringParamName());

}  // namespace
}  // namespace magpie::chip
