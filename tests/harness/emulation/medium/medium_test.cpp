// Plays records to the medium, and looks at the fates and inputs that come back.
#include "medium/medium.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <set>

#include "manifest/load.h"
#include "medium/drift.h"
#include "node/portable_exp.h"
#include "support/chance.h"

namespace magpie::medium {
namespace {

using namespace std::chrono_literals;
using node::Radio;
using Fates = std::map<int, Fate>;

manifest::Manifest network(const std::string& medium, int reporters = 4, const std::string& more = "") {
  return manifest::load_text("duration: 1h\nreporters: " + std::to_string(reporters) + "\nmedium: {" +
                             medium + "}\n" + more);
}

/// Every frame lasts 1 ms and starts as it is recorded.
class Air final : Medium::Client {
 public:
  explicit Air(const manifest::Manifest& manifest = network("")) : medium(manifest, *this) {}

  void send(Nanos time, std::uint16_t sender, Radio radio = Radio::main, std::uint16_t pattern = 0) {
    const core::Frame frame{.bytes{static_cast<std::uint8_t>(sender)}, .size = 1};
    play(time, sender, node::record::Transmit{radio, {pattern}, frame, TrueTime{time}, TrueTime{time + 1ms}});
  }
  void open(Nanos time, std::uint16_t device, Nanos length = 10ms) {
    play(time, device, node::record::Receive{TrueTime{time}, TrueTime{time + length}});
  }
  void listen(Nanos time, std::uint16_t device, std::uint16_t pattern = 0) {
    play(time, device, node::record::Listen{core::WakePattern{pattern}});
  }
  void brown_out(Nanos time, std::uint16_t device) {
    play(time, device, node::record::PowerChange{node::record::PowerChange::Kind::brownout});
  }
  /// By listener, for each frame so far.
  const std::vector<Fates>& heard(Nanos until = 1h) {
    medium.advance(TrueTime{until});
    return heard_;
  }

  Medium medium;
  std::vector<Fate> fates;
  std::vector<node::Input> inputs;

 private:
  void play(Nanos time, std::uint16_t device, auto what) {
    medium.advance(TrueTime{time});
    medium.apply({TrueTime{time}, {device}, what});
  }
  void on_frame(const FrameOutcome& frame) override {
    fates.push_back(frame.fate);
    heard_.emplace_back();
    for (const Hearing& hearing : frame.hearings) heard_.back()[hearing.listener.value] = hearing.fate;
  }
  void give(const node::Input& input) override { inputs.push_back(input); }

  std::vector<Fates> heard_;
};

/// The fates at device 0 of two packets, from 1 and 2, that overlap by half.
std::vector<Fate> contest(const std::string& medium) {
  Air air(network(medium, 2));
  air.open(0ms, 0);
  air.send(1ms, 1);
  air.send(1500us, 2);
  air.heard();
  return air.fates;
}

/// Whether each of a series of packets from 1 reaches 0.
std::vector<bool> series(Air& air, int packets) {
  for (int i = 0; i < packets; ++i) {
    air.open(i * 10ms, 0);
    air.send(i * 10ms, 1);
  }
  air.heard();
  std::vector<bool> arrivals;
  for (const Fate fate : air.fates) arrivals.push_back(arrived(fate));
  return arrivals;
}

double share_lost(const std::vector<bool>& arrivals) {
  return static_cast<double>(std::count(arrivals.begin(), arrivals.end(), false)) /
         static_cast<double>(arrivals.size());
}

TEST(Medium, APacketReachesOnlyWindowsThatHoldAllOfIt) {
  Air air;
  air.open(0ms, 0, 2ms - 1ns);
  air.open(1ms, 2, 1ms);
  air.send(1ms, 1);
  air.open(1ms + 1ns, 3);
  EXPECT_EQ(air.heard().at(0), (Fates{{2, Fate::received}}));
  ASSERT_EQ(air.inputs.size(), 1U);
  EXPECT_EQ(air.inputs[0].time, TrueTime{2ms});
  EXPECT_EQ(std::get<node::input::Packet>(air.inputs[0].what).frame.bytes[0], 1);
}

TEST(Medium, AWindowEndsAtItsFirstGoodPacket) {
  Air air;
  air.open(0ms, 0);
  air.send(1ms, 1);
  air.send(1ms, 2);
  air.send(3ms, 3);
  air.send(5ms, 4);
  air.heard();
  EXPECT_EQ(air.fates, (std::vector{Fate::collision, Fate::collision, Fate::received, Fate::unheard}));
}

TEST(Medium, SendingOrLosingPowerEndsAWindow) {
  Air air;
  air.open(0ms, 1);
  air.open(0ms, 2);
  air.send(1ms, 1, Radio::wake);
  air.send(4ms, 3);
  air.brown_out(4500us, 2);
  EXPECT_EQ(air.heard().at(1), Fates{});
}

TEST(Medium, FramesThatOnlyTouchDoNotCollide) {
  Air air;
  air.open(0ms, 0);
  air.send(1ms, 1, Radio::wake);
  air.send(2ms, 2);
  air.send(3ms, 3);
  EXPECT_EQ(air.heard().at(1), (Fates{{0, Fate::received}}));
}

TEST(Medium, CaptureNeedsItsMargin) {
  const std::string links = "topology: links, links: [[0, 1], [0, 2, -7dB]]";
  EXPECT_EQ(contest(links), (std::vector{Fate::collision, Fate::collision}));
  EXPECT_EQ(contest(links + ", capture: 8dB"), (std::vector{Fate::collision, Fate::collision}));
  EXPECT_EQ(contest(links + ", capture: 7dB"), (std::vector{Fate::captured, Fate::unheard}));
  EXPECT_EQ(contest("capture: 6dB"), (std::vector{Fate::collision, Fate::collision}));
}

TEST(Medium, InterferersAddUp) {
  Air air(network("topology: links, capture: 6dB, links: [[0, 1], [0, 2, -7dB], [0, 3, -7dB]]", 3));
  air.open(0ms, 0);
  for (const auto sender : std::to_array<std::uint16_t>({1, 2, 3})) air.send(1ms, sender);
  EXPECT_EQ(air.heard().at(0).at(0), Fate::collision);
}

TEST(Medium, HiddenTerminalsCollideOnlyWhereBothAreHeard) {
  Air air(network("hidden: [[2, 1], [2, 3]]"));
  for (const auto device : std::to_array<std::uint16_t>({0, 3})) air.open(0ms, device);
  air.send(1ms, 1);
  air.send(1ms, 2);
  EXPECT_EQ(air.heard().at(0), (Fates{{0, Fate::collision}, {3, Fate::received}}));
  EXPECT_EQ(contest("hidden: [[0, 1]]"), (std::vector{Fate::out_of_range, Fate::received}));
}

TEST(Medium, ACutFrameIsLostAndInterferesOnlyWhileItLasted) {
  for (const auto& [second, fate] : {std::pair{1400us, Fate::collision}, {1500us, Fate::received}}) {
    Air air;
    air.open(0ms, 0);
    air.send(1ms, 1);
    if (second < 1500us) air.send(second, 2);
    air.brown_out(1500us, 1);
    if (second >= 1500us) air.send(second, 2);
    air.heard();
    EXPECT_EQ(air.fates, (std::vector{Fate::cut, fate}));
  }
}

TEST(Medium, TheRadiosInterfereOnlyOnASharedBand) {
  for (const bool shared : {true, false}) {
    Air air(network(shared ? "" : "shared_band: false"));
    air.listen(0ms, 2);
    air.listen(0ms, 3);
    air.send(1ms, 1, Radio::wake);
    air.send(1500us, 2);
    const Fates expected = shared ? Fates{{2, Fate::half_duplex}, {3, Fate::collision}}
                                  : Fates{{2, Fate::received}, {3, Fate::received}};
    EXPECT_EQ(air.heard().at(0), expected);
  }
}

TEST(Medium, AWakeUpNeedsItsPatternFromTheFramesStart) {
  Air air;
  air.listen(0ms, 0, 7);
  air.listen(0ms, 2, 8);
  air.listen(0ms, 3, 7);
  air.send(1ms, 1, Radio::wake, 7);
  air.listen(1500us, 3, 8);
  air.listen(1500us, 4, 7);
  EXPECT_EQ(air.heard().at(0), (Fates{{0, Fate::received}}));
}

TEST(Medium, AWakeUpComesAfterEachReceiversOwnResponseAndDeafensItMeanwhile) {
  Air air(network("", 2, "nodes: [{ids: [2], hardware: {wur_response: 100ms}}]"));
  EXPECT_EQ(air.medium.lookahead(), 300us + 1020us);
  air.listen(0ms, 0);
  air.listen(0ms, 2);
  air.send(0ms, 1, Radio::wake);
  EXPECT_EQ(air.medium.next_effect(), TrueTime{1ms + 100ms - 100us});
  air.send(101ms, 1, Radio::wake);
  EXPECT_EQ(air.heard().at(1), (Fates{{0, Fate::deaf}, {2, Fate::received}}));
  std::set<std::pair<int, Nanos>> wakes;
  for (const node::Input& input : air.inputs)
    wakes.emplace(input.device.value, input.time.time_since_epoch());
  EXPECT_EQ(wakes, (decltype(wakes){{0, 113900us}, {2, 100900us}, {2, 201900us}}));
}

TEST(Medium, PathLossGivesTheRadiosDifferentRanges) {
  // 14 dBm less 31.7 dB at 1 m reaches -54 dBm at 65.3 m.
  const Topology topology(
      network("topology: positions, positions: [[0m, 0m], [65m, 0m], [0m, 66m], [6m, 0m, 8m]]", 3).medium, 1);
  EXPECT_TRUE(topology.level_db({1}, {0}, Radio::wake));
  EXPECT_FALSE(topology.level_db({2}, {0}, Radio::wake));
  EXPECT_TRUE(topology.level_db({2}, {0}, Radio::main));
  EXPECT_NEAR(topology.level_db({3}, {0}, Radio::main).value_or(0), -37.7, 1e-9);
}

TEST(Medium, HiddenFractionHidesThatShareOfReporterPairsBothWays) {
  const Topology topology(network("hidden_fraction: 0.2", 100).medium, 1);
  int hidden = 0;
  for (std::uint16_t a = 1; a <= 100; ++a) {
    EXPECT_TRUE(topology.level_db({a}, kSinkId, Radio::main));
    for (std::uint16_t b = 1; b < a; ++b) {
      ASSERT_EQ(topology.level_db({a}, {b}, Radio::wake), topology.level_db({b}, {a}, Radio::main));
      hidden += topology.level_db({a}, {b}, Radio::wake) ? 0 : 1;
    }
  }
  EXPECT_TRUE(test::binomial(hidden, 100.0 * 99 / 2, 0.2));
}

TEST(Medium, LossHasItsRateAndFollowsTheSeed) {
  Air air(network("loss: 0.1"));
  Air other(network("loss: 0.1", 4, "seed: 2"));
  const std::vector<bool> arrivals = series(air, 5000);
  EXPECT_TRUE(test::binomial(share_lost(arrivals) * 5000, 5000, 0.1));
  EXPECT_NE(arrivals, series(other, 5000));
}

TEST(Medium, BurstyLossHasItsShareAndComesInBursts) {
  Air air;
  air.medium.add(Impairment{{}, kEndOfTime, BurstLoss{{kSinkId}, 1, 100ms, 300ms}});
  std::vector<bool> arrivals = series(air, 20000);
  // Over T = 200 s, the share of a two-state process has the variance 2 b^2 g^2 / ((b + g)^3 T).
  EXPECT_TRUE(test::likely(share_lost(arrivals), 0.25, 2 * 0.01 * 0.09 / (0.064 * 200)));
  // 500 bursts, with a variance of 500 (b^2 + g^2) / (b + g)^2, have two ends each. Frames 10 ms apart see a
  // share (1 - e^-x) / x of those, for x = 10 ms (1/b + 1/g). Independent losses would change state 7500
  // times.
  const double x = 0.01 * (1 / 0.1 + 1 / 0.3);
  EXPECT_TRUE(test::likely(std::unique(arrivals.begin(), arrivals.end()) - arrivals.begin(),
                           1000 * (1 - std::exp(-x)) / x, 4 * 500 * 0.625));
}

TEST(Medium, ImpairmentsStrikeTheFramesThatTheyOverlap) {
  const auto fates_under = [](auto what) {
    Air air;
    air.medium.add(Impairment{TrueTime{10ms + 999us}, TrueTime{20ms + 1ns}, what});
    series(air, 4);
    return air.fates;
  };
  const auto struck = [](Fate fate) { return std::vector{Fate::received, fate, fate, Fate::received}; };
  EXPECT_EQ(fates_under(LinkCut{{{{1}, {0}}}}), struck(Fate::out_of_range));
  EXPECT_EQ(fates_under(LinkCut{{{{1}, {2}}}}), struck(Fate::received));
  EXPECT_EQ(fates_under(Partition{{{1}, {2}}}), struck(Fate::out_of_range));
  EXPECT_EQ(fates_under(Partition{{{0}, {1}}}), struck(Fate::received));
  EXPECT_EQ(fates_under(Jamming{{{0}}}), struck(Fate::jammed));
  EXPECT_EQ(fates_under(Jamming{{{1}}}), struck(Fate::received));
  EXPECT_EQ(fates_under(Jamming{{{0}}, Radio::wake}), struck(Fate::received));
}

TEST(Medium, FalseWakesStrikeListenersAtTheirRateWhereverWindowsBreak) {
  const auto wakes = [](Nanos step) {
    Air air(network("false_wakes: 0.5Hz"));
    air.listen(0ms, 2);
    for (Nanos time = step; time <= 1h; time += step) air.heard(time);
    std::vector<TrueTime> times;
    for (const node::Input& input : air.inputs) {
      EXPECT_EQ(input.device, NodeId{2});
      times.push_back(input.time);
    }
    return times;
  };
  // Each leaves the receiver deaf for 113 ms: a renewal process, with gaps of mean 2.113 s and variance 4
  // s^2.
  EXPECT_TRUE(test::likely(wakes(1h).size(), 3600 / 2.113, 3600 * 4 / std::pow(2.113, 3)));
  EXPECT_EQ(wakes(1h), wakes(250ms));
}

TEST(Medium, DriftsSpanBothSignsUnlessFixed) {
  const manifest::Manifest manifest = network("", 200, "nodes: [{ids: [7], drift: -90ppm}]");
  std::set<std::int64_t> drawn;
  for (std::uint16_t id = 8; id <= 200; ++id) drawn.insert(initial_drift(manifest, {id}).ppb);
  // Each end is within 2 ppm of its bound, unless all 193 draws miss that twentieth: 1 in 20,000.
  EXPECT_NEAR(static_cast<double>(*drawn.begin()), -19'000, 1000);
  EXPECT_NEAR(static_cast<double>(*drawn.rbegin()), 19'000, 1000);
  EXPECT_EQ(initial_drift(manifest, {7}).ppb, -90'000);
}

TEST(Medium, PortableExpAgreesWithTheLibrary) {
  for (const double x : {-600.0, -20.5, -1e-9, 0.0, 0.69, 1.0, 46.0})
    EXPECT_NEAR(portable_exp(x) / std::exp(x), 1, 1e-12);
}

}  // namespace
}  // namespace magpie::medium
