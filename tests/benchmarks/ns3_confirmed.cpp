// The baseline for the same job as a real site's: each reporter sends 32 bytes every five minutes, and the
// sink confirms each. A radio is a receiver of the channel only while it listens. Every device has a store, a
// load that follows its radio, and a harvester. Usage: ns3_confirmed REPORTERS HOURS. Prints the readings
// confirmed, then the wall seconds.
#include <ns3/basic-energy-harvester.h>
#include <ns3/basic-energy-source.h>
#include <ns3/node.h>
#include <ns3/simple-device-energy-model.h>
#include <ns3/string.h>

#include <deque>
#include <string>

#include "ns3_common.h"

namespace {

constexpr std::int64_t kPeriodMs = 300'000;
constexpr double kSleepAmperes = 1.6e-6, kSendAmperes = 25e-3, kListenAmperes = 6.7e-3;

/// It sends when told to, and then listens until a packet comes.
class Device {
 public:
  Device(const ns3::Ptr<ns3::SpectrumChannel>& channel, const ns3::Vector& position,
         const std::string& harvest_watts)
      : channel_(channel), radio_(baseline::add_radio(channel, position)) {
    radio_->SetPlmeSetTRXStateConfirmCallback(ns3::MakeCallback(&Device::on_state, this));
    radio_->SetPdDataConfirmCallback(ns3::MakeCallback(&Device::on_sent, this));
    radio_->SetPdDataIndicationCallback(ns3::MakeCallback(&Device::on_packet, this));

    // Both would otherwise be updated every second, which makes ns-3 many times slower.
    store_->SetEnergyUpdateInterval(ns3::Hours(1));
    harvester_->SetHarvestedPowerUpdateInterval(ns3::Hours(1));
    harvester_->SetAttribute("HarvestablePower",
                             ns3::StringValue("ns3::ConstantRandomVariable[Constant=" + harvest_watts + "]"));
    store_->SetNode(node_);
    store_->SetInitialEnergy(1000);
    store_->ConnectEnergyHarvester(harvester_);
    store_->AppendDeviceEnergyModel(load_);
    harvester_->SetNode(node_);
    harvester_->SetEnergySource(store_);
    load_->SetNode(node_);
    load_->SetEnergySource(store_);
    store_->Initialize();
    harvester_->Initialize();
  }
  virtual ~Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

 protected:
  void send() { turn_to(ns3::IEEE_802_15_4_PHY_TX_ON, kSendAmperes); }
  void sleep() { turn_to(ns3::IEEE_802_15_4_PHY_TRX_OFF, kSleepAmperes); }
  void listen() {
    channel_->AddRx(radio_);
    turn_to(ns3::IEEE_802_15_4_PHY_RX_ON, kListenAmperes);
  }

 private:
  virtual void take_packet() = 0;

  void turn_to(ns3::LrWpanPhyEnumeration state, double amperes) {
    load_->SetCurrentA(amperes);
    radio_->PlmeSetTRXStateRequest(state);
  }
  void on_state(ns3::LrWpanPhyEnumeration state) {
    if (state == ns3::IEEE_802_15_4_PHY_TX_ON)
      radio_->PdDataRequest(baseline::kPacketBytes, ns3::Create<ns3::Packet>(baseline::kPacketBytes));
  }
  // The radio finishes with a frame only after these two have returned.
  void on_sent(ns3::LrWpanPhyEnumeration /*outcome*/) { ns3::Simulator::ScheduleNow(&Device::listen, this); }
  // NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 sets the signature.
  void on_packet(std::uint32_t /*bytes*/, ns3::Ptr<ns3::Packet> /*packet*/, std::uint8_t /*quality*/) {
    channel_->RemoveRx(radio_);
    ns3::Simulator::Schedule(ns3::MilliSeconds(1), &Device::take_packet, this);
  }

  ns3::Ptr<ns3::SpectrumChannel> channel_;
  ns3::Ptr<ns3::LrWpanPhy> radio_;
  ns3::Ptr<ns3::Node> node_ = ns3::CreateObject<ns3::Node>();
  ns3::Ptr<ns3::BasicEnergySource> store_ = ns3::CreateObject<ns3::BasicEnergySource>();
  ns3::Ptr<ns3::SimpleDeviceEnergyModel> load_ = ns3::CreateObject<ns3::SimpleDeviceEnergyModel>();
  ns3::Ptr<ns3::BasicEnergyHarvester> harvester_ = ns3::CreateObject<ns3::BasicEnergyHarvester>();
};

class Sink final : public Device {
 public:
  explicit Sink(const ns3::Ptr<ns3::SpectrumChannel>& channel) : Device(channel, {}, "0.1") { listen(); }

 private:
  void take_packet() override { send(); }
};

class Reporter final : public Device {
 public:
  Reporter(const ns3::Ptr<ns3::SpectrumChannel>& channel, int index, int count, long& confirmed)
      : Device(channel, baseline::place_in_ring(index, count), "133e-6"), confirmed_(confirmed) {
    ns3::Simulator::Schedule(ns3::MilliSeconds(kPeriodMs * index / count + 1), &Reporter::report, this);
  }

 private:
  void report() {
    send();
    ns3::Simulator::Schedule(ns3::MilliSeconds(kPeriodMs), &Reporter::report, this);
  }
  void take_packet() override {
    ++confirmed_;
    sleep();
  }

  long& confirmed_;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: ns3_confirmed REPORTERS HOURS\n", stderr);
    return 2;
  }
  const int count = std::stoi(argv[1]);
  const auto channel = baseline::make_channel();
  long confirmed = 0;
  Sink sink(channel);
  std::deque<Reporter> reporters;
  for (int i = 0; i < count; ++i) reporters.emplace_back(channel, i, count, confirmed);
  baseline::run_and_print(ns3::Hours(std::stod(argv[2])), confirmed);
}
