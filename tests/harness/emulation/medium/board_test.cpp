// The medium of `board`, against the closed form as it is worked out here with the C library.
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "manifest/load.h"
#include "medium/medium.h"

namespace magpie::medium::on_board {
namespace {

using namespace std::chrono_literals;
using node::record::Receive;
using node::record::Transmit;

constexpr int kTrials = 4000;
constexpr double kSensitivity = -108;

double milliwatts(double dbm) { return std::pow(10, dbm / 10); }
/// In 100 kHz.
const double kNoise =
    milliwatts(kSensitivity) / (-2 * std::log(2 * (1 - std::pow(0.99, 1 / 344.0)))) * 100 / 38.4;

double survival(double dbm, double bits, double interference = 0) {
  const double eb_n0 = milliwatts(dbm) / (kNoise + interference) * 100 / 38.4;
  return std::pow(1 - std::exp(-eb_n0 / 2) / 2, bits);
}

void expect_share(int count, double chance) {
  EXPECT_NEAR(count, kTrials * chance, 4 * std::sqrt(kTrials * chance * (1 - chance)) + 0.5);
}

/// Device 0 hears device n at the nth level.
std::string star(const std::vector<double>& levels) {
  std::string links;
  for (std::size_t i = 0; i < levels.size(); ++i)
    links += "[0, " + std::to_string(i + 1) + ", " + std::to_string(levels[i]) + "dBm], ";
  return "links: [" + links + "]";
}

class Ether final : Medium::Client {
 public:
  explicit Ether(const std::string& keys, int reporters = 9)
      : medium(manifest::load_text("{duration: 1h, hardware: {profile: board}, reporters: " +
                                   std::to_string(reporters) + ", medium: {" + keys + "}}"),
               *this) {}

  static Transmit packet(Nanos start, std::size_t bytes = 32, unsigned channel = 0) {
    return {.start = TrueTime{start},
            .end = TrueTime{start + Nanos{1s} * node::packet_bits(bytes) / 38'400},
            .carrier_khz = 915'000 + 100 * channel,
            .bits = node::packet_bits(bytes)};
  }
  void play(Nanos time, std::uint16_t device, auto what) {
    medium.advance(TrueTime{time});
    medium.apply({TrueTime{time}, {device}, what});
  }
  /// How often each fate befalls device 1's frame at device 0, when `scene` is played once a second.
  std::map<Fate, int> trials(const auto& scene, Nanos from = 0s) {
    fates_.clear();
    for (Nanos time = from; time < from + kTrials * 1s; time += 1s) {
      play(time, 0, Receive{TrueTime{time}, TrueTime{time + 500ms}});
      scene(time);
    }
    medium.advance(TrueTime{from + kTrials * 1s});
    return fates_;
  }
  int arrivals(const auto& scene, Nanos from = 0s) {
    std::map<Fate, int> fates = trials(scene, from);
    return fates[Fate::received] + fates[Fate::captured];
  }
  double sensed() {
    medium.advance(TrueTime{1h});
    return std::get<node::input::Level>(inputs.back().what).level.dbm();
  }

  Medium medium;
  std::vector<node::Input> inputs;
  float level_dbm = 0;

 private:
  void on_frame(const FrameOutcome& frame) override {
    if (frame.sender.value != 1) return;
    ++fates_[frame.fate];
    if (!frame.hearings.empty()) level_dbm = frame.hearings.front().level_dbm;
  }
  void give(const node::Input& input) override { inputs.push_back(input); }

  std::map<Fate, int> fates_;
};

TEST(BoardMedium, LossToNoiseFollowsLevelAndLength) {
  EXPECT_NEAR(survival(kSensitivity, 344), 0.99, 1e-9);
  for (const double dbm : {-100.0, -108.0, -109.5, -110.5, -112.0, -130.0}) {
    for (const std::size_t bytes : {1, 32, 255}) {
      SCOPED_TRACE(testing::Message() << dbm << " dBm, " << bytes << " bytes");
      Ether air(star({dbm}));
      expect_share(air.arrivals([&](Nanos time) { air.play(time, 1, Ether::packet(time, bytes)); }),
                   survival(dbm, 88 + 8.0 * static_cast<double>(bytes)));
    }
  }
}

TEST(BoardMedium, EightInterferersUnderTheSensitivityAddUp) {
  for (const int others : {1, 4, 8}) {
    Ether air(star({-94, -109, -109, -109, -109, -109, -109, -109, -109}));
    std::map<Fate, int> fates = air.trials([&](Nanos time) {
      for (int id = 1; id <= 1 + others; ++id)
        air.play(time, static_cast<std::uint16_t>(id), Ether::packet(time));
    });
    expect_share(fates[Fate::captured], survival(-94, 344, others * milliwatts(-109)));
    EXPECT_EQ(fates[Fate::captured] + fates[Fate::collision], kTrials);
  }
}

TEST(BoardMedium, AnInterfererHarmsOnlyTheBitsThatItOverlaps) {
  Ether air(star({-80, -85}));
  const int arrived = air.arrivals([&](Nanos time) {
    air.play(time, 1, Ether::packet(time));
    air.play(time + 7500us, 2, Ether::packet(time + 7500us));
  });
  expect_share(arrived, survival(-80, 344 - 288, milliwatts(-85)));
}

TEST(BoardMedium, OtherChannelsAreNotHeardAndAreRejectedByTheStatedAmounts) {
  for (const auto& row : {std::pair{1U, 35}, {2U, 45}, {3U, 55}, {100U, 55}}) {
    Ether air(star({-90, -96.5 + row.second}));
    const int arrived = air.arrivals([&](Nanos time) {
      air.play(time, 1, Ether::packet(time));
      air.play(time, 2, Ether::packet(time, 32, row.first));
    });
    expect_share(arrived, survival(-90, 344, milliwatts(-96.5)));
  }
  Ether air(star({-20}));
  EXPECT_EQ(air.trials([&](Nanos time) { air.play(time, 1, Ether::packet(time, 32, 1)); })[Fate::unheard],
            kTrials);
}

TEST(BoardMedium, PowerMovesTheLevelPastTheUsualRange) {
  // At +14 dBm this is -119.7 dBm, where nothing is even worked out.
  Ether air("positions: [[0m, 0m], [1km, 0m]], path_loss: {exponent: 3.4}", 1);
  Transmit loud;
  const int arrived = air.arrivals([&](Nanos time) {
    loud = Ether::packet(time, 1);
    loud.power = node::HalfDbm{40};
    air.play(time, 1, loud);
  });
  EXPECT_NEAR(air.level_dbm, -113.7, 1e-4);
  expect_share(arrived, survival(-113.7, 96));
}

TEST(BoardMedium, PathLossStartsFromItsReferenceDistance) {
  for (const auto& [keys, level] :
       {std::pair{"reference_loss: 60dB", 14 - 60 - 30.0}, {"", 14 - 51.7 - 30}}) {
    Ether air(
        std::string{"positions: [[0m, 0m], [100m, 0m]], path_loss: {exponent: 3, reference_distance: 10m, "} +
            keys + "}",
        1);
    air.trials([&](Nanos time) { air.play(time, 1, Ether::packet(time)); });
    EXPECT_NEAR(air.level_dbm, level, 1e-4);
  }
}

TEST(BoardMedium, AMeasuredLevelHoldsUntilTheNextAndARatioActsBesides) {
  Ether air(
      "measured: [{from: 1, to: 0, level: -110dBm}, {from: 1, to: 0, at: 4000s, level: -70dBm, delivery: "
      "0.6}]");
  const auto scene = [&](Nanos time) { air.play(time, 1, Ether::packet(time)); };
  expect_share(air.arrivals(scene), survival(-110, 344));
  expect_share(air.arrivals(scene, 4000s), 0.6);
  EXPECT_EQ(std::get<node::input::Packet>(air.inputs.back().what).level.dbm(), -70);
}

TEST(BoardMedium, SensingGivesTheStrongestSumInItsWindow) {
  const auto sensed = [](Nanos from, Nanos until, unsigned channel = 0) {
    Ether air(star({-80, -80}));
    air.play(0s, 0,
             Receive{.start = TrueTime{from},
                     .end = TrueTime{until},
                     .measure = Receive::Measure::strongest,
                     .carrier_khz = 915'000 + 100 * channel});
    air.play(1ms, 1, Ether::packet(10ms));
    air.play(1ms, 2, Ether::packet(15ms));
    const double level = air.sensed();
    EXPECT_EQ(air.inputs.size(), 1);
    EXPECT_EQ(air.inputs.back().time, TrueTime{until});
    return level;
  };
  const auto in_steps = [](double sum) { return std::floor(20 * std::log10(sum + kNoise)) / 2; };
  EXPECT_EQ(sensed(5ms, 10ms), in_steps(0));
  EXPECT_EQ(sensed(5ms, 15ms), -80);
  EXPECT_EQ(sensed(5ms, 1s), -77);
  EXPECT_EQ(sensed(20ms, 1s), -80);
  EXPECT_EQ(sensed(5ms, 1s, 1), in_steps(2 * milliwatts(-115)));
}

}  // namespace
}  // namespace magpie::medium::on_board
