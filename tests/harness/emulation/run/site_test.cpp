// Runs at a user's site, and the warnings that come before them.
#include <gtest/gtest.h>

#include <map>

#include "manifest/load.h"
#include "run/emulate.h"
#include "run/forewarnings.h"

namespace magpie::run {
namespace {

using namespace std::chrono_literals;

manifest::Manifest whole_site(std::vector<std::string> overrides = {}) {
  return manifest::load_file(MAGPIE_SOURCE_DIR "/tests/fuzz/corpus/manifest_text/site.yaml",
                             {std::move(overrides)});
}

class Diary final : public Observer {
 public:
  std::vector<node::Record> records;

  template <typename What>
  [[nodiscard]] std::vector<node::Record> all(const std::function<bool(const What&)>& wanted = {}) const {
    std::vector<node::Record> found;
    std::copy_if(records.begin(), records.end(), std::back_inserter(found), [&](const node::Record& record) {
      const auto* what = std::get_if<What>(&record.what);
      return what != nullptr && (!wanted || wanted(*what));
    });
    return found;
  }
  [[nodiscard]] std::vector<node::Record> power(node::record::PowerChange::Kind kind) const {
    return all<node::record::PowerChange>([kind](const auto& change) { return change.kind == kind; });
  }

 private:
  void on_record(const node::Record& record) override { records.push_back(record); }
};

TEST(Site, TheResolvedManifestRunsTheSame) {
  const manifest::Manifest given = whole_site();
  const std::string resolved = manifest::to_yaml(given);
  const manifest::Manifest reloaded = manifest::load_text(resolved);
  EXPECT_EQ(manifest::to_yaml(reloaded), resolved);
  const Result result = emulate(given);
  EXPECT_TRUE(result.complete()) << result.error;
  EXPECT_EQ(emulate(reloaded, {}, 2).digest, result.digest);
}

TEST(Site, EachSinkListensAndFailsOnItsOwn) {
  Diary diary;
  emulate(whole_site(), {{&diary}});
  std::map<int, TrueTime> last_heard;
  for (const node::Record& record : diary.all<node::record::Delivered>())
    last_heard[record.device.value] = record.time;
  ASSERT_EQ(last_heard.size(), 2U);
  // The first sink's supply ends at 08:02, and the reporters' light a minute later.
  EXPECT_LT(last_heard[0], TrueTime{190s});
  EXPECT_GT(last_heard[7], TrueTime{230s});
  const std::vector<node::Record> outages = diary.power(node::record::PowerChange::Kind::outage);
  ASSERT_EQ(outages.size(), 1U);
  EXPECT_EQ(outages[0].device.value, 7);
}

TEST(Site, ARunEndsOneWakeUpDelayAfterItsCondition) {
  constexpr Nanos kDelay = 113ms - 100us;
  const auto run_until = [](const std::string& condition, Diary& diary) {
    Result result =
        emulate(manifest::load_text(
                    "{duration: 1d, reporters: 4, harvest: {power: 2mW, hours: 00:00-00:02, spread: 0.5}, "
                    "stop_when: " +
                    condition + "}"),
                {{&diary}});
    EXPECT_TRUE(result.complete());
    return result;
  };
  using Kind = node::record::PowerChange::Kind;
  Diary diary;
  const Result formed = run_until("formed", diary);
  EXPECT_EQ(TrueTime{formed.simulated}, formed.formation.value().time + kDelay);
  diary = {};
  const Result first = run_until("first_brownout", diary);
  EXPECT_EQ(TrueTime{first.simulated}, diary.power(Kind::brownout).at(0).time + kDelay);
  diary = {};
  const Result dark = run_until("all_dark", diary);
  EXPECT_EQ(diary.power(Kind::brownout).size(), 4U);
  EXPECT_EQ(TrueTime{dark.simulated}, diary.power(Kind::brownout).at(3).time + kDelay);
}

TEST(Site, NothingHappensInADarkNight) {
  Diary diary;
  const std::string light = "{scenario: office, hours: 18:00-18:01}";
  emulate(manifest::load_text("{start: Mon 18:00, duration: 1441min, reporters: 3, harvest: " + light +
                              ", sink: {harvest: " + light + "}}"),
          {{&diary}});
  const auto dawn = std::find_if(diary.records.begin(), diary.records.end(),
                                 [](const node::Record& record) { return record.time > TrueTime{10min}; });
  ASSERT_NE(dawn, diary.records.end());
  EXPECT_GT(dawn->time, TrueTime{24h});
}

/// Whether there is one warning for each phrase, in order.
testing::AssertionResult warns(const std::string& yaml, const std::vector<std::string>& phrases) {
  const std::vector<std::string> warnings =
      forewarnings(manifest::load_text("duration: 1h\nreporters: 4\n" + yaml));
  const auto holds = [](const std::string& warning, const std::string& phrase) {
    return warning.find(phrase) != std::string::npos;
  };
  return testing::AssertionResult(
             std::equal(warnings.begin(), warnings.end(), phrases.begin(), phrases.end(), holds))
         << testing::PrintToString(warnings);
}

TEST(Forewarnings, NameWhoIsOutOfReach) {
  EXPECT_TRUE(warns("", {}));
  // In free space, the wake-up radio reaches 65 m and the main radio 13 km.
  EXPECT_TRUE(warns("medium: {positions: {line: {spacing: 60m}}}", {}));
  const std::string far = "medium: {positions: {line: {spacing: 1m}}}\nnodes: [{ids: 4, position: [50km, 0m]";
  EXPECT_TRUE(warns(far + "}]", {"no sink can hear reporter 4", "in 2 pieces"}));
  EXPECT_TRUE(warns(far + "}]\nprotocol: {name: aloha}", {"no sink can hear reporter 4"}));
  EXPECT_TRUE(warns(far + "}]\nsinks: [{}, {position: [49km, 0m]}]",
                    {"wake-up range of sink 5", "leaves out reporter 4"}));
  EXPECT_TRUE(warns(far + "}]\nsinks: [{}, {position: [49km, 0m]}]\nprotocol: {extensions: all}",
                    {"meet only through a sink"}));
  EXPECT_TRUE(warns(far + ", waypoints: [{at: 1min, position: [0m, 9m]}]}]", {}));
  EXPECT_TRUE(warns("medium: {links: [[0, 1], [0, 2], [0, 3], [0, 4], [1, 2], [3, 4]]}",
                    {"leaves out reporters 3, 4"}));
  EXPECT_TRUE(warns("medium: {link_loss: [{from: 2, to: 0, loss: 100%}]}", {"no sink can hear reporter 2"}));
  EXPECT_TRUE(warns("medium: {link_loss: [{from: 2, to: 0, loss: 100%}]}\nprotocol: {extensions: all}", {}));
}

TEST(Forewarnings, NameWhoRunsShortOfEnergyOrTime) {
  const auto lit = [](const std::string& harvest, const std::string& store = "6.8mF") {
    return "hardware: {profile: silicon, capacitance: " + store + "}\nharvest: {" + harvest + "}\n";
  };
  // (4.8 uW asleep + 12 uW listening + 0.418 uW for the clock) / 0.9 + 13.5 uW of leakage is 32.63 uW.
  EXPECT_TRUE(warns(lit("power: 32.7uW"), {}));
  EXPECT_TRUE(warns(lit("power: 32.6uW"), {"balance for devices 1-4: device 1 harvests 2.817 J"}));
  // Without the listening it is 19.298 uW.
  EXPECT_TRUE(warns(lit("power: 19.3uW") + "protocol: {extensions: all}", {}));
  EXPECT_TRUE(warns(lit("power: 19.2uW") + "protocol: {extensions: all}", {"cannot balance"}));
  EXPECT_TRUE(warns(lit("power: 32.7uW") + "reporting: {every: 5min}", {"cannot balance"}));
  EXPECT_TRUE(warns(lit("power: 1mW, hours: 06:00-22:00"), {"store is too small"}));
  EXPECT_TRUE(
      warns(lit("power: 1mW, hours: Mon-Fri 08:00-18:00"), {"store is too small", "clock will not outlast"}));
  // A weekend of 62 h takes 7.28 J, and each farad holds 4.86 J.
  EXPECT_TRUE(warns(lit("power: 1mW, hours: Mon-Fri 08:00-18:00", "1.4F"), {"store is too small"}));
  EXPECT_TRUE(warns(lit("power: 1mW, hours: Mon-Fri 08:00-18:00", "1.5F"), {}));
}

}  // namespace
}  // namespace magpie::run
