// The baseline for the radio alone: ns-3's 802.15.4 physical layer, carrying the same schedule. Each reporter
// sends 32 bytes in its own 30 ms slot and is off otherwise, and the sink always listens. Only the sink is a
// receiver of the channel, as anyone who knows ns-3 would have it: otherwise a frame's cost grows with N.
// Usage: ns3_radio REPORTERS SLOTS. Prints the packets delivered, then the wall seconds.
#include <deque>
#include <string>

#include "ns3_common.h"

namespace {

using baseline::kPacketBytes;

constexpr std::int64_t kSlotMs = 30;

class Reporter {
 public:
  Reporter(const ns3::Ptr<ns3::LrWpanPhy>& radio, std::int64_t slot, std::int64_t slots)
      : radio_(radio), round_ms_(slots * kSlotMs) {
    radio_->SetPlmeSetTRXStateConfirmCallback(ns3::MakeCallback(&Reporter::on_state, this));
    radio_->SetPdDataConfirmCallback(ns3::MakeCallback(&Reporter::on_sent, this));
    ns3::Simulator::Schedule(ns3::MilliSeconds(slot * kSlotMs + 1), &Reporter::on_slot, this);
  }

 private:
  void on_slot() {
    radio_->PlmeSetTRXStateRequest(ns3::IEEE_802_15_4_PHY_TX_ON);
    ns3::Simulator::Schedule(ns3::MilliSeconds(round_ms_), &Reporter::on_slot, this);
  }
  void on_state(ns3::LrWpanPhyEnumeration state) {
    if (state == ns3::IEEE_802_15_4_PHY_TX_ON) {
      radio_->PdDataRequest(kPacketBytes, ns3::Create<ns3::Packet>(kPacketBytes));
    }
  }
  void on_sent(ns3::LrWpanPhyEnumeration /*outcome*/) {
    radio_->PlmeSetTRXStateRequest(ns3::IEEE_802_15_4_PHY_TRX_OFF);
  }

  ns3::Ptr<ns3::LrWpanPhy> radio_;
  std::int64_t round_ms_;
};

struct Sink {
  // NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 sets the signature.
  void on_packet(std::uint32_t /*bytes*/, ns3::Ptr<ns3::Packet> /*packet*/, std::uint8_t /*quality*/) {
    ++delivered;
  }
  long delivered = 0;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: ns3_radio REPORTERS SLOTS\n", stderr);
    return 2;
  }
  const int count = std::stoi(argv[1]);
  const auto channel = baseline::make_channel();
  Sink sink;
  const auto sink_radio = baseline::add_radio(channel, {});
  channel->AddRx(sink_radio);
  sink_radio->SetPdDataIndicationCallback(ns3::MakeCallback(&Sink::on_packet, &sink));
  sink_radio->PlmeSetTRXStateRequest(ns3::IEEE_802_15_4_PHY_RX_ON);
  std::deque<Reporter> reporters;
  for (int i = 0; i < count; ++i)
    reporters.emplace_back(baseline::add_radio(channel, baseline::place_in_ring(i, count)), i, count);
  baseline::run_and_print(ns3::MilliSeconds(std::stol(argv[2]) * kSlotMs), sink.delivered);
}
