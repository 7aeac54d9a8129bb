// The dissector against the core's decoder, on random bytes of every message type, valid or not.
#include <gtest/gtest.h>

#include <random>
#include <set>
#include <sstream>
#include <utility>
#include <vector>

#include "building/frames.h"
#include "capture/pcapng.h"
#include "core/bits.h"
#include "core/wire.h"
#include "support/shell.h"

namespace magpie::capture {
namespace {

using node::Radio;

/// A message's fields as "name=value ", in their order on the air, under the dissector's names.
class Listing {
 public:
  std::string text;

  void operator()(std::monostate /*nothing*/) {}
  void operator()(const core::Beacon& m) {
    type("Beacon")
        .add("from", m.from)
        .add("root", m.root)
        .add("has_room", m.has_room)
        .add("seeking", m.seeking);
  }
  void operator()(const core::Call& m) {
    type("Call").route(m).add("counter", m.counter).add("purpose", m.purpose);
  }
  void operator()(const core::Answer& m) { type("Answer").route(m).add("counter", m.counter); }
  void operator()(const core::Sync& m) {
    type("Sync").add("issuer", m.issuer).add("index", m.index).plan(m.plan);
  }
  void operator()(const core::Notify& m) {
    type("Notify").add("from", m.from).version({m.issuer, m.epoch}).add("multiple", m.multiple.count());
  }
  void operator()(const core::Roster& m) {
    type("Roster").route(m).add("claim", m.claim).add("relayed", m.relayed).add("size", m.subtree.size);
    add("fingerprint", m.subtree.fingerprint).version(m.subtree.held).add("highest", m.subtree.highest);
    add("progress", m.subtree.progress).add("quantile", m.quantile.count()).time(m.time);
  }
  void operator()(const core::Range& m) {
    type("Range").route(m).add("accepted", m.accepted).add("ack_wanted", m.ack_wanted).add("depth", m.depth);
    version(m.version).add("first_slot", m.slots.first).add("slots", m.slots.size);
    add("slots_in_use", m.slots_in_use).time(m.time);
  }
  void operator()(const core::Data& m) {
    const core::Reception& sent = m.reception;
    type("Data").add("from", sent.source).add("epoch", sent.epoch).add("slot", sent.slot);
    add("slots_in_use", m.slots_in_use).add("confirm", m.confirm).add("repeats", m.repeats);
    add("count", sent.count).add("sequence", sent.readings[0].sequence);
    for (std::size_t i = 0; i < sent.count; ++i) add("value", sent.readings.at(i).value);
    add("home", m.home).add("any_sink", m.any_sink).add("timed", m.timed);
    for (std::size_t i = 0; m.timed && i < sent.count; ++i) add("reading_age", sent.readings.at(i).age.units);
  }
  void operator()(const core::Confirmation& m) {
    type("Confirmation").add("to", m.to).add("next", m.next).add("from", m.from);
  }
  void operator()(const building::Hail& m) { type("Hail").offer(m.time).add("odds", m.odds); }
  /// What tells an advert from an answer is listed as it lies in the frame.
  void answer(const core::Frame& frame) {
    const auto plain = building::decode<building::Answer>(frame);
    if (!plain) return;
    core::BitReader reader(std::span(frame.bytes).subspan(6));
    std::array<unsigned, 6> bits{};
    for (std::size_t i = 0; const unsigned width : {5, 14, 1, 5, 1, 1}) reader(bits.at(i++), width);
    type("Answer").offer(plain->time).add("advertiser", bits[1]).add("advert", bits[2]).add("hops", bits[3]);
    add("beacon", bits[4]).add("busy", bits[5]);
    if (const auto advert = building::decode<building::Advert>(frame)) {
      EXPECT_EQ(std::tuple(advert->sender.value, 1U, advert->hops), std::tuple(bits[1], bits[2], bits[3]));
    }
  }
  void operator()(const building::Bundle& m) {
    type("Bundle").add("from", m.sender).add("to", m.to).add("in_slot", m.in_slot).add("more", m.more);
    std::string prefix = "first_";
    for (const auto& [source, batch] : m.runs) {
      add(prefix + "source", source).add(prefix + "count", batch.count).add(prefix + "sequence", batch.first);
      add(prefix + "series", batch.series);
      add(prefix + "age", batch.age == building::Batch::kUnknownAge ? (1U << 18U) - 1 : batch.age / 10);
      prefix = "second_";
    }
    for (const auto& [source, batch] : m.runs) {
      for (std::size_t i = 0; i < batch.count; ++i) add("value", batch.values.at(i));
    }
  }
  void operator()(const building::Report& m) {
    type("Report")
        .add("from", m.source)
        .offer(m.time)
        .add("addressed", m.addressed)
        .add("in_slot", m.in_slot);
    add("more", m.more).add("sequence", m.batch.first).add("age", m.batch.age).add("count", m.batch.count);
    for (std::size_t i = 0; i < m.batch.count; ++i) add("value", m.batch.values.at(i));
    add("series", m.batch.series).add("quiet", m.quiet);
  }
  void operator()(const building::Confirmation& m) {
    type("Confirmation").add("to", m.to).add("sink", m.sink).add("sequence", m.first);
    add("phase", m.phase).add("go_on", m.go_on).add("relay", m.receipt.relay);
    add("beacons_wanted", m.beacons_wanted);
    if (m.receipt.relay == NodeId{}) return;
    add("standing", m.receipt.standing.rounds).add("hops", m.receipt.hops).add("refused", m.receipt.refused);
    add("session", m.receipt.session).add("ticket", m.receipt.ticket).add("arrived", m.receipt.arrived);
    add("relay_clock", m.receipt.clock.reading)
        .add("relay_rate", static_cast<std::uint16_t>(m.receipt.clock.rate));
  }
  template <typename... Messages>
  void any_of(const core::Frame& frame) {
    const auto list = [this](const auto& message) {
      if (message) (*this)(*message);
    };
    (list(building::decode<Messages>(frame)), ...);
  }

 private:
  Listing& offer(const building::TimeOffer& time) {
    return add("phase", time.phase).add("origin", time.origin).add("standing", time.standing.rounds);
  }
  Listing& type(const std::string& name) {
    text = "type=" + name + " ";
    return *this;
  }
  Listing& add(const std::string& name, auto field) {
    if constexpr (requires { field.value; }) {
      return add(name, field.value);
    } else {
      text += name + "=" + std::to_string(static_cast<std::int64_t>(field)) + " ";
      return *this;
    }
  }
  Listing& route(const auto& m) { return add("from", m.from).add("to", m.to).add("root", m.root); }
  Listing& version(core::Version held) { return add("issuer", held.issuer).add("epoch", held.epoch); }
  Listing& plan(core::CyclePlan cycle) {
    return add("tag", cycle.tag)
        .add("multiple", cycle.multiple.count())
        .add("next_multiple", cycle.next_multiple.count());
  }
  void time(const core::TimeShare& share) {
    add("time_known", share.known)
        .add("time", share.time.since_zero.us)
        .add("time_age", share.age)
        .plan(share.plan);
  }
};

std::string by_core(Radio radio, const core::Frame& frame) {
  Listing listing;
  if (radio == Radio::wake) std::visit(listing, core::decode_wake(frame));
  if (radio == Radio::main) std::visit(listing, core::decode_packet(frame));
  return listing.text;
}

std::string by_either(Radio radio, const core::Frame& frame) {
  Listing listing;
  if (radio == Radio::wake) listing.any_of<building::Hail>(frame);
  if (radio == Radio::main) listing.any_of<building::Report, building::Confirmation, building::Bundle>(frame);
  if (radio == Radio::main) listing.answer(frame);
  return by_core(radio, frame) + listing.text;
}

/// The same listing for each frame of a capture; empty where the dissector calls it invalid.
std::vector<std::string> by_dissector(const std::string& capture) {
  test::ScratchFolder folder;
  folder.write("frames.pcapng", capture);
  const test::ShellResult result =
      test::shell("tshark -n -X lua_script:'" MAGPIE_SOURCE_DIR
                  "/harness/output/capture/magpie.lua' -r frames.pcapng -T pdml |"
                  R"sed( sed -nE 's/.*<field name="magpie\.([a-z_]+)".* show="([^"]*)".*/\1=\2/p')sed",
                  folder.path());
  std::vector<std::string> listings;
  std::istringstream lines(result.out);
  bool in_message = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("layout=")) listings.emplace_back();
    if (line == "invalid=") listings.back().clear();
    in_message =
        line.starts_with("type=") || (in_message && line != "invalid=" && !line.starts_with("listeners="));
    if (in_message) listings.back() += line + " ";
  }
  return listings;
}

std::vector<std::pair<Radio, core::Frame>> random_frames() {
  std::mt19937 random(1);
  std::vector<std::pair<Radio, core::Frame>> frames;
  for (const auto& [radio, size] :
       {std::pair{Radio::wake, core::kWakeFrameBytes}, {Radio::main, core::kPacketBytes}}) {
    for (int trial = 0; trial < 400; ++trial) {
      core::Frame frame{.size = static_cast<std::uint8_t>(trial < 8 ? trial : size)};
      // Every other frame is mostly zeros, for the rules about fields that are zero.
      const bool sparse = trial % 2 == 0;
      for (std::size_t i = 0; i < frame.size; ++i) {
        if (i == 0 || !sparse || random() % 3 == 0) frame.bytes.at(i) = static_cast<std::uint8_t>(random());
      }
      frames.emplace_back(radio, frame);
    }
  }
  return frames;
}

TEST(Dissector, AgreesWithTheCoreOnEveryFieldOfEveryMessage) {
  std::string capture = pcapng_header();
  std::vector<std::string> expected;
  std::set<std::string> types;
  for (const auto& [radio, frame] : random_frames()) {
    append_packet(capture, {.transmit = {.radio = radio, .frame = frame}}, true);
    const std::string& listing = expected.emplace_back(by_either(radio, frame));
    if (!listing.empty()) types.insert(listing.substr(0, listing.find(' ')));
  }
  // Less the two that stand for no message, and with Hail, Report and Bundle.
  ASSERT_EQ(types.size(),
            std::variant_size_v<core::WakeMessage> + std::variant_size_v<core::PacketMessage> - 2 + 3);
  const std::vector<std::string> shown = by_dissector(capture);
  ASSERT_EQ(shown.size(), expected.size());
  for (std::size_t i = 0; i < shown.size(); ++i) ASSERT_EQ(shown[i], expected[i]) << "frame " << i + 1;
}

// Otherwise a field that is added to the core could be missing from both sides of the test above.
TEST(Dissector, IsComparedOnEveryBitThatTheCoreReads) {
  const auto as_understood = [](Radio radio, const core::Frame& frame) {
    return radio == Radio::wake ? core::encode_wake(core::decode_wake(frame))
                                : core::encode_packet(core::decode_packet(frame));
  };
  std::set<std::string> seen;
  for (const auto& [radio, frame] : random_frames()) {
    const std::string listing = by_core(radio, frame);
    if (!seen.insert(listing.substr(0, listing.find(' '))).second) continue;
    for (std::size_t bit = 0; bit < frame.size * 8U; ++bit) {
      core::Frame flipped = frame;
      flipped.bytes.at(bit / 8) ^= static_cast<std::uint8_t>(1U << bit % 8);
      ASSERT_EQ(by_core(radio, flipped) == listing,
                as_understood(radio, flipped) == as_understood(radio, frame))
          << "bit " << bit << " of " << listing;
    }
  }
}

}  // namespace
}  // namespace magpie::capture
