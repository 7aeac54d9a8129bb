// What the two ns-3 baselines share: 802.15.4 radios on one channel, the reporters in a ring around the sink.
#pragma once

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
#include <numbers>

namespace baseline {

inline constexpr std::uint32_t kPacketBytes = 32;

inline ns3::Ptr<ns3::SpectrumChannel> make_channel() {
  auto channel = ns3::CreateObject<ns3::SingleModelSpectrumChannel>();
  channel->AddPropagationLossModel(ns3::CreateObject<ns3::LogDistancePropagationLossModel>());
  channel->SetPropagationDelayModel(ns3::CreateObject<ns3::ConstantSpeedPropagationDelayModel>());
  return channel;
}

inline ns3::Vector place_in_ring(int index, int count) {
  constexpr double kRadiusMetres = 10;
  const double angle = 2 * std::numbers::pi * index / count;
  return {kRadiusMetres * std::cos(angle), kRadiusMetres * std::sin(angle), 0};
}

inline ns3::Ptr<ns3::LrWpanPhy> add_radio(const ns3::Ptr<ns3::SpectrumChannel>& channel,
                                          const ns3::Vector& position) {
  auto place = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  place->SetPosition(position);
  auto radio = ns3::CreateObject<ns3::LrWpanPhy>();
  radio->SetMobility(place);
  radio->SetErrorModel(ns3::CreateObject<ns3::LrWpanErrorModel>());
  radio->SetChannel(channel);
  return radio;
}

/// Runs for `duration`, then prints `count` and the wall seconds. Set-up is not timed.
inline void run_and_print(const ns3::Time& duration, const long& count) {
  ns3::Simulator::Stop(duration);
  const auto start = std::chrono::steady_clock::now();
  ns3::Simulator::Run();
  std::printf("%ld %.4f\n", count,
              std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  ns3::Simulator::Destroy();
}

}  // namespace baseline
