// The baseline: ns-3's 802.15.4 physical layer alone, carrying the same schedule. Each reporter sends 32
// bytes in its own 30 ms slot and is off otherwise, and the sink always listens. Only the sink is a
// receiver of the channel, as anyone who knows ns-3 would have it: otherwise a frame's cost grows with N.
// Usage: ns3_baseline REPORTERS SLOTS. Prints the packets delivered, then wall and CPU seconds.
#include <ns3/constant-position-mobility-model.h>
#include <ns3/lr-wpan-error-model.h>
#include <ns3/lr-wpan-phy.h>
#include <ns3/packet.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/simulator.h>
#include <ns3/single-model-spectrum-channel.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <deque>
#include <numbers>
#include <string>

namespace {

constexpr std::uint32_t kPacketBytes = 32;
constexpr std::int64_t kSlotMs = 30;
constexpr double kRadiusMetres = 10;

ns3::Ptr<ns3::LrWpanPhy> add_radio(const ns3::Ptr<ns3::SpectrumChannel>& channel,
                                   const ns3::Vector& position) {
  auto place = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  place->SetPosition(position);
  auto radio = ns3::CreateObject<ns3::LrWpanPhy>();
  radio->SetMobility(place);
  radio->SetErrorModel(ns3::CreateObject<ns3::LrWpanErrorModel>());
  radio->SetChannel(channel);
  return radio;
}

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
    std::fputs("usage: ns3_baseline REPORTERS SLOTS\n", stderr);
    return 2;
  }
  const int count = std::stoi(argv[1]);
  auto channel = ns3::CreateObject<ns3::SingleModelSpectrumChannel>();
  channel->AddPropagationLossModel(ns3::CreateObject<ns3::LogDistancePropagationLossModel>());
  channel->SetPropagationDelayModel(ns3::CreateObject<ns3::ConstantSpeedPropagationDelayModel>());

  Sink sink;
  const auto sink_radio = add_radio(channel, {});
  channel->AddRx(sink_radio);
  sink_radio->SetPdDataIndicationCallback(ns3::MakeCallback(&Sink::on_packet, &sink));
  sink_radio->PlmeSetTRXStateRequest(ns3::IEEE_802_15_4_PHY_RX_ON);
  std::deque<Reporter> reporters;
  for (int i = 0; i < count; ++i) {
    const double angle = 2 * std::numbers::pi * i / count;
    reporters.emplace_back(
        add_radio(channel, {kRadiusMetres * std::cos(angle), kRadiusMetres * std::sin(angle), 0}), i, count);
  }

  ns3::Simulator::Stop(ns3::MilliSeconds(std::stol(argv[2]) * kSlotMs));
  const auto wall_start = std::chrono::steady_clock::now();
  const std::clock_t cpu_start = std::clock();
  ns3::Simulator::Run();
  std::printf("%ld %.4f %.4f\n", sink.delivered,
              std::chrono::duration<double>(std::chrono::steady_clock::now() - wall_start).count(),
              static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC);
  ns3::Simulator::Destroy();
}
